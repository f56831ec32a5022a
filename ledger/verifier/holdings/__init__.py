"""Checks of title: how TCCs enter the ledger and change hands."""
