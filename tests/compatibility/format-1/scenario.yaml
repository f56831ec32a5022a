# An invented market in which every type of event occurs. Its three buses lie in a row: WEST, MID, CITY.

# Who takes part, and the grid.
- {action: register_participant, at: 2008-06-02, participant: UPSTATE, name: Upstate Wires, roles: [transmission_owner], credit_limit: 5000000, signed_statement: true}
- {action: register_participant, at: 2008-06-02, participant: METRO, roles: [transmission_owner], credit_limit: 5000000, signed_statement: true}
- {action: register_participant, at: 2008-06-02, participant: BLUE, roles: [lse], credit_limit: 9000000, signed_statement: true}
- {action: register_participant, at: 2008-06-02, participant: RED, roles: [lse], credit_limit: 9000000, signed_statement: true}
- {action: register_participant, at: 2008-06-02, participant: ASH, name: Société Ash, credit_limit: 9000000, signed_statement: true}
- {action: register_participant, at: 2008-06-02, participant: BIRCH, credit_limit: 9000000, signed_statement: true}
- {action: register_participant, at: 2008-06-02, participant: SMALL, credit_limit: 1000}
- {action: register_participant, at: 2008-06-02, participant: CABLE, roles: [expander], credit_limit: 1000000, signed_statement: true}
- {action: record_nda, at: 2008-06-02, participant: ASH, reference: NDA-1}
- {action: end_nda, at: 2008-06-03, participant: ASH, reason: it was signed in error}
- {action: load_network, at: 2008-06-03, network: grid, case: grid.m, points: points.csv, interfaces: interfaces.csv}
- {action: load_network, at: 2008-06-03, network: expanded, case: expanded.m, points: points.csv, interfaces: interfaces.csv}

# Two agreements that became ten years of Historic Fixed Price TCCs, paid in advance.
- {action: register_eta, at: 2008-06-04, eta: blue-1990, holder: BLUE, poi: WEST, pow: MID, mw: 10, end: 2008-10-31}
- {action: register_eta, at: 2008-06-04, eta: red-1990, holder: RED, poi: WEST, pow: MID, mw: 10, end: 2008-10-31}
- {action: convert_eta, at: 2008-07-01, eta: blue-1990, tcc: blue-old, mw: 10, years: 10, start: 2008-11-01, certified: true, price: 100, network: grid}
- {action: convert_eta, at: 2008-07-01, eta: red-1990, tcc: red-old, mw: 10, years: 10, start: 2008-11-01, certified: true, price: 100, network: grid}
- {action: pay_fixed_price, at: 2008-10-01, tcc: blue-old, amount: 10000, in_advance: true}
- {action: pay_fixed_price, at: 2008-10-01, tcc: red-old, amount: 10000, in_advance: true}
- {action: finalize_fixed_price, at: 2008-10-02, tcc: blue-old}

# Rights that exist before the auction.
- {action: grant, at: 2017-05-01, tcc: gf-tcc, holder: UPSTATE, kind: grandfathered_tcc, poi: FALLS, pow: HARBOR, mw: 80, winter_mw: 100, start: 2017-05-01, end: 2019-10-31}
- {action: grant, at: 2017-05-01, tcc: gf-right, holder: BLUE, kind: grandfathered_right, poi: WEST, pow: MID, mw: 50, start: 2017-05-01, end: 2019-10-31}
- {action: grant, at: 2017-05-01, tcc: native, holder: METRO, kind: etcnl, poi: WEST, pow: CITY, mw: 520, start: 2017-11-01, end: 2018-10-31, reducible: true}
- {action: grant, at: 2017-05-01, tcc: mistake, holder: RED, kind: grandfathered_right, poi: WEST, pow: MID, mw: 5, start: 2017-05-01, end: 2019-10-31}
- {action: reverse, at: 2017-05-02, tcc: mistake, reason: it was granted in error}
- {action: elect_grandfathered, at: 2017-05-02, holder: BLUE, tcc: gf-right, kind: grandfathered_tcc, start: 2017-11-16}
- {action: terminate_agreement, at: 2017-05-02, tcc: gf-right, end: 2019-04-30, reason: the parties ended it}
- {action: deny_right, at: 2017-05-02, participant: RED, poi: MID, pow: HARBOR, reason: tax-exempt bonds}
- action: allocate_residual
  at: 2017-05-03
  allocation: residual
  network: grid
  start: 2017-11-01
  end: 2018-10-31
  interfaces: [{interface: WEST-MID, poi: WEST, pow: MID, summer_mw: 770, winter_mw: 790, shares: {UPSTATE: 0.75, METRO: 0.25}}]

