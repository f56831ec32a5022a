"""Signing what a ledger holds: checkpoints, receipts and evidence."""
