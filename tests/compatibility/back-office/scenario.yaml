# An invented market with closed books, controls, and the corrections that follow late facts.

# Who takes part, and one line of 100 MW from X to Y.
- {action: register_participant, at: "2017-09-01", participant: A, credit_limit: 9000000, signed_statement: true}
- {action: register_participant, at: "2017-09-01", participant: B, credit_limit: 9000000, signed_statement: true}
- {action: register_participant, at: "2017-09-01", participant: C, credit_limit: 9000000, signed_statement: true}
- {action: register_participant, at: "2017-09-01", participant: LSE, credit_limit: 9000000, signed_statement: true, roles: [lse]}
- {action: register_participant, at: "2017-09-01", participant: NEW, credit_limit: 9000000, signed_statement: true, roles: [lse]}
- {action: register_participant, at: "2017-09-01", participant: TO1, credit_limit: 9000000, signed_statement: true, roles: [transmission_owner]}
- {action: register_participant, at: "2017-09-01", participant: TO2, credit_limit: 9000000, signed_statement: true, roles: [transmission_owner]}
- {action: register_participant, at: "2017-09-01", participant: A, credit_limit: 9000000, signed_statement: true, key: again}
- {action: load_network, at: "2017-09-01", network: grid, case: line.m, points: [{point: X, bus: 1}, {point: Y, bus: 2}], contingencies: none}

# Stage 2 ends because an offer was withdrawn in error, and goes on after the rerun.
- {action: open_auction, at: "2017-09-01", auction: T, kind: centralized, network: grid, rounds: [{round: "1", percent: 100, stage: 1, start: "2017-11-01", end: "2018-04-30"}, {round: "2", percent: null, stage: 2, start: "2017-11-01", end: "2018-04-30"}, {round: "3", percent: null, stage: 2, start: "2017-11-01", end: "2018-04-30"}], owners_consent: true, revenue_shares: {TO1: 1}}
- {action: bid, at: "2017-09-01", auction: T, round: "1", bidder: A, poi: X, pow: Y, mw: 100, price: 500, bid: a}
- {action: clear_round, at: "2017-09-01", auction: T, round: "1"}
- {action: offer, at: "2017-09-01", price: 100, auction: T, round: "2", holder: A, poi: X, pow: Y, mw: 10, bid: o}
- {action: withdraw_bid, at: "2017-09-01", auction: T, round: "2", bid: o}
- {action: offer, at: "2017-09-01", price: 100, auction: T, round: "3", holder: A, poi: X, pow: Y, mw: 20}
- {action: bid, at: "2017-09-01", auction: T, round: "3", bidder: C, poi: X, pow: Y, mw: 20, price: 700}
- {action: bid, at: "2017-09-01", auction: T, round: "2", bidder: B, poi: X, pow: Y, mw: 10, price: 600}
- {action: clear_round, at: "2017-09-01", auction: T, round: "2"}
- {action: correct_bid, at: "2017-09-01", auction: T, round: "2", bid: o, reason: it was keyed wrongly}
- {action: rerun_round, at: "2017-09-01", auction: T, round: "2", reason: it was keyed wrongly}
- {action: clear_round, at: "2017-09-01", auction: T, round: "3"}
- {action: close_auction, at: "2017-09-01", auction: T}

# A sale that its buyer confirms, and a proposal that is withdrawn.
- {action: set_controls, at: "2017-10-16", buyer_confirms: true}
- {action: propose, at: "2017-10-16", proposal: sale, buyer: C, reason: A reported it, actions: [{action: transfer, seller: A, buyer: C, poi: X, pow: Y, mw: 5, price: 650, at: "2017-10-16"}]}
- {action: approve, at: "2017-10-16", proposal: sale, participant: C}
- {action: propose, at: "2017-10-16", proposal: final, reason: nobody has disputed it, actions: [{action: finalize_auction, auction: T}]}
- {action: decline, at: "2017-10-16", proposal: final}

