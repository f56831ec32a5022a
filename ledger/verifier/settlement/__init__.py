"""Settlement: Day-Ahead prices, Congestion Rent and months."""
