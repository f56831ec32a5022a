# The auction example in section 9.9 of the 2000 edition of Attachment M, whose "Company G" is Company D.
#
#   tccledger --db example.db apply examples/two-stage-auction/actions.yaml
#   tccledger --db example.db report awards
#
# A pays $275, B $265 and D $260. F gets $250, the Transmission Owner gets $550, and E breaks even.

- {action: register_participant, participant: A, credit_limit: 1000, signed_statement: true}
- {action: register_participant, participant: B, credit_limit: 1000, signed_statement: true}
- {action: register_participant, participant: C, credit_limit: 1000, signed_statement: true}
- {action: register_participant, participant: D, credit_limit: 1000, signed_statement: true}
- {action: register_participant, participant: E, credit_limit: 1000, signed_statement: true}
- {action: register_participant, participant: F, credit_limit: 1000, signed_statement: true}
- {action: register_participant, participant: OWNER, roles: [transmission_owner]}
- {action: load_network, network: line, case: line.m, points: points.csv, contingencies: none}
- {action: grant, holder: F, kind: grandfathered_tcc, poi: X, pow: Y, mw: 50, start: 2000-05-01, end: 2000-10-31}
- {action: grant, holder: OWNER, kind: original_residual, poi: X, pow: Y, mw: 100, start: 2000-05-01, end: 2000-10-31}

- action: open_auction
  auction: initial
  kind: centralized
  network: line
  rounds:
    - {round: 1a, percent: 25, start: 2000-05-01, end: 2000-10-31}
    - {round: 1b, percent: 25, start: 2000-05-01, end: 2000-10-31}
    - {round: 1c, percent: 25, start: 2000-05-01, end: 2000-10-31}
    - {round: 1d, percent: 25, start: 2000-05-01, end: 2000-10-31}
    - {round: 2a, stage: 2, start: 2000-05-01, end: 2000-10-31}

# Scaling factor 4: A wins 25 MW at $5.
- {action: bid, auction: initial, round: 1a, bidder: A, poi: X, pow: Y, mw: 50, price: 5}
- {action: bid, auction: initial, round: 1a, bidder: B, poi: X, pow: Y, mw: 50, price: 4}
- {action: bid, auction: initial, round: 1a, bidder: C, poi: X, pow: Y, mw: 20, price: 2}
- {action: bid, auction: initial, round: 1a, bidder: D, poi: X, pow: Y, mw: 10, price: 1}
- {action: clear_round, auction: initial, round: 1a}

# Scaling factor 3: A wins 25 MW at $6.
- {action: bid, auction: initial, round: 1b, bidder: A, poi: X, pow: Y, mw: 30, price: 6}
- {action: bid, auction: initial, round: 1b, bidder: B, poi: X, pow: Y, mw: 50, price: 5}
- {action: bid, auction: initial, round: 1b, bidder: C, poi: X, pow: Y, mw: 20, price: 3}
- {action: bid, auction: initial, round: 1b, bidder: D, poi: X, pow: Y, mw: 10, price: 2}
- {action: clear_round, auction: initial, round: 1b}

# Scaling factor 2: D wins 10 MW and B 15 MW, at $6.
- {action: bid, auction: initial, round: 1c, bidder: A, poi: X, pow: Y, mw: 10, price: 5}
- {action: bid, auction: initial, round: 1c, bidder: B, poi: X, pow: Y, mw: 40, price: 6}
- {action: bid, auction: initial, round: 1c, bidder: C, poi: X, pow: Y, mw: 10, price: 2}
- {action: bid, auction: initial, round: 1c, bidder: D, poi: X, pow: Y, mw: 10, price: 7}
- {action: clear_round, auction: initial, round: 1c}

# Scaling factor 1: E wins 20 MW and B 5 MW, at $5.
- {action: bid, auction: initial, round: 1d, bidder: B, poi: X, pow: Y, mw: 15, price: 5}
- {action: bid, auction: initial, round: 1d, bidder: C, poi: X, pow: Y, mw: 20, price: 2}
- {action: bid, auction: initial, round: 1d, bidder: E, poi: X, pow: Y, mw: 20, price: 10}
- {action: clear_round, auction: initial, round: 1d}

# Stage 2 sells what F and E release: D wins 40 MW and B 30 MW, at $5.
- {action: release, auction: initial, round: 2a, holder: F, poi: X, pow: Y, mw: 50}
- {action: release, auction: initial, round: 2a, holder: E, poi: X, pow: Y, mw: 20}
- {action: bid, auction: initial, round: 2a, bidder: B, poi: X, pow: Y, mw: 40, price: 5}
- {action: bid, auction: initial, round: 2a, bidder: C, poi: X, pow: Y, mw: 40, price: 4}
- {action: bid, auction: initial, round: 2a, bidder: D, poi: X, pow: Y, mw: 40, price: 9}
- {action: clear_round, auction: initial, round: 2a}
- {action: close_auction, auction: initial}