# Agreements that end now. RED converts one, whose price is then corrected, and lets the other lapse.
- {action: register_eta, at: 2017-05-04, eta: red-1999, holder: RED, poi: WEST, pow: MID, mw: 25, end: 2017-10-31}
- {action: register_eta, at: 2017-05-04, eta: red-2000, holder: RED, poi: MID, pow: CITY, mw: 5, end: 2017-10-31, notice_deadline: 2017-07-01}
- {action: amend_eta, at: 2017-05-05, eta: red-1999, mw: 30, reason: the agreement says 30 MW}
- {action: record_deflator, at: 2017-05-05, values: {2017-01-01: 101.5, 2017-04-01: 102.25}, source: deflator.csv, digest: invented}
- {action: convert_eta, at: 2017-07-03, eta: red-1999, tcc: red-fixed, mw: 30, years: 5, start: 2017-11-01, certified: true, price: 1100, network: grid, revenue_shares: {UPSTATE: 1}}
- {action: pay_fixed_price, at: 2017-07-04, tcc: red-fixed, amount: 33000}
- {action: correct_fixed_price, at: 2017-07-05, tcc: red-fixed, price: 1000, reason: the published price was misread}
- {action: refund_fixed_price, at: 2017-07-06, tcc: red-fixed, amount: 3000, reason: paid in excess}
- {action: finalize_fixed_price, at: 2017-07-20, tcc: red-fixed}

# A Centralized auction, and the steps before its first round.
- action: open_auction
  at: 2017-07-24
  auction: autumn
  kind: centralized
  network: grid
  owners_consent: true
  fixed_price_percent: 5
  revenue_shares: {UPSTATE: 0.6, METRO: 0.4}
  prohibited: [[HARBOR, CITY]]
  rounds:
    - {round: two-year, percent: 20, start: 2017-11-01, end: 2019-10-31}
    - {round: year, percent: 25, start: 2017-11-01, end: 2018-10-31}
    - {round: half, percent: 50, start: 2017-11-01, end: 2018-04-30}
    - {round: resale, stage: 2, start: 2017-11-01, end: 2018-04-30}
    - {round: unused, stage: 2, start: 2017-11-01, end: 2018-04-30}
- {action: post_notice, at: 2017-07-24, notice: outages, kind: outage_schedule, auction: autumn, text: Planned work, items: [{element: WEST-MID, start: 2018-03-05, end: 2018-03-09}]}
- {action: post_timeline, at: 2017-07-24, auction: autumn, conversion_deadline: 2017-08-04, bidding_starts: 2017-08-11}
- {action: set_fixed_price_deadlines, at: 2017-07-24, auction: autumn, notice_deadline: 2017-08-04, nomination_deadline: 2017-08-18}
- {action: reduce, at: 2017-07-25, auction: autumn}
- {action: convert_etcnl, at: 2017-07-26, auction: autumn, tcc: native, mw: 20}
- {action: allocate_rcrrs, at: 2017-07-26, auction: autumn, pairs: [{poi: WEST, pow: MID, interface_revenue: {UPSTATE: 3000, METRO: 1000}}]}
- {action: convert_rcrrs, at: 2017-07-27, auction: autumn, participant: UPSTATE, poi: WEST, pow: MID, mw: 5}
- {action: allocate_aars, at: 2017-07-27, auction: autumn, load_shares: {CITY: {BLUE: 0.2, RED: 0.1}}}
- {action: convert_aars, at: 2017-07-28, auction: autumn, participant: BLUE, poi: WEST, pow: CITY, mw: 10}
- {action: correct_limit, at: 2017-07-31, network: grid, interface: WEST-MID, max_mw: 1100, reason: a new stability study}
- {action: correct_capacity, at: 2017-07-31, auction: autumn, reason: a limit was corrected}
- {action: notice_to_purchase, at: 2017-08-01, auction: autumn, participant: BLUE, zone: CITY, pois: [WEST], mw: 15, certified: true, average_load_mw: 200}
- {action: run_deadlines, at: 2017-08-07}

