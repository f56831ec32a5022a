"""Auctions: plans, orders, credit, clearing, a round's money and award notices."""
