# The Day-Ahead prices are in prices/, in NYISO's layout.
- {action: settle_month, at: 2025-12-05, month: 2025-11}