# Its rounds.
- {action: release, at: 2017-08-11, auction: autumn, round: half, bid: release, holder: UPSTATE, tcc: gf-tcc, poi: FALLS, pow: HARBOR, mw: 10}
- {action: bid, at: 2017-08-11, key: ash-1, auction: autumn, round: two-year, bid: ash-long, bidder: ASH, poi: WEST, pow: CITY, mw: 200, price: 9000}
- {action: bid, at: 2017-08-11, auction: autumn, round: two-year, bid: unsigned, bidder: SMALL, poi: WEST, pow: CITY, mw: 10, price: 9500}
- {action: bid, at: 2017-08-11, auction: autumn, round: two-year, bid: second-thoughts, bidder: BIRCH, poi: WEST, pow: CITY, mw: 10, price: 9900}
- {action: withdraw_bid, at: 2017-08-12, auction: autumn, round: two-year, bid: second-thoughts}
- {action: clear_round, at: 2017-08-14, auction: autumn, round: two-year}
- {action: nominate_fixed_price, at: 2017-08-15, auction: autumn, participant: BLUE, tcc: blue-fixed, poi: WEST, pow: CITY, mw: 15}
- {action: award_fixed_price, at: 2017-08-19, auction: autumn}
- {action: bid, at: 2017-08-21, auction: autumn, round: year, bid: birch-year, bidder: BIRCH, poi: WEST, pow: CITY, mw: 200, price: 5000}
- {action: bid, at: 2017-08-21, auction: autumn, round: year, bid: ash-year, bidder: ASH, poi: WEST, pow: MID, mw: 200, price: 1200}
- {action: clear_round, at: 2017-08-22, auction: autumn, round: year}
- {action: bid, at: 2017-08-23, auction: autumn, round: half, bid: birch-half, bidder: BIRCH, poi: WEST, pow: CITY, mw: 400, price: 2400}
- {action: bid, at: 2017-08-23, auction: autumn, round: half, bid: red-half, bidder: RED, poi: MID, pow: CITY, mw: 30, price: 300}
- {action: clear_round, at: 2017-08-24, auction: autumn, round: half}
- {action: offer, at: 2017-08-25, auction: autumn, round: resale, bid: ash-offer, holder: ASH, tcc: autumn/two-year/ash-long, poi: WEST, pow: CITY, mw: 10, price: 2000}
- {action: bid, at: 2017-08-25, auction: autumn, round: resale, bid: blue-resale, bidder: BLUE, poi: WEST, pow: CITY, mw: 25, price: 2600}
- {action: clear_round, at: 2017-08-28, auction: autumn, round: resale}
- {action: end_stage_two, at: 2017-08-28, auction: autumn, round: unused, reason: too little is on offer}
- {action: close_auction, at: 2017-08-29, auction: autumn}

# A dispute, which is upheld.
- {action: open_dispute, at: 2017-08-30, dispute: keying, auction: autumn, participant: RED, reason: "The bid was for $3,000, not $300"}
- {action: correct_bid, at: 2017-08-31, auction: autumn, round: half, bid: red-half, price: 3000, reason: a digit was missing}
- {action: rerun_round, at: 2017-08-31, auction: autumn, round: half, reason: a bid was corrected}
- {action: resolve_dispute, at: 2017-08-31, dispute: keying, outcome: upheld, reason: "The bid sheet shows $3,000"}
- {action: notify_owners, at: 2017-09-01, auction: autumn, round: half, text: Its first power flow used a wrong bid}
- {action: finalize_auction, at: 2017-09-11, auction: autumn}

# CABLE adds 100 MW from MID to CITY. Its award is studied; the others are as published.
- {action: request_incremental, at: 2017-02-01, expansion: cable, expander: CABLE, before: grid, after: expanded, paths: [{poi: MID, pow: CITY}]}
- action: award_incremental
  at: 2017-09-15
  expansion: cable
  stage: final
  in_service: 2017-06-01
  published_partial_outages: {one-circuit: [{poi: MID, pow: CITY, summer_mw: 40, winter_mw: 40}]}
