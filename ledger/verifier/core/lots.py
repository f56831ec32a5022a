"""Sums of MW, day by day and in each class of hour."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from itertools import pairwise

from ledger.format.lots import Holding, Lot
from ledger.format.terms import DAY, Term
from ledger.verifier.core.arithmetic import ZERO
from ledger.verifier.core.calendar import CLASSES
from ledger.verifier.core.verdicts import Inconsistent


def opposite(lots: Iterable[Lot]) -> list[Lot]:
    return [lot.times(-1) for lot in lots]


def within(lots: Iterable[Lot], term: Term, hours: str = "all") -> list[Lot]:
    """The parts that fall in these days and hours."""
    return [
        lot._replace(
            start=max(lot.start, term.start), end=min(lot.end, term.end), hours=lot.hours if hours == "all" else hours
        )
        for lot in lots
        if lot.start <= term.end and term.start <= lot.end and (hours == "all" or lot.hours in ("all", hours))
    ]


def levels(lots: Iterable[Lot], term: Term, hours: str = "all") -> Iterator[tuple[Term, str, Decimal]]:
    """The total MW of the lots, for each class of hour and each run of days over which that total is the same."""
    inside = within(lots, term)
    for each in CLASSES[hours]:
        changes: defaultdict[date, Decimal] = defaultdict(Decimal)
        for lot in inside:
            if each in CLASSES[lot.hours]:
                changes[lot.start] += lot.mw
                changes[lot.end + DAY] -= lot.mw
        mw = ZERO
        for start, following in pairwise(sorted({term.start, term.end + DAY, *filter(changes.get, changes)})):
            mw += changes[start]
            yield Term(start, following - DAY), each, mw


def least(lots: Iterable[Lot], term: Term, hours: str = "all") -> Decimal:
    """The MW that the lots together hold in every one of these hours."""
    return min((mw for _, _, mw in levels(lots, term, hours)), default=ZERO)


def most(lots: Iterable[Lot], term: Term, hours: str = "all") -> Decimal:
    return max((mw for _, _, mw in levels(lots, term, hours)), default=ZERO)


def span(lots: Iterable[Lot]) -> Term:
    """From the first day of any of them through the last."""
    if not (terms := [lot.term for lot in lots]):
        raise Inconsistent("it moves no MW")
    return Term(min(each.start for each in terms), max(each.end for each in terms))


def by_holding(lots: Iterable[Lot]) -> dict[Holding, list[Lot]]:
    """In the order in which each holding first appears."""
    found = defaultdict(list)
    for lot in lots:
        found[lot.holding].append(lot)
    return dict(found)


def net(lots: Iterable[Lot]) -> list[Lot]:
    """Each holding's sum, as lots that do not overlap. Nothing is left of MW that cancel."""
    sums: list[Lot] = []
    for parts in by_holding(lots).values():
        if len(parts) == 1:
            sums += parts if parts[0].mw else ()
            continue
        runs: dict[tuple[Term, Decimal], str] = {}
        for term, hours, mw in levels(parts, span(parts)):
            if mw:
                runs[term, mw] = "all" if (term, mw) in runs else hours
        for (term, mw), hours in sorted(runs.items()):
            sums.append(parts[0]._replace(start=term.start, end=term.end, hours=hours, mw=mw))
    return sums


def difference(lots: Iterable[Lot], others: Iterable[Lot]) -> list[Lot]:
    """Empty if both come to the same MW of the same holdings, in every hour."""
    return net([*lots, *opposite(others)])
