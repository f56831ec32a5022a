"""A sheet of bids or holdings that mostly repeats a recorded one is an amendment of it, and must not double it."""
