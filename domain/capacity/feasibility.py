"""The Simultaneous Feasibility Test by itself: which limits a set of rights overloads (19.9.7)."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from domain.auctions.opening import networks_named
from domain.auctions.state import Auctions
from domain.core.books import Books
from domain.core.calendar import CLASSES, Hours, Term
from domain.core.errors import Refused, require
from domain.core.events import Movement
from domain.core.money import tidy
from domain.network.state import NetworkPoints
from domain.network.study import study_of


class Overload(NamedTuple):
    """An overload is one element's worst case. Its MW are signed by direction."""

    term: Term
    hours: Hours
    element: str
    contingency: str
    limit_mw: Decimal
    flow_mw: Decimal

    @property
    def excess_mw(self) -> Decimal:
        return tidy(abs(self.flow_mw - self.limit_mw))


def networks_to_test(books: Books, network: str | None, auction: str | None) -> Mapping[str, str]:
    """Give the network that is named, or an auction's, or the only one that the ledger has."""
    require(not (network and auction), "give either --network or --auction")
    if auction:
        networks = books[Auctions].named(auction).opened.networks
        require(networks, f"auction {auction} has no network", "missing_data")
        return networks
    known = sorted(books[NetworkPoints].by_network)
    require(known, "the ledger has no network to test on: record one with load_network", "missing_data")
    if network is None and len(known) > 1:
        raise Refused(f"give --auction, or --network with one of {', '.join(known)}")
    return networks_named(books, network or known[0])


def overloads(books: Books, networks: Mapping[str, str], rights: Sequence[Movement]) -> list[Overload]:
    """Test the whole time in which any of the rights runs."""
    if not rights:
        return []
    term = Term(min(each.start for each in rights), max(each.end for each in rights))
    classes: tuple[Hours, ...] = ("all",) if all(each.hours == "all" for each in rights) else CLASSES["all"]
    found = []
    for hours in classes:
        dated = study_of(books, networks, [term], rights, hours)
        for limit in books.services.checker().overloads(dated.study):
            overload = Overload(
                term=dated.terms[limit.stretch],
                hours=hours,
                element=limit.element,
                contingency=limit.contingency,
                limit_mw=_mw(limit.direction * limit.limit_mw),
                flow_mw=_mw(limit.direction * limit.flow_mw),
            )
            found.append(overload)
    return sorted(found)


def _mw(flow: float) -> Decimal:
    return tidy(Decimal(f"{flow:.4f}"))
