"""Historic and Non-Historic Fixed Price TCCs (19.2.1 to 19.2.3)."""
