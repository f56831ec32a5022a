"""What each contract cost, has brought in, and is still worth."""
