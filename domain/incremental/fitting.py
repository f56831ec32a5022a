"""How many of some Incremental TCCs fit beside the outstanding rights, day by day (19.9.7)."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from decimal import Decimal

from domain.core.api import DAY, Books, Movement, Term, span_of
from domain.holdings.kinds import FIXED
from domain.holdings.legs import on_networks
from domain.holdings.lots import lots, net
from domain.incremental.portfolios import during
from domain.network.feasibility import added_overloads


def fitting(books: Books, networks: Mapping[str, str], wanted: Sequence[Movement]) -> list[Movement]:
    """Where they do not all fit, every path is held to the same number of whole MW."""
    if not wanted or on_networks(books, networks, wanted) != list(wanted):
        return list(wanted)
    term = span_of(lot.term for lot in wanted)
    rights = on_networks(books, networks, lots(books, during=term, kinds=FIXED))

    def overloads(asked: Sequence[Movement]) -> bool:
        return bool(added_overloads(books, networks, rights, asked))

    def most_that_fit(span: Term) -> list[Movement]:
        asked = during(wanted, span)
        if not overloads(asked):
            return asked
        caps_mw = range(1, int(max(lot.mw for lot in asked)) + 1)
        return _capped(asked, bisect_left(caps_mw, True, key=lambda mw: overloads(_capped(asked, mw))))

    if not overloads(wanted):
        return list(wanted)
    changing = (*rights, *books.rules.promised_rights(books), *wanted)
    first_days = {day for lot in changing for day in (lot.start, lot.end + DAY)}
    if len(set(networks.values())) > 1:
        first_days.update(month.start for month in term.months())
    return net(lot for span in term.split(first_days) for lot in most_that_fit(span))


def _capped(asked: Sequence[Movement], mw: int) -> list[Movement]:
    return [lot._replace(mw=min(lot.mw, Decimal(mw))) for lot in asked]
