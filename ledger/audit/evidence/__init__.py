"""History with other people's secrets replaced by salted commitments, under a signed Merkle root."""
