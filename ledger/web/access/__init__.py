"""Who may see and do what. Every route goes through here, and a participant gets only what is listed."""
