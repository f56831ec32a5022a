"""Day-Ahead price files."""
