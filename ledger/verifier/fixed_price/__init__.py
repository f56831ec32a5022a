"""Fixed Price TCCs: their awards, prices, bills and renewals."""
