"""Events projected into SQL tables, and the reports that read them."""
