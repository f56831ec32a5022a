"""What is due, from whom, and by when."""

from domain.registry import RULES
from projections.reporting import Query, Report, Rows, View


@Report("date participant subject deadline amount takes_effect section", audience="own", takes="first last")
def deadlines(view: View, query: Query) -> Rows:
    """Upcoming deadlines and unpaid bills. One stays listed until it is met, or until run_deadlines gives it effect."""
    for each in sorted(RULES.deadlines(view.books), key=lambda each: (each.day, each.subject, each.what)):
        if (query.first or each.day) <= each.day <= (query.last or each.day):
            yield each.day, each.participant, each.subject, each.what, each.amount, each.takes_effect, each.section
