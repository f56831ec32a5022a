"""An award is studied on the network of its own time, with every Expansion that came before it (19.2.4.5).

Otherwise two Expanders could each be awarded the same Transfer Capability.
"""

from collections.abc import Iterator
from datetime import date

from domain.core.api import Books, Season, require
from domain.incremental.events import Networks
from domain.incremental.expansion import Award, Expansion, awards
from domain.incremental.first_seen import corrected_versions
from domain.network.events import NetworkLoaded
from domain.network.networks import network_named
from solver.api import Network


def require_current_study(
    books: Books, expansion: Expansion, in_service: date, before: Networks, chosen_at: int
) -> None:
    """`chosen_at` is the position at which the networks `before` were named: the estimate's, or the award's own."""
    earlier = sorted(_earlier_awards(books, expansion, in_service), key=lambda award: award.place)
    for season, network in before.items():
        for award in earlier:
            require(
                not _leaves_out(books, network, season, award, earlier[-1], chosen_at),
                f"the network {network} predates the Expansion {award.expansion.name}, so the study must be renewed: "
                f"give `before` and `after` networks that both have {award.expansion.name} in service (19.2.4.5)",
                "stale",
            )


def _earlier_awards(books: Books, expansion: Expansion, in_service: date) -> Iterator[Award]:
    """Give the other Expansions' awards that were accepted, or still may be."""
    for award in awards(books):
        if not award.gives_way_to(expansion.name, in_service) and (award.shares or award.unaccepted()):
            yield award


def _leaves_out(books: Books, network: str, season: Season, award: Award, latest: Award, chosen_at: int) -> bool:
    model = network_named(books, network).event.model
    if _is_the_studied_model(books, model, award, award.made.before.get(season)):
        return True
    if _is_the_studied_model(books, model, latest, latest.made.after.get(season)):
        return False
    # A corrected limit does not make a network a newer model of the system.
    loads = books.records(NetworkLoaded, ref=network, after=award.place)
    renewed = any(load.event.reason is None for load in loads)
    return chosen_at < award.place and not renewed


def _is_the_studied_model(books: Books, model: Network, award: Award, network: str | None) -> bool:
    """Say whether the model has the branches and interfaces of that network, as it was at the award or corrected."""
    versions = [each.event.model for each in corrected_versions(books, network, award.place)] if network else []
    return any(model.case == each.case and model.interfaces == each.interfaces for each in versions)
