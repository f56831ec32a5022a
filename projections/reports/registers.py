"""Participants and points."""

from domain.network.state import Points
from domain.participants.state import Participants
from projections.reporting import Query, Report, Rows, View


@Report("participant name roles credit_limit signed_statement", audience="own")
def participants(view: View, query: Query) -> Rows:
    """Everyone registered."""
    for name, each in sorted(view.books[Participants].registered.items()):
        yield name, each.name, " ".join(each.roles), each.credit_limit, each.signed_statement


@Report("point ptid zone", audience="posted")
def points(view: View, query: Query) -> Rows:
    """Every point of injection or withdrawal."""
    return ((key, each.ptid, each.zone) for key, each in sorted(view.books[Points].by_key.items()))
