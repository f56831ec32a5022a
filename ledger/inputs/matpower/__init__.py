"""MATPOWER cases, read as data and never run."""
