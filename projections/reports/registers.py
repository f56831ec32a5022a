"""Participants and points."""

from collections.abc import Iterator

from domain.network.state import Points
from domain.participants.state import Participants
from projections.reporting import Query, View, report


@report("participants", "participant name roles credit_limit signed_statement", audience="own")
def participants(view: View, query: Query) -> Iterator[tuple[object, ...]]:
    """Everyone registered."""
    for name, each in sorted(view.books[Participants].registered.items()):
        yield name, each.name, " ".join(each.roles), each.credit_limit, each.signed_statement


@report("points", "point ptid zone", audience="posted")
def points(view: View, query: Query) -> Iterator[tuple[object, ...]]:
    """Every point of injection or withdrawal."""
    return ((key, each.ptid, each.zone) for key, each in sorted(view.books[Points].by_key.items()))
