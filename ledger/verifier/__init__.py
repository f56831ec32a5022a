"""A second opinion on a history: what the tariff requires, worked out from the events by plain arithmetic.

Nothing here imports a rule, a projection or an optimiser. `table.py` lists every check, and `run.py` runs them.
"""
