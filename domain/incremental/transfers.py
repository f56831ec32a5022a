"""The limits on transferring a final award, and the ways to transfer or assign all of it (19.2.4.8)."""

from collections.abc import Iterator, Sequence

from domain.core.api import Books, Movement, Term, span_of
from domain.holdings.kinds import Channel
from domain.holdings.lots import lots
from domain.incremental.expansion import Award, award_of
from domain.incremental.portfolios import beyond


def is_single_path(award: Award) -> bool:
    """The units of one Generator count as one point (19.2.4.8.2)."""
    current = award.expansion.points.current
    generator = {current(unit): units for units in award.made.generator_units for unit in units}
    paths = (award.expansion.path_of(each) for each in award.made.quantities if each.mw)
    return len({tuple(generator.get(point, point) for point in path) for path in paths}) == 1


def held_by(books: Books, award: Award, owner: str, term: Term) -> list[Movement]:
    return [lot for tcc in award.made.tccs for lot in lots(books, tcc=tcc, during=term) if lot.owner == owner]


def all_or_none(award: Award) -> str:
    return f"the award for {award.expansion.name} has several paths, which are transferred all together or not at all"


def several_paths_go_together(books: Books, lot: Movement, channel: Channel) -> Iterator[str]:
    award = award_of(books, lot.tcc) if lot.kind == "incremental" and channel != "auction" else None
    if award and not is_single_path(award):
        yield f"{all_or_none(award)}: use transfer_incremental (19.2.4.8.1)"


def only_the_expander_sells_a_part(books: Books, sold: Sequence[Movement]) -> Iterator[str]:
    for tcc, seller in dict.fromkeys((lot.tcc, lot.owner) for lot in sold if lot.kind == "incremental"):
        if award := award_of(books, tcc):
            part = [lot for lot in sold if lot.tcc in award.made.tccs]
            held = held_by(books, award, seller, span_of(lot.term for lot in part))
            is_expander = all(lot.primary_holder == seller == award.expansion.expander for lot in part)
            if not is_expander and beyond(held, part):
                yield (
                    f"only the Expander, as Primary Holder, may transfer a part of the Incremental TCCs for "
                    f"{award.expansion.name}; {seller} may transfer all of its own (19.2.4.8)"
                )
