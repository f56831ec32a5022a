"""Notices: what the ISO posts."""
