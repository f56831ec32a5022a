"""Corrections: disputes, reversals and notices of correction."""
