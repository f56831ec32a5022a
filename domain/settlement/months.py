"""Settling a month, settling it again as differences, and making it final."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple

from domain.core.actions import Action
from domain.core.books import Books
from domain.core.calendar import month_term, spell_days
from domain.core.errors import Refused, require
from domain.core.events import Entry, Event, Movement, Posting
from domain.core.money import ZERO
from domain.core.values import Month
from domain.holdings.kinds import RENT_EARNING
from domain.holdings.lots import movements
from domain.network.state import Points
from domain.settlement.congestion import Congestion
from domain.settlement.events import RENT_ACCOUNT, MonthFinalized, MonthSettled, RentSettled, month_scope
from domain.settlement.rents import Rent, by_primary_holder, earning_lots, rents
from domain.settlement.state import Months

RENT_SECTION = "19.9.2; 2000 edition, 9.1"


class Difference(NamedTuple):
    participant: str
    tcc: str
    total: Decimal
    settled_before: Decimal


def differences(books: Books, month: str, kind: str, due: Mapping[tuple[str, str], Decimal]) -> Iterator[Difference]:
    """Where what is due, by participant and TCC, is not what has been posted."""
    posted: defaultdict[tuple[str, str], Decimal] = defaultdict(Decimal)
    for charge in books.charges(month=month, kind=kind):
        posted[charge.posting.participant, charge.posting.tcc or ""] += charge.posting.amount
    for line in sorted({*due, *posted}):
        if due.get(line, ZERO) != posted[line]:
            yield Difference(*line, due.get(line, ZERO), posted[line])


def require_prices(books: Books, congestion: Congestion, unpriced: Sequence[Movement]) -> None:
    """A missing price is never zero."""
    missing: defaultdict[str, set[date]] = defaultdict(set)
    for lot in unpriced:
        for point in (lot.poi, lot.pow):
            missing[books[Points].name(point)].update(congestion.missing_days(point, lot.term, lot.hours))
    points: defaultdict[str, list[str]] = defaultdict(list)
    for point, days in sorted(missing.items()):
        if days:
            points[spell_days(days)].append(point)
    if points:
        raise Refused(
            *(f"Day-Ahead prices are missing on {days} at {', '.join(names)}" for days, names in points.items())
        )


def rent_entries(books: Books, month: str, congestion: Congestion) -> Iterator[Entry]:
    runs: defaultdict[tuple[str, str], list[Rent]] = defaultdict(list)
    for rent in rents(congestion, earning_lots(books, congestion.term)):
        runs[rent.lot.primary_holder, rent.lot.tcc].append(rent)
    require_prices(
        books, congestion, [rent.lot for each in runs.values() for rent in each if rent.congestion.missing_hours]
    )
    causes: defaultdict[tuple[str, str], set[int]] = defaultdict(set)
    for position, each in movements(books, during=congestion.term, kinds=RENT_EARNING):
        causes[each.primary_holder, each.tcc].add(position)
    due = {line: sum((rent.amount for rent in each), ZERO) for line, each in runs.items()}
    for participant, tcc, total, before in differences(books, month, "congestion_rent", due):
        parts = runs[participant, tcc]
        single = parts[0] if len(parts) == 1 and not before else None
        posting = Posting(
            participant=participant,
            account=RENT_ACCOUNT,
            kind="congestion_rent",
            amount=total - before,
            section=RENT_SECTION,
            quantity=single.lot.mw if single else None,
            price=single.congestion.per_mw if single else None,
            month=month,
            tcc=tcc,
            causes=tuple(sorted(causes[participant, tcc])),
            final_with=month_scope(month),
        )
        yield RentSettled(
            month=month, participant=participant, tcc=tcc, total=total, settled_before=before, postings=(posting,)
        )


def unposted(books: Books, month: str) -> list[Entry]:
    return list(books.rules.month_entries(books, month, Congestion(books, month_term(month))))


class SettleMonth(Action):
    """Post a month's Congestion Rents and outage charges. Settling again posts only the differences."""

    repeatable = True

    action: Literal["settle_month"] = "settle_month"
    month: Month

    def decide(self, books: Books) -> Iterator[Event]:
        entries = unposted(books, self.month)
        require(not entries or self.month not in books[Months].final, f"{self.month} is final (19.9.6)")
        yield from entries
        if entries or self.month not in books[Months].settled:
            yield MonthSettled(month=self.month, entry_count=len(entries))


class FinalizeMonth(Action):
    """Make a settled month final. From then on, whatever would change its rents is refused."""

    action: Literal["finalize_month"] = "finalize_month"
    month: Month

    def decide(self, books: Books) -> Iterator[Event]:
        require(self.month not in books[Months].final, f"{self.month} is already final")
        require(self.month in books[Months].settled, f"{self.month} has not been settled: run settle_month first")
        require(not unposted(books, self.month), f"{self.month} has changed since it was settled: settle_month again")
        yield MonthFinalized(month=self.month)


def final_months_keep_their_rents(books: Books, moved: Sequence[Movement]) -> Iterator[str]:
    final = {month: month_term(month) for month in sorted(books[Months].final)}
    for lot in by_primary_holder(moved) if final else ():
        for month, term in final.items():
            if lot.term.overlap(term):
                yield f"{month} is final, and this would change {lot.primary_holder}'s rent on {lot.tcc} in it (19.9.6)"
                return
