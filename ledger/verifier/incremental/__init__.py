"""Incremental TCCs: Expansions, their awards and their outage charges."""
