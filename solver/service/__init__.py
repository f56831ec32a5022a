"""The solver as an HTTP service, and its client."""
