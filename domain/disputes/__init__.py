"""Disputes, corrections and finality (19.9.6)."""
