"""Which networks a feasibility test is made on."""

import re
from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import NamedTuple

from domain.core.api import DAY, Books, Term, require, unknown
from domain.core.values import MONTH
from domain.network.events import NetworkLoaded
from domain.network.state import NetworkPoints, Points


class NetworkChoice(NamedTuple):
    """A decision at this position, about these days, was tested on these networks, by season."""

    position: int
    chosen_at: datetime
    """An Incremental award's networks were chosen when it was made, however late it was accepted."""
    term: Term
    networks: dict[str, str]
    auction: str | None = None


def networks_for(books: Books, given: str | dict[str, str] | None = None, auction: str | None = None) -> dict[str, str]:
    """Give the networks to test on, by season, and by month where one differs. A ledger with no network has none.

    They are those given, or else the auction's own, or else those of the latest auction or accepted Incremental award,
    or else the one last loaded.
    """
    if given is not None:
        return _named(books, given)
    choices = [each for each in books.rules.network_choices(books) if each.networks]
    if choices:
        own = [each for each in choices if auction and each.auction == auction]
        return max(own or choices, key=lambda each: each.position).networks
    loaded = books.latest(NetworkLoaded)
    return _named(books, loaded.event.network) if loaded else {}


def latest_networks_by_days(books: Books, term: Term) -> Iterator[tuple[Term, dict[str, str]]]:
    """Split a term into runs of days, each with the networks of the latest decision about it, if there was one."""
    choices = [each for each in books.rules.network_choices(books) if each.networks]
    choices.sort(key=lambda each: (each.chosen_at, each.position), reverse=True)
    for days in term.split(day for each in choices for day in (each.term.start, each.term.end + DAY)):
        yield days, next((each.networks for each in choices if each.term.covers(days)), {})


def points_on(books: Books, networks: Mapping[str, str]) -> set[str]:
    """Give the points that every one of these networks has."""
    current, by_network = books[Points].current, books[NetworkPoints].by_network
    return set.intersection(*({current(key) for key in by_network[name]} for name in networks.values()))


def _named(books: Books, network: str | dict[str, str]) -> dict[str, str]:
    networks = {"summer": network, "winter": network} if isinstance(network, str) else network
    problem = "network takes one name, or names for summer and winter and perhaps for months such as 2017-12"
    require({each for each in networks if not re.match(MONTH, each)} == {"summer", "winter"}, problem)
    for name in networks.values():
        if name not in books[NetworkPoints].by_network:
            raise unknown("network", name, books[NetworkPoints].by_network)
    return networks
