"""A second opinion on a history: what the tariff requires, worked out from the events by plain arithmetic.

Nothing here imports a rule, a projection, a database or an optimiser. The subjects are those of `domain`.
In each, `books.py` holds what is remembered of earlier events, and the other files hold the checks.
"""
