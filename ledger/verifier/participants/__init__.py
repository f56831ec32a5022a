"""Participants: registrations and non-disclosure agreements."""
