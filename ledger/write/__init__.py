"""The one write path: from raw actions to committed events."""
