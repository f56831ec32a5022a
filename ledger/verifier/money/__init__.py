"""Checks of every posting, of the accounts, and of each month's Congestion Rent."""
