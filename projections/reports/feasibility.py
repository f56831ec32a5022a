"""The limits that outstanding rights overload."""

from collections.abc import Iterator, Sequence

from domain.capacity.feasibility import networks_to_test, overloads
from domain.core.calendar import Term
from domain.core.errors import require
from domain.core.events import Movement
from domain.holdings.kinds import FIXED
from domain.holdings.lots import lots
from domain.network.networks import network_named
from domain.network.study import network_on
from projections.reporting import Query, View, report

COLUMNS = "start end hours element contingency limit_mw flow_mw excess_mw element_name contingency_name"


def tested_term(query: Query) -> Term | None:
    """None is all time."""
    if query.on and not (query.month or query.first or query.last):
        return Term(query.on, query.on)
    require(not query.on, "give only one of --on, --month, and --from with --to")
    return query.term() if query.month or query.first or query.last else None


def overload_rows(view: View, query: Query, rights: Sequence[Movement]) -> Iterator[tuple[object, ...]]:
    networks = networks_to_test(view.books, query.network, query.auction)
    names = {name: network_named(view.books, name).event.branch_names() for name in set(networks.values())}
    for each in overloads(view.books, networks, rights):
        branches = names[network_on(networks, each.term.start)]
        yield *each.term, *each[1:], each.excess_mw, branches.name_of(each.element), branches.name_of(each.contingency)


@report("feasibility", COLUMNS, audience="network", takes="network auction on month first last")
def feasibility(view: View, query: Query) -> Iterator[tuple[object, ...]]:
    """The limits that outstanding rights overload, on --network or on an --auction's. Empty if they are feasible."""
    return overload_rows(view, query, lots(view.books, during=tested_term(query), kinds=FIXED))
