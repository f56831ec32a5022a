"""The limits that outstanding rights overload."""

from collections.abc import Sequence
from decimal import Decimal

from domain.auctions.state import Auctions
from domain.core.api import Books, Movement, Term, require, tidy
from domain.holdings.kinds import FIXED
from domain.holdings.lots import lots
from domain.network.choice import networks_for
from domain.network.feasibility import Overload, overloads
from domain.network.networks import network_named
from domain.network.state import NetworkPoints
from domain.network.study import network_on
from projections.reporting import Query, Report, Rows, View

COLUMNS = "start end hours element contingency limit_mw flow_mw excess_mw element_name contingency_name"


def tested_term(query: Query) -> Term | None:
    """None is all time."""
    if query.on and not (query.month or query.first or query.last):
        return Term(query.on, query.on)
    require(not query.on, "give only one of --on, --month, and --from with --to")
    return query.term() if query.month or query.first or query.last else None


def overload_rows(view: View, query: Query, rights: Sequence[Movement]) -> Rows:
    _require_no_doubt_of_the_network(view.books, query)
    networks = networks_for(view.books, query.network, query.auction)
    names = {name: network_named(view.books, name).event.branch_names() for name in set(networks.values())}
    found = (_figures(each) for each in overloads(view.books, networks, rights))
    for term, hours, element, contingency, limit_mw, flow_mw in sorted(found):
        branches = names[network_on(networks, term.start)]
        mw = limit_mw, flow_mw, tidy(abs(flow_mw - limit_mw))
        yield *term, hours, element, contingency, *mw, branches.name_of(element), branches.name_of(contingency)


def _figures(overload: Overload) -> tuple[Term, str, str, str, Decimal, Decimal]:
    """The MW are signed by direction."""
    limit = overload.limit
    limit_mw, flow_mw = (tidy(Decimal(f"{limit.direction * mw:.4f}")) for mw in (limit.limit_mw, limit.flow_mw))
    return overload.term, overload.hours, limit.element, limit.contingency, limit_mw, flow_mw


def _require_no_doubt_of_the_network(books: Books, query: Query) -> None:
    """A report has no note in which to say what was chosen for it, so its reader must choose."""
    require(not (query.network and query.auction), "give either --network or --auction")
    if query.auction:
        has_network = books[Auctions].named(query.auction).opened.networks
        require(has_network, f"auction {query.auction} has no network", "missing_data")
    known = sorted(books[NetworkPoints].by_network)
    require(known, "the ledger has no network to test on: record one with load_network", "missing_data")
    is_clear = query.network or query.auction or len(known) == 1
    require(is_clear, f"give --auction, or --network with one of {', '.join(known)}")


@Report(COLUMNS, audience="network", takes="network auction on month first last")
def feasibility(view: View, query: Query) -> Rows:
    """The limits that outstanding rights overload, on --network or on an --auction's. Empty if they are feasible."""
    return overload_rows(view, query, lots(view.books, during=tested_term(query), kinds=FIXED))
