"""The network model and its optimisation. Knows no ledger."""
