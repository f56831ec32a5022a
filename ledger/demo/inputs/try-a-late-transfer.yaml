# Not recorded by the demo. Preview it with `what-if`, or record it with `apply`.
- {action: transfer, at: 2025-12-10, seller: GRANITE, buyer: HERON, tcc: autumn-2025/1/granite-city, poi: WEST, pow: CITY, mw: 10, start: 2025-11-20, primary_holder: true}
- {action: settle_month, at: 2025-12-10, month: 2025-11}
