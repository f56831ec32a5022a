"""What a run of the simulation did."""

from collections import Counter


class Tally:
    def __init__(self):
        self.actions = Counter()
        self.refused = 0
        self.endings = Counter()

    @property
    def action_count(self):
        """Days of Day-Ahead prices are not counted, as there are so many."""
        return self.actions.total() - self.actions["record_prices"]

    def __str__(self):
        lines = [f"{self.action_count:,} actions of {len(self.actions)} kinds, of which {self.refused:,} were refused"]
        return "\n".join(lines + [f"{count:7,} pairs {ending}" for ending, count in self.endings.most_common()])
