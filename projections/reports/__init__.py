"""One module for each family of reports."""
