# CITYLIGHT's old transmission agreement expires, and it takes Fixed Price TCCs instead, at the published price.
- {action: register_eta, at: 2025-06-02, eta: city-1998, holder: CITYLIGHT, poi: FALLS_HYDRO, pow: WEST, mw: 30, end: 2025-10-31}
- {action: convert_eta, at: 2025-07-15, eta: city-1998, tcc: FIXED-1, mw: 30, years: 10, start: 2025-11-01, certified: true, price: 3200, network: grid, revenue_shares: {UPSTATE: 1}}

# SOUNDLINK builds a third cable to the island, and earns Incremental TCCs.
- {action: register_participant, at: 2025-06-02, participant: SOUNDLINK, name: Sound Link Cable, roles: [expander], signed_statement: true}
- {action: load_network, at: 2025-06-02, network: expanded, case: grid_expanded.m, points: points.csv, interfaces: interfaces.csv}
- {action: request_incremental, at: 2025-06-02, expansion: third-cable, expander: SOUNDLINK, before: grid, after: expanded, paths: [{poi: CITY, pow: ISLAND}]}
- {action: award_incremental, at: 2025-09-15, expansion: third-cable, stage: final, in_service: 2025-07-01}
- {action: accept_incremental, at: 2025-09-20, expansion: third-cable, years: 30}

- {action: run_deadlines, at: 2025-11-01}
- {action: pay_fixed_price, at: 2025-11-03, tcc: FIXED-1, amount: 96000}

# While the cable is out, SOUNDLINK gives back the rent of its Incremental TCCs.
- {action: record_outage, at: 2025-11-19, expansion: third-cable, start: 2025-11-17T06:00, end: 2025-11-18T20:00}
