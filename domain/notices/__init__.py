"""What the ISO tells bidders and Transmission Owners (19.9.2, 19.9.8)."""
