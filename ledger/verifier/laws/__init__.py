"""Market laws: what holds for every decision, whichever rule made it."""
