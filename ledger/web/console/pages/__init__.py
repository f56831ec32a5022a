"""The pages that show the ledger, a module for each subject."""
