"""Rounding turns the optimum into whole steps that stay feasible."""
