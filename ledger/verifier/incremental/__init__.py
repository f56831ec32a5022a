"""Incremental TCCs, from the request for an Expansion to its outage charges (19.2.4)."""
