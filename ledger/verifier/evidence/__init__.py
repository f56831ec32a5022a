"""Open evidence: what its reader can still check, although other parties' parts are closed."""