- {action: accept_incremental, at: 2017-09-18, expansion: cable, years: 20}
- {action: assign_incremental, at: 2017-09-19, expansion: cable, seller: CABLE, buyer: ASH, mw: 25, start: 2017-11-01}
- {action: request_incremental, at: 2017-02-02, expansion: relay, expander: CABLE, paths: [{poi: WEST, pow: MID}], published: [{poi: WEST, pow: MID, summer_mw: 5, winter_mw: 5}]}
- {action: deny_incremental, at: 2017-09-19, expansion: relay, ground: uncertain_effect}

# A System Deliverability Upgrade. BIRCH declines its share, and ASH later pays for Headroom.
- {action: request_incremental, at: 2017-02-03, expansion: upgrade, expander: UPSTATE, deliverability_upgrade: true, paths: [{poi: WEST, pow: MID}], published: [{poi: WEST, pow: MID, summer_mw: 40, winter_mw: 40}]}
- {action: award_incremental, at: 2017-09-20, expansion: upgrade, stage: final, in_service: 2017-06-15, shares: {CABLE: 0.5, BIRCH: 0.5}, published: [{poi: WEST, pow: MID, summer_mw: 40, winter_mw: 40}]}
- {action: accept_incremental, at: 2017-09-21, expansion: upgrade, participant: CABLE, years: 20}
- {action: reject_incremental, at: 2017-09-21, expansion: upgrade, participant: BIRCH}

# Sales outside the auctions. SMALL may not become Primary Holder until it signs.
- {action: direct_sale, at: 2017-10-02, seller: UPSTATE, buyer: BIRCH, tcc: gf-tcc, poi: FALLS, pow: HARBOR, mw: 20, price: 2500, start: 2017-11-01, end: 2018-04-30, primary_holder: true}
- {action: transfer, at: 2017-10-03, seller: ASH, buyer: SMALL, tcc: autumn/year/ash-year, poi: WEST, pow: MID, mw: 10, price: 1300, primary_holder: true}
- {action: register_participant, at: 2017-10-04, participant: SMALL, credit_limit: 100000, signed_statement: true}
- {action: elect_primary_holder, at: 2017-10-05, owner: SMALL, tcc: autumn/year/ash-year, start: 2017-11-21}
- {action: unbundle, at: 2017-10-06, holder: BIRCH, tcc: autumn/year/birch-year, via: [MID]}

# A Reconfiguration auction, by class of hours. One round is cleared here and repriced, and one is recorded.
- action: open_auction
  at: 2017-10-09
  auction: november
  kind: reconfiguration
  network: expanded
  rounds:
    - {round: peak, hours: on_peak, start: 2017-11-01, end: 2017-11-30}
    - {round: off-peak, hours: off_peak, start: 2017-11-01, end: 2017-11-30}
- {action: offer, at: 2017-10-10, auction: november, round: peak, bid: cable-offer, holder: CABLE, poi: MID, pow: CITY, mw: 8, price: 100}
- {action: bid, at: 2017-10-10, auction: november, round: peak, bid: red-peak, bidder: RED, poi: MID, pow: CITY, mw: 12, price: 250}
- {action: clear_round, at: 2017-10-11, auction: november, round: peak}
- {action: correct_round_prices, at: 2017-10-12, auction: november, round: peak, prices: {CITY: 240, HARBOR: 240}, reason: set by the ISO}
- {action: record_round, at: 2017-10-12, auction: november, round: off-peak, prices: {WEST: 0, MID: 20.125}, awards: [{participant: ASH, poi: WEST, pow: MID, mw: 3}]}
- {action: close_auction, at: 2017-10-13, auction: november}

# A point first known by its PTID, and an auction known only from published reports.
- {action: register_point, at: 2017-10-16, point: RIDGE}
- {action: record_holding, at: 2017-10-16, tcc: bought-elsewhere, holder: BIRCH, poi: "106", pow: MID, mw: 2.5, start: 2017-11-01, end: 2017-11-30}
- {action: register_point, at: 2017-10-17, point: RIDGE, ptid: 106}
- action: record_published_prices
  at: 2017-10-18
  auction: elsewhere
  kind: balance_of_period
  round: 1
  source: nodal-prices.csv
  digest: invented
  prices:
    - {point: {name: WEST}, start: 2017-12-01, end: 2017-12-31, price: 0}
    - {point: {name: MID}, start: 2017-12-01, end: 2017-12-31, price: 90}
