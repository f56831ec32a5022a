# A Centralized auction: two rounds of one-year TCCs, then two of six-month TCCs. The bids are in bids/.
- action: open_auction
  at: 2025-08-01
  auction: autumn-2025
  kind: centralized
  network: grid
  owners_consent: true
  revenue_shares: {UPSTATE: 0.6, METRO: 0.4}
  prohibited: [[HARBOR_GAS, CITY]]
  rounds:
    - {round: 1, percent: 20, start: 2025-11-01, end: 2026-10-31}
    - {round: 2, percent: 20, start: 2025-11-01, end: 2026-10-31}
    - {round: 3, percent: 30, start: 2025-11-01, end: 2026-04-30}
    - {round: 4, percent: 30, start: 2025-11-01, end: 2026-04-30}

- {action: release, at: 2025-08-04, auction: autumn-2025, holder: UPSTATE, tcc: GF-1, poi: FALLS_HYDRO, pow: VALLEY, mw: 40}
- {action: bid, at: 2025-08-05, auction: autumn-2025, round: 1, bid: granite-city, bidder: GRANITE, poi: WEST, pow: CITY, mw: 50, price: 95000}
- {action: bid, at: 2025-08-05, auction: autumn-2025, round: 1, bid: minnow-city, bidder: MINNOW, poi: WEST, pow: CITY, mw: 10, price: 70000}
- {action: bid, at: 2025-08-05, auction: autumn-2025, round: 4, bid: heron-island, bidder: HERON, poi: CENTRAL, pow: ISLAND, mw: 20, price: 4800}
