# A price was keyed with a digit missing. The correction reverses round 4 and clears it again.
- {action: open_dispute, at: 2025-09-03, dispute: D-1, auction: autumn-2025, participant: HERON, reason: "Bid heron-island was for $48,000, not $4,800"}
- {action: correct_bid, at: 2025-09-05, auction: autumn-2025, round: 4, bid: heron-island, price: 48000, reason: "D-1: keyed with a digit missing"}
- {action: rerun_round, at: 2025-09-05, auction: autumn-2025, round: 4, reason: "D-1: bid corrected"}
- {action: resolve_dispute, at: 2025-09-05, dispute: D-1, outcome: upheld, reason: "The bid sheet as sent shows $48,000"}
- {action: finalize_auction, at: 2025-09-12, auction: autumn-2025}
