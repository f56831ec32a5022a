# The Day-Ahead prices are in prices/, in NYISO's layout. The owners share whatever congestion revenue the rents leave.
- {action: record_congestion_revenue, at: 2025-12-05, month: 2025-11, amount: 5600000, shares: {UPSTATE: 0.6, METRO: 0.4}}
- {action: settle_month, at: 2025-12-05, month: 2025-11}
