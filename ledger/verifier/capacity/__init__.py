"""Capacity: reductions, allocations, conversions and residual capacity."""
