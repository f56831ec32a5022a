"""Finding a day of the market in a ledger whose events may have been recorded long after they happened."""

from datetime import date
from itertools import accumulate

from domain.core.calendar import eastern
from projections.history import ProjectedHistory

SAMPLES = 300


def position_at_end_of(day: date, history: ProjectedHistory) -> int:
    """Give the position that best parts the events dated up to a day from those dated after it.

    Events need not be in order of date, so the cut that leaves the fewest on the wrong side is taken. A long history
    is sampled, and the search then narrows.
    """
    after, through = 0, history.position
    while True:
        step = max(1, -(-(through - after) // SAMPLES))
        positions = range(after + step, through + 1, step)
        votes = (1 if eastern(each.at).date() <= day else -1 for each in history.events.read_at(list(positions)))
        _, cut = max(zip(accumulate(votes, initial=0), [after, *positions], strict=True))
        if step == 1:
            return cut
        after, through = cut, min(through, cut + step)
