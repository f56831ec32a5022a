# JUNIPER takes over as Primary Holder, so the rent goes to it. MINNOW does not, so GRANITE keeps getting the rent.
- {action: direct_sale, at: 2025-10-06, seller: UPSTATE, buyer: JUNIPER, tcc: GF-1, poi: FALLS_HYDRO, pow: VALLEY, mw: 25, price: 21000, start: 2025-11-01, end: 2026-04-30, primary_holder: true}
- {action: transfer, at: 2025-11-14, seller: GRANITE, buyer: MINNOW, tcc: autumn-2025/1/granite-city, poi: WEST, pow: CITY, mw: 5, price: 52000, start: 2025-11-16}
