"""The laws that every rule gives way to. They are tested after any action that moves MW, whichever rule decided it."""
