- {action: clear_round, at: 2025-08-08, auction: autumn-2025, round: 1}
- {action: clear_round, at: 2025-08-15, auction: autumn-2025, round: 2}

# GRANITE resells the winter half of a part of the year that it bought in round 1.
- {action: offer, at: 2025-08-18, auction: autumn-2025, round: 3, bid: granite-resale, holder: GRANITE, tcc: autumn-2025/1/granite-city, poi: WEST, pow: CITY, mw: 15, price: 20000}
- {action: clear_round, at: 2025-08-22, auction: autumn-2025, round: 3}
- {action: clear_round, at: 2025-08-29, auction: autumn-2025, round: 4}
- {action: close_auction, at: 2025-09-02, auction: autumn-2025}
