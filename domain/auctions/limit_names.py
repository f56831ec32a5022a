"""The buses and circuits behind a cleared round's limits, as the networks that it was cleared on named them."""

from datetime import date

from domain.auctions.events import RoundCleared
from domain.auctions.state import Auctions
from domain.core.api import Books, Record
from domain.network.branches import BranchNames
from domain.network.study import network_on
from solver.api import Limit


def networks_cleared_on(books: Books, result: Record[RoundCleared]) -> dict[str, str]:
    """Give the networks by season, as they were before any later amendment."""
    round = books[Auctions].named(result.event.auction).rounds[result.event.round]
    return round.networks_by_season(before=result.position)


class LimitNames:
    def __init__(self, books: Books, result: Record[RoundCleared]) -> None:
        cleared = result.event
        self._stretches = cleared.stretches
        self._networks = networks_cleared_on(books, result)
        loaded = (books.record(position).event for position in cleared.network_positions)
        self._names: dict[str, BranchNames] = {each.network: each.branch_names() for each in loaded}

    def on(self, day: date) -> BranchNames:
        return self._names[network_on(self._networks, day)]

    def legend(self, limit: Limit) -> str:
        """Give the end of a line about the limit, which says what its numbered branches are."""
        names = self.on(self._stretches[limit.stretch].start)
        named = {each: names.name_of(each) for each in (limit.element, limit.contingency)}
        legend = "; ".join(f"{element} is {name}" for element, name in named.items() if name)
        return f" ({legend})" if legend else ""
