"""Closing the books: payments of any balance, and the funding of each month's Congestion Rent."""
