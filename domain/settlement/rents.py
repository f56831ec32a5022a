"""Congestion Rent goes to the Primary Holder of each hour, whoever owns the TCC (2000 edition, 9.1)."""

from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from domain.core.api import Books, Movement, Term, cents
from domain.holdings.kinds import RENT_EARNING
from domain.holdings.lots import lots, movements, net
from domain.settlement.congestion import Congestion, PathCongestion
from domain.settlement.totals import held_during


class Rent(NamedTuple):
    """This is the rent of one run of days with the same MW."""

    lot: Movement
    congestion: PathCongestion
    amount: Decimal


def congestion_rent(mw: Decimal, congestion: PathCongestion) -> Decimal:
    """Each hour pays MW x (congestion at the POW - congestion at the POI), which may be negative (19.9.2)."""
    return mw * congestion.per_mw


def rents(congestion: Congestion, earning: Iterable[Movement]) -> Iterator[Rent]:
    """A Primary Holder's rent on a TCC is rounded once. If its MW vary, the runs add up to that rounded sum."""
    earned: dict[tuple[str, str], Decimal] = {}
    for lot, term in held_during(earning, congestion.term):
        on_path = congestion.on_path(lot.poi, lot.pow, term, lot.hours)
        rent = congestion_rent(lot.mw, on_path)
        line = (lot.primary_holder, lot.tcc)
        if line in earned:
            amount = cents(earned[line] + rent) - cents(earned[line])
            earned[line] += rent
        else:
            amount = cents(rent)
            earned[line] = rent
        yield Rent(lot, on_path, amount)


def by_primary_holder(moved: Iterable[Movement]) -> list[Movement]:
    """Give the lots that earn rent, summed over owners and kinds, which make no difference to it."""
    return net(each._replace(kind="", owner="") for each in moved if each.kind in RENT_EARNING)


def earning_lots(books: Books, term: Term, tcc: str | None = None) -> list[Movement]:
    moved = movements(books, tcc=tcc, during=term, kinds=RENT_EARNING)
    return by_primary_holder(each.movement for each in moved)


def lots_earning_rent(books: Books, day: date) -> list[Movement]:
    return lots(books, during=Term(day, day), kinds=RENT_EARNING)
