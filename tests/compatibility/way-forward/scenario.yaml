# An invented market in which each kind of mistake is mended, or is openly left to stand. The line carries 1,000 MW.
- {action: register_participant, at: 2019-01-04, participant: RED, roles: [lse], credit_limit: 1000000, signed_statement: true}
- {action: register_participant, at: 2019-01-04, participant: BLUE, roles: [lse], credit_limit: 1000000, signed_statement: true}
- {action: register_participant, at: 2019-01-04, participant: WIRE, roles: [transmission_owner]}
- {action: load_network, at: 2019-01-04, network: line, case: line.m, points: points.csv, contingencies: none}

# A point has the wrong PTID.
- {action: register_point, at: 2019-01-05, point: CITY, ptid: 61716}
- {action: register_point, at: 2019-01-06, point: CITY, ptid: 61761, reason: two digits were swapped}

# An auction is opened with no network, closed too soon, and disputed under the wrong name.
- action: open_auction
  at: 2019-03-01
  auction: spring
  kind: centralized
  owners_consent: true
  rounds: [{round: 1, percent: 100, start: 2019-05-01, end: 2019-10-31}]
- {action: amend_auction, at: 2019-03-01, auction: spring, network: line, revenue_shares: {WIRE: 1}, reason: both were left out}
- {action: bid, at: 2019-03-02, auction: spring, round: 1, bid: red-1, bidder: RED, poi: WEST, pow: CITY, mw: 60, price: 400}
- {action: clear_round, at: 2019-03-03, auction: spring, round: 1}
- {action: close_auction, at: 2019-03-03, auction: spring}
- {action: reverse, at: 2019-03-04, position: 15, reason: it was closed too soon}
- {action: close_auction, at: 2019-03-05, auction: spring}
- {action: open_dispute, at: 2019-03-06, dispute: D-1, auction: spring, participant: BLUE, reason: the bid was for 600 MW}
- {action: reverse, at: 2019-03-06, position: 19, reason: it was not BLUE's}

# The rest of May is sold for good, so RED's corrected bid cannot win what it should have.
- {action: open_auction, at: 2019-04-01, auction: may, kind: reconfiguration, network: line, revenue_shares: {WIRE: 1}, rounds: [{round: 1, start: 2019-05-01, end: 2019-05-31}]}
- {action: bid, at: 2019-04-02, auction: may, round: 1, bid: blue-1, bidder: BLUE, poi: WEST, pow: CITY, mw: 2000, price: 30}
- {action: clear_round, at: 2019-04-03, auction: may, round: 1}
- {action: close_auction, at: 2019-04-03, auction: may}
- {action: finalize_auction, at: 2019-04-09, auction: may}
- {action: correct_bid, at: 2019-04-10, auction: spring, round: 1, bid: red-1, mw: 600, reason: 60 for 600}
- {action: let_stand, at: 2019-04-10, subject: spring, reason: the capacity was sold in a final auction}
- {action: finalize_auction, at: 2019-04-10, auction: spring}

# A right of 30 MW was left out of both auctions, so as many are bought back.
- {action: grant, at: 2019-04-15, holder: RED, kind: grandfathered_tcc, tcc: old, poi: WEST, pow: CITY, mw: 30, start: 2019-05-01, end: 2019-05-31}
- {action: retire, at: 2019-04-16, holder: BLUE, tcc: may/1/blue-1, mw: 30, price: 35, funded_by: {WIRE: 1}, reason: May was oversold}

# The payment for a final year bounces.
- {action: register_eta, at: 2019-06-03, eta: red-1999, holder: RED, poi: WEST, pow: CITY, mw: 50, end: 2019-10-31}
- {action: convert_eta, at: 2019-06-03, eta: red-1999, tcc: red, mw: 50, years: 5, start: 2019-11-01, certified: true, price: 1000}
- {action: finalize_fixed_price, at: 2019-06-10, tcc: red}
- {action: pay_fixed_price, at: 2019-11-01, tcc: red, amount: 50000}
- {action: refund_fixed_price, at: 2019-11-04, tcc: red, amount: 50000, reason: the payment bounced}
- {action: run_deadlines, at: 2019-11-12}

# A round clears before its last bid is in.
- {action: open_auction, at: 2019-11-13, auction: december, kind: reconfiguration, network: line, rounds: [{round: 1, start: 2019-12-01, end: 2019-12-31}]}
- {action: bid, at: 2019-11-14, auction: december, round: 1, bid: red-2, bidder: RED, poi: WEST, pow: CITY, mw: 900, price: 10}
- {action: clear_round, at: 2019-11-14, auction: december, round: 1}
- {action: reverse, at: 2019-11-15, position: 50, reason: it was cleared too soon}
- {action: bid, at: 2019-11-15, auction: december, round: 1, bid: blue-2, bidder: BLUE, poi: WEST, pow: CITY, mw: 300, price: 20}
- {action: clear_round, at: 2019-11-16, auction: december, round: 1}
