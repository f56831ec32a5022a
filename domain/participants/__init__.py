"""Who may take part, and on what credit."""
