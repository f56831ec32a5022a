"""The corrections and late facts that change the rights which a decision saw."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator

from domain.core.api import Books, BooksAsFirstSeen, Event, Movement, Term
from domain.core.history import MovementFilter
from domain.core.staleness import InputsSince
from domain.holdings.kinds import RENT_EARNING
from domain.holdings.legs import bypassing
from domain.holdings.lots import net, with_current_points
from domain.incremental.first_seen import steps_seen_since
from domain.incremental.state import Expansions
from domain.network.choice import points_on
from domain.network.state import Points


def rights_seen_since(
    books: Books,
    made: int,
    term: Term,
    is_own: Callable[[Event], bool] = lambda event: False,
    title_matters: Callable[[str], bool] = lambda tcc: False,
) -> InputsSince:
    """The inputs are the events that change the rights of a term, as the decision that was `made` there sees them.

    A change of owner alone leaves the flows as they were. It is an input only for a TCC whose title matters.
    """

    def untitled(lot: Movement) -> Movement:
        keeps_title = lot.kind not in RENT_EARNING or title_matters(lot.tcc)
        return lot if keeps_title else lot._replace(owner="", primary_holder="")

    def flows(lots: list[Movement]) -> list[Movement]:
        return net(map(untitled, lots))

    def inputs_since(after: int) -> Iterator[int]:
        moved: defaultdict[int, list[Movement]] = defaultdict(list)
        for position, lot in books.movements(MovementFilter(during=term, after=after)):
            moved[position].append(lot.within(term))
        if not moved and max(books[Expansions].changed_at, default=0) <= after:
            return
        seen = BooksAsFirstSeen(books, made)
        yield from steps_seen_since(seen, after)
        changing = [position for position, lots in moved.items() if flows(lots) and seen.counts(position)]
        others = [position for position in changing if not is_own(books.record(position).event)]
        # A rerun that gave the same awards again changed nothing.
        if flows([lot for position in others for lot in moved[position]]):
            yield from others

    return inputs_since


def known_to(books: Books, networks: Collection[str], inputs: InputsSince) -> InputsSince:
    """Leave out the rights at points that the networks lack. Their flows cannot be known, so they change no test."""

    def has_flows(position: int) -> bool:
        moved = books.record(position).event.moved()
        if not (moved and networks):
            return True
        present = points_on(books, {name: name for name in networks})
        flowing = bypassing(books, (with_current_points(books[Points], lot) for lot in moved), present)
        return any(present.issuperset(lot.path) for lot in flowing)

    return lambda after: filter(has_flows, inputs(after))
