"""Postings and rules: what all the checks use, and what holds for every posting and every event."""
