"""Checks of auctions: their plans, their orders, the results of their rounds, and their close."""
