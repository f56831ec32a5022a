# Who takes part, the grid, and the rights that exist before the auction.
- {action: register_participant, at: 2025-06-02, participant: UPSTATE, name: Upstate Transmission, roles: [transmission_owner], signed_statement: true}
- {action: register_participant, at: 2025-06-02, participant: METRO, name: Metro Wires, roles: [transmission_owner], signed_statement: true}
- {action: register_participant, at: 2025-06-02, participant: CITYLIGHT, name: City Light, roles: [lse], credit_limit: 60000000, signed_statement: true}
- {action: register_participant, at: 2025-06-02, participant: GRANITE, name: Granite Trading, credit_limit: 80000000, signed_statement: true}
- {action: register_participant, at: 2025-06-02, participant: HERON, name: Heron Energy, credit_limit: 60000000, signed_statement: true}
- {action: register_participant, at: 2025-06-02, participant: JUNIPER, name: Juniper Power, credit_limit: 60000000, signed_statement: true}
- {action: register_participant, at: 2025-06-02, participant: MINNOW, name: Minnow Capital, credit_limit: 250000, signed_statement: true}

- {action: load_network, at: 2025-06-02, network: grid, case: grid.m, points: points.csv, interfaces: interfaces.csv}

- {action: grant, at: 2025-06-02, tcc: GF-1, holder: UPSTATE, kind: grandfathered_tcc, poi: FALLS_HYDRO, pow: VALLEY, mw: 120, start: 2025-11-01, end: 2027-10-31}
- {action: grant, at: 2025-06-02, tcc: GF-2, holder: CITYLIGHT, kind: grandfathered_right, poi: LAKE_NUCLEAR, pow: CITY, mw: 60, start: 2025-11-01, end: 2027-10-31}
- {action: grant, at: 2025-06-02, tcc: ETCNL-1, holder: METRO, kind: etcnl, poi: RIDGE_WIND, pow: CITY, mw: 200, start: 2025-11-01, end: 2026-10-31}
- {action: grant, at: 2025-06-02, tcc: RESIDUAL-1, holder: UPSTATE, kind: original_residual, poi: WEST, pow: VALLEY, mw: 100, start: 2025-11-01, end: 2026-10-31}