- action: record_published_awards
  at: 2017-10-18
  auction: elsewhere
  kind: balance_of_period
  round: 1
  source: awards.csv
  digest: invented
  holder: BIRCH
  awards: [{poi: {name: WEST}, pow: {name: MID}, side: buy, start: 2017-12-01, end: 2018-01-31, mw: 4, price: 200}]

# November 2017: 721 hours, of which 352 are on-peak. Congestion is $1 at MID and $3.50 at CITY, and 25 cents at RIDGE.
- {action: run_deadlines, at: 2017-11-01}
- {action: pay_fixed_price, at: 2017-11-01, tcc: blue-fixed, amount: 67500}
- {action: reassign_load, at: 2017-11-06, tcc: red-fixed, to: BLUE, load_mw: 35, total_load_mw: 100, start: 2017-11-11}
- {action: record_outage, at: 2017-11-21, expansion: cable, start: 2017-11-20T06:00, end: 2017-11-20T16:00, state: one-circuit}
- {action: record_outage, at: 2017-11-28, expansion: upgrade, start: 2017-11-27T00:00, end: 2017-11-27T04:00}
- &prices
  action: record_prices
  at: 2017-12-01
  day: 2017-11-01
  decimals: 2
  source: prices.csv
  digest: invented
  points:
    - {point: WEST, congestion: &west [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]}
    - {point: FALLS, congestion: *west}
    - {point: RIDGE, congestion: [25, 25, 25, 25, 25, 25, 25, 25, 25, 25, 25, 25, 25, 25, 25, 25, 25, 25, 25, 25, 25, 25, 25, 25]}
    - {point: MID, congestion: [100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100]}
    - {point: CITY, congestion: &city [350, 350, 350, 350, 350, 350, 350, 350, 350, 350, 350, 350, 350, 350, 350, 350, 350, 350, 350, 350, 350, 350, 350, 350], losses: [40, 40, 40, 40, 40, 40, 40, 40, 40, 40, 40, 40, 40, 40, 40, 40, 40, 40, 40, 40, 40, 40, 40, 40]}
    - {point: HARBOR, congestion: *city}
- {<<: *prices, day: 2017-11-02}
- {<<: *prices, day: 2017-11-03}
- {<<: *prices, day: 2017-11-04}
- <<: *prices
  day: 2017-11-05
  points:
    - {point: WEST, congestion: &long-west [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]}
    - {point: FALLS, congestion: *long-west}
    - {point: RIDGE, congestion: [25, 25, 25, 25, 25, 25, 25, 25, 25, 25, 25, 25, 25, 25, 25, 25, 25, 25, 25, 25, 25, 25, 25, 25, 25]}
    - {point: MID, congestion: [100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100, 100]}
    - {point: CITY, congestion: &long-city [350, 350, 350, 350, 350, 350, 350, 350, 350, 350, 350, 350, 350, 350, 350, 350, 350, 350, 350, 350, 350, 350, 350, 350, 350], losses: [40, 40, 40, 40, 40, 40, 40, 40, 40, 40, 40, 40, 40, 40, 40, 40, 40, 40, 40, 40, 40, 40, 40, 40, 40]}
    - {point: HARBOR, congestion: *long-city}
- {<<: *prices, day: 2017-11-06}
- {<<: *prices, day: 2017-11-07}
- {<<: *prices, day: 2017-11-08}
- {<<: *prices, day: 2017-11-09}
- {<<: *prices, day: 2017-11-10}
- {<<: *prices, day: 2017-11-11}
- {<<: *prices, day: 2017-11-12}
- {<<: *prices, day: 2017-11-13}
- {<<: *prices, day: 2017-11-14}
- {<<: *prices, day: 2017-11-15}
- {<<: *prices, day: 2017-11-16}
- {<<: *prices, day: 2017-11-17}
- {<<: *prices, day: 2017-11-18}
- {<<: *prices, day: 2017-11-19}
- {<<: *prices, day: 2017-11-20}
- {<<: *prices, day: 2017-11-21}
- {<<: *prices, day: 2017-11-22}
- {<<: *prices, day: 2017-11-23}
- {<<: *prices, day: 2017-11-24}
- {<<: *prices, day: 2017-11-25}
- {<<: *prices, day: 2017-11-26}
- {<<: *prices, day: 2017-11-27}
- {<<: *prices, day: 2017-11-28}
- {<<: *prices, day: 2017-11-29}
- {<<: *prices, day: 2017-11-30}
- {action: settle_month, at: 2017-12-04, month: 2017-11}
- {action: transfer, at: 2017-12-05, seller: BIRCH, buyer: ASH, tcc: autumn/half/birch-half, poi: WEST, pow: CITY, mw: 6, start: 2017-11-26, primary_holder: true}
- {action: settle_month, at: 2017-12-06, month: 2017-11}
- {action: finalize_month, at: 2017-12-20, month: 2017-11}

