"""The table reader that every import shares. `table.read_table` is the way in."""
