"""Day-Ahead prices, Congestion Rent and the monthly settlement."""
