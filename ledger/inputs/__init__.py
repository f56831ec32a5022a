"""Readers that turn users' files into raw actions. They know formats, and no rule of the tariff."""