# November is funded and settled. A late sale is then resettled.
- &day {action: record_prices, at: 2017-12-01, day: 2017-11-01, decimals: 2, source: prices.csv, digest: abababababababababababababababababababababababababababababababab, points: [{point: X, congestion: [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]}, {point: Y, congestion: [100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100]}]}
- {<<: *day, day: 2017-11-02}
- {<<: *day, day: 2017-11-03}
- {<<: *day, day: 2017-11-04}
- {<<: *day, day: 2017-11-05, points: [{point: X, congestion: [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]}, {point: Y, congestion: [100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100]}]}
- {<<: *day, day: 2017-11-06}
- {<<: *day, day: 2017-11-07}
- {<<: *day, day: 2017-11-08}
- {<<: *day, day: 2017-11-09}
- {<<: *day, day: 2017-11-10}
- {<<: *day, day: 2017-11-11}
- {<<: *day, day: 2017-11-12}
- {<<: *day, day: 2017-11-13}
- {<<: *day, day: 2017-11-14}
- {<<: *day, day: 2017-11-15}
- {<<: *day, day: 2017-11-16}
- {<<: *day, day: 2017-11-17}
- {<<: *day, day: 2017-11-18}
- {<<: *day, day: 2017-11-19}
- {<<: *day, day: 2017-11-20}
- {<<: *day, day: 2017-11-21}
- {<<: *day, day: 2017-11-22}
- {<<: *day, day: 2017-11-23}
- {<<: *day, day: 2017-11-24}
- {<<: *day, day: 2017-11-25}
- {<<: *day, day: 2017-11-26}
- {<<: *day, day: 2017-11-27}
- {<<: *day, day: 2017-11-28}
- {<<: *day, day: 2017-11-29}
- {<<: *day, day: 2017-11-30}
- {action: record_congestion_revenue, at: "2017-12-05", month: 2017-11, amount: 80000.01, shares: {TO1: 0.6, TO2: 0.4}}
- {action: settle_month, at: "2017-12-05", month: 2017-11}
- {action: record_payment, at: "2017-12-05", participant: B, amount: 1000, reference: wire 1}
- {action: transfer, at: "2017-12-05", seller: A, buyer: B, poi: X, pow: Y, mw: 3, start: "2017-11-20", primary_holder: true, price: 400}
- {action: catch_up, at: "2017-12-06", reason: a sale was reported late}

# Load moves, its old LSE does not pay, and its new LSE takes on the year.
- {action: register_eta, at: "2018-01-15", eta: e, holder: LSE, poi: X, pow: Y, mw: 50, end: "2018-04-30"}
- {action: convert_eta, at: "2018-01-15", eta: e, tcc: fp, mw: 50, years: 10, start: "2018-05-01", certified: true, price: 1000}
- {action: pay_fixed_price, at: "2018-05-01", tcc: fp, amount: 50000}
- {action: reassign_load, at: "2019-04-01", tcc: fp, to: NEW, load_mw: 40, total_load_mw: 100, start: "2019-06-01"}
- {action: run_deadlines, at: "2019-05-01"}
- {action: pay_fixed_price, at: "2019-05-08", tcc: fp/NEW, amount: 20000}
- {action: run_deadlines, at: "2019-05-10"}

# An offer to extend follows its corrected round. A timely answer counts after the deadline was run.
- {action: register_eta, at: "2018-01-15", eta: e2, holder: LSE, poi: X, pow: Y, mw: 10, end: "2018-04-30"}
- {action: convert_eta, at: "2018-01-15", eta: e2, tcc: long, mw: 10, years: 10, start: "2018-05-01", certified: true, price: 1000}
- {action: pay_fixed_price, at: "2018-01-15", tcc: long, amount: 100000, in_advance: true}
- {action: open_auction, at: "2027-03-01", auction: "2027-05-01", kind: centralized, owners_consent: true, rounds: [{round: "0", percent: 100, start: "2027-05-01", end: "2028-04-30"}]}
- {action: record_round, at: "2027-03-01", auction: "2027-05-01", round: "0", prices: {X: 0, Y: 1000}}
- {action: close_auction, at: "2027-03-01", auction: "2027-05-01"}
- {action: offer_extension, at: "2027-06-01", tcc: long, price: null, notice_deadline: "2028-01-31"}
- {action: correct_round_prices, at: "2027-07-01", auction: "2027-05-01", round: "0", prices: {Y: 1200}, reason: typo}
- {action: run_deadlines, at: "2028-02-01"}
- {action: extend_fixed_price, at: "2027-12-01", extends: long, tcc: x2028, mw: 10, certified: true}
