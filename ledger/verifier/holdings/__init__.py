"""Holdings: who holds which MW, and what holds for every movement."""
