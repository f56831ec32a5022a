"""Tools for someone who does not trust the operator: verify, explain, checkpoints, export and reconcile."""
