"""Congestion Rent goes to the Primary Holder of each hour, whoever owns the TCC (2000 edition, 9.1)."""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import NamedTuple

from domain.core.books import Books
from domain.core.calendar import Term
from domain.core.events import Movement
from domain.core.money import cents
from domain.holdings.kinds import RENT_EARNING
from domain.holdings.lots import movements, net
from domain.settlement.congestion import Congestion, PathCongestion


class Rent(NamedTuple):
    """Of one run of days with the same MW."""

    lot: Movement
    congestion: PathCongestion
    amount: Decimal


def by_primary_holder(moved: Iterable[Movement]) -> list[Movement]:
    """The lots that earn rent, summed over owners and kinds, which make no difference to it."""
    return net(Movement(each.tcc, "", "", *each[3:]) for each in moved if each.kind in RENT_EARNING)


def earning_lots(books: Books, term: Term, tcc: str | None = None) -> list[Movement]:
    return by_primary_holder(each for _, each in movements(books, tcc=tcc, during=term, kinds=RENT_EARNING))


def rents(congestion: Congestion, earning: Iterable[Movement]) -> Iterator[Rent]:
    """A Primary Holder's rent on a TCC is rounded once: where it has several runs, they add up to that."""
    whole, on_path = congestion.term, congestion.on_path
    exact: dict[tuple[str, str], Decimal] = {}
    for lot in earning:
        tcc, _, _, holder, poi, pow, start, end, hours, mw = lot
        if start <= whole[1] and whole[0] <= end:
            term = whole if start <= whole[0] and whole[1] <= end else lot.within(whole).term
            congested = on_path(poi, pow, term, hours)
            before = exact.get((holder, tcc))
            exact[holder, tcc] = after = mw * congested[0] + before if before else mw * congested[0]
            amount = cents(after) - cents(before) if before else cents(after)
            yield Rent(Movement(tcc, "", "", holder, poi, pow, *term, hours, mw), congested, amount)
