# The long-term TCC allocation example of November 21, 2006.
#
#   tccledger --db example.db apply examples/long-term-allocation/actions.yaml
#   tccledger --db example.db report aars
#   tccledger --db example.db report charges --round year
#
# BLUE pays $409,746.88 for its converted AARs. The annual round leaves $14,921.88, and the six-month round $44,531.25.
#
# The example gives prices and awards but no network, so its rounds are recorded. It has both 800 and 900 MW from B to X:
# its money works out with ETCNL valued on 800 and AARs allocated on 900.

- {action: register_participant, participant: OWNER, roles: [transmission_owner]}
- {action: register_participant, participant: BLUE, roles: [lse], signed_statement: true}
- {action: register_participant, participant: RED, roles: [lse], signed_statement: true}
- {action: register_participant, participant: BUYER, signed_statement: true}
- {action: register_point, point: A}
- {action: register_point, point: F}
- {action: register_point, point: B}
- {action: register_point, point: X}
- {action: register_point, point: C1, zone: X}
- {action: register_point, point: D1, zone: X}
- {action: register_point, point: E1, zone: X}

# Table 1, after the feasibility test.
- {action: grant, holder: OWNER, kind: etcnl, tcc: A-X, poi: A, pow: X, mw: 1100, start: 2008-05-01, end: 2009-04-30}
- {action: grant, holder: OWNER, kind: etcnl, tcc: B-X, poi: B, pow: X, mw: 800, start: 2008-05-01, end: 2009-04-30}
- {action: grant, holder: OWNER, kind: etcnl, tcc: B-C, poi: B, pow: C1, mw: 50, start: 2008-05-01, end: 2009-04-30}
- {action: grant, holder: OWNER, kind: etcnl, tcc: B-D, poi: B, pow: D1, mw: 150, start: 2008-05-01, end: 2009-04-30}

- action: open_auction
  at: 2008-02-01
  auction: spring-2008
  kind: centralized
  owners_consent: true
  revenue_shares: {OWNER: 1}
  rounds:
    - {round: year, percent: 25, start: 2008-05-01, end: 2009-04-30}
    - {round: half, percent: 75, start: 2008-05-01, end: 2008-10-31}

# Table 2. Each LSE may convert 27 and 22 MW. BLUE does, and RED does not.
- action: allocate_aars
  at: 2008-02-01
  auction: spring-2008
  load_shares: {X: {BLUE: 0.1, RED: 0.1}}
  aars:
    - {poi: A, pow: X, mw: 1100}
    - {poi: B, pow: X, mw: 900}
- {action: convert_aars, at: 2008-02-08, auction: spring-2008, participant: BLUE, poi: A, pow: X, mw: 27}
- {action: convert_aars, at: 2008-02-08, auction: spring-2008, participant: BLUE, poi: B, pow: X, mw: 22}

# Tables 5 and 6.
- action: record_round
  at: 2008-02-22
  auction: spring-2008
  round: year
  prices: {A: 0, F: 250, B: 2750, C1: 7525, D1: 6750, E1: 12250, X: 9596.875}
  awards:
    - {participant: BUYER, poi: A, pow: F, mw: 50}
    - {participant: BUYER, poi: A, pow: X, mw: 248}
    - {participant: BUYER, poi: B, pow: X, mw: 178}
    - {participant: BUYER, poi: B, pow: C1, mw: 15.625}
    - {participant: BUYER, poi: B, pow: D1, mw: 34.375}

# Tables 3 and 4.
- action: record_round
  at: 2008-03-14
  auction: spring-2008
  round: half
  prices: {A: 0, F: 250, B: 1750, C1: 5500, D1: 4750, E1: 9750, X: 7343.75}
  awards:
    - {participant: BUYER, poi: A, pow: F, mw: 150}
    - {participant: BUYER, poi: A, pow: X, mw: 825}
    - {participant: BUYER, poi: B, pow: X, mw: 600}
    - {participant: BUYER, poi: B, pow: C1, mw: 46.875}
    - {participant: BUYER, poi: B, pow: D1, mw: 103.125}
