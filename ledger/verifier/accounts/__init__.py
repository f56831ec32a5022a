"""Accounts: payments and Net Congestion Rent."""