# Headroom, whose reserved part takes effect after the next Centralized auction, and an early termination.
- {action: transfer_headroom, at: 2018-01-10, expansion: upgrade, developer: ASH, shares: {CABLE: 0.1}, reserved_share: 0.25, years: 20}
- {action: open_auction, at: 2018-02-01, auction: spring, kind: centralized, network: expanded, owners_consent: true, rounds: [{round: 1, percent: 100, start: 2018-05-01, end: 2019-04-30}]}
- {action: bid, at: 2018-02-12, auction: spring, round: 1, bid: ash-spring, bidder: ASH, poi: WEST, pow: CITY, mw: 400, price: 1800}
- {action: bid, at: 2018-02-12, auction: spring, round: 1, bid: birch-spring, bidder: BIRCH, poi: WEST, pow: MID, mw: 900, price: 1200}
- {action: clear_round, at: 2018-02-13, auction: spring, round: 1}
- {action: close_auction, at: 2018-02-14, auction: spring}
- {action: run_deadlines, at: 2018-03-01}
- {action: end_headroom, at: 2018-06-01, expansion: upgrade}
- {action: terminate_incremental, at: 2018-06-04, expansion: cable, holder: ASH, prohibited_points: [HARBOR]}

# The ten-year TCCs near their end. BLUE extends, and RED declines.
- {action: offer_extension, at: 2018-03-05, tcc: blue-old, notice_deadline: 2018-07-31}
- {action: offer_extension, at: 2018-03-05, tcc: red-old, notice_deadline: 2018-07-31, price: 1200}
- {action: decline_extension, at: 2018-06-11, tcc: red-old}
- {action: extend_fixed_price, at: 2018-06-11, extends: blue-old, tcc: blue-extended, mw: 10, certified: true}

# The second year's bills. RED's timely payment is recorded after its TCCs were surrendered; BLUE gives up its part.
- {action: surrender_fixed_price, at: 2018-09-03, tcc: red-fixed/BLUE, start: 2018-11-01}
- {action: pay_fixed_price, at: 2018-11-01, tcc: blue-fixed, amount: 67500}
- {action: pay_fixed_price, at: 2018-11-01, tcc: blue-extended, amount: 12000}
- {action: run_deadlines, at: 2018-11-12}
- {action: pay_fixed_price, at: 2018-11-05, tcc: red-fixed, amount: 20000, reason: the payment came in time}

# BLUE gives notice to renew its Non-Historic TCCs, and then forgoes them.
- {action: open_auction, at: 2019-07-22, auction: autumn-2019, kind: centralized, network: expanded, owners_consent: true, rounds: [{round: 1, percent: 100, start: 2019-11-01, end: 2020-10-31}]}
- {action: notice_to_renew, at: 2019-07-29, auction: autumn-2019, tcc: blue-fixed, mw: 15, certified: true, average_load_mw: 200}
- {action: record_round, at: 2019-08-12, auction: autumn-2019, round: 1, prices: {WEST: 0, CITY: 4000}}
- {action: renew_fixed_price, at: 2019-08-13, auction: autumn-2019, renews: blue-fixed, mw: 0}

# An auction whose conversions are still open.
- {action: grant, at: 2020-01-06, tcc: native-2020, holder: METRO, kind: etcnl, poi: WEST, pow: CITY, mw: 200, start: 2020-05-01, end: 2020-10-31}
- {action: open_auction, at: 2020-01-27, auction: spring-2020, kind: centralized, network: expanded, owners_consent: true, rounds: [{round: 1, percent: 100, start: 2020-05-01, end: 2020-10-31}]}
