"""A small invented market, from an auction to a settled month."""
