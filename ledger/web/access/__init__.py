"""Who is asking, and what they may read and record. Every route goes through here."""
