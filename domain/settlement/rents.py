"""Congestion Rent goes to the Primary Holder of each hour, whoever owns the TCC (2000 edition, 9.1)."""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import NamedTuple

from domain.books import Books
from domain.calendar import Term
from domain.events import Movement
from domain.holdings.kinds import RENT_EARNING
from domain.holdings.lots import movements, net
from domain.money import ZERO, cents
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
    first, last = congestion.term
    exact: dict[tuple[str, str], Decimal] = {}
    for lot in earning:
        if lot.start <= last and first <= lot.end:
            term = Term(max(first, lot.start), min(last, lot.end))
            on_path = congestion.on_path(lot.poi, lot.pow, term, lot.hours)
            before = exact.get(line := (lot.primary_holder, lot.tcc), ZERO)
            exact[line] = after = before + lot.mw * on_path.per_mw
            yield Rent(Movement(*lot[:6], *term, *lot[8:]), on_path, cents(after) - (before and cents(before)))
