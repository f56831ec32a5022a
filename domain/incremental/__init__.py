"""Incremental TCCs: what an Expansion earns, and what it pays when it is out of service (19.2.4)."""
