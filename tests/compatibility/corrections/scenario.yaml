# An invented market in which corrections and late facts reach what rests on them.
- {action: register_participant, at: 2010-01-04, participant: RED, roles: [lse], credit_limit: 1000000, signed_statement: true}
- {action: register_participant, at: 2010-01-04, participant: BLUE, roles: [lse], credit_limit: 1000000, signed_statement: true}
- {action: load_network, at: 2010-01-04, network: line, case: line.m, points: points.csv, contingencies: none}

# RED's load moves in a year that RED then does not pay for. BLUE pays for its own MW, and keeps them.
- {action: register_eta, at: 2010-01-15, eta: red-1999, holder: RED, poi: WEST, pow: CITY, mw: 50, end: 2010-04-30}
- {action: convert_eta, at: 2010-01-15, eta: red-1999, tcc: red, mw: 50, years: 10, start: 2010-05-01, certified: true, price: 1000}
- {action: reassign_load, at: 2010-04-01, tcc: red, to: BLUE, load_mw: 40, total_load_mw: 100, start: 2010-06-01}
- {action: pay_fixed_price, at: 2010-05-03, tcc: red/BLUE, amount: 20000}
- {action: run_deadlines, at: 2010-05-10}
- {action: pay_fixed_price, at: 2011-05-01, tcc: red/BLUE, amount: 180000, in_advance: true}

# Stage 2 ends for want of an offer. The offer was withdrawn by mistake, so after the rerun Stage 2 goes on.
- action: open_auction
  at: 2019-03-01
  auction: spring
  kind: centralized
  network: line
  owners_consent: true
  rounds:
    - {round: 1, percent: 100, start: 2019-05-01, end: 2020-04-30}
    - {round: 2, stage: 2, start: 2019-05-01, end: 2020-04-30}
    - {round: 3, stage: 2, start: 2019-05-01, end: 2020-04-30}
- {action: bid, at: 2019-03-02, auction: spring, round: 1, bid: red-1, bidder: RED, poi: WEST, pow: CITY, mw: 2000, price: 400}
- {action: clear_round, at: 2019-03-03, auction: spring, round: 1}
- {action: offer, at: 2019-03-04, auction: spring, round: 2, bid: red-2, holder: RED, poi: WEST, pow: CITY, mw: 10, price: 100}
- {action: withdraw_bid, at: 2019-03-04, auction: spring, round: 2, bid: red-2}
- {action: bid, at: 2019-03-04, auction: spring, round: 2, bid: blue-2, bidder: BLUE, poi: WEST, pow: CITY, mw: 20, price: 300}
- {action: clear_round, at: 2019-03-05, auction: spring, round: 2}
- {action: correct_bid, at: 2019-03-06, auction: spring, round: 2, bid: red-2, reason: it was withdrawn by mistake}
- {action: catch_up, at: 2019-03-06}
- {action: close_auction, at: 2019-03-07, auction: spring}

# An offer of extension follows its round. BLUE's timely answer is recorded after the deadline has been run.
- {action: offer_extension, at: 2019-06-03, tcc: red/BLUE, notice_deadline: 2019-06-28}
- {action: correct_round_prices, at: 2019-06-10, auction: spring, round: 1, prices: {CITY: 350}, reason: a limit was misread}
- {action: run_deadlines, at: 2019-07-01}
- {action: extend_fixed_price, at: 2019-06-27, extends: red/BLUE, tcc: blue-2020, mw: 20, certified: true}

# A month is disputed.
- {action: settle_month, at: 2019-07-02, month: 2009-12}
- action: open_dispute
  at: 2019-07-03
  dispute: D-1
  participant: RED
  month: 2009-12
  reason: a TCC is missing
  details: The agreement was still in force.
  attachments: [points.csv]
