"""Auctions of every kind, from opening to award notices."""
