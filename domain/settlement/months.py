"""Settling a month, and resettling it: a second settlement posts only the differences."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from domain.core.api import RULEBOOK, ZERO, Books, Entry, Event, Movement, Posting, decides, month_of
from domain.core.calendar import month_term, spell_days
from domain.core.charges import CONGESTION_RENT, ChargeKind
from domain.core.errors import require_none
from domain.holdings.kinds import RENT_EARNING
from domain.holdings.lots import movements
from domain.network.state import Points
from domain.settlement.actions import SettleMonth
from domain.settlement.congestion import Congestion
from domain.settlement.events import DayAheadPricesRecorded, MonthSettled, RentSettled, month_scope
from domain.settlement.rents import Rent, earning_lots, rents
from domain.settlement.state import Months

RENT_SECTION = "19.9.2; 2000 edition, 9.1"

# A month has one line of each kind of charge for each participant and TCC.
Line = tuple[str, str]


class Difference(NamedTuple):
    """This is a line whose total for the month is not what has been posted."""

    month: str
    kind: ChargeKind
    participant: str
    tcc: str
    """It is empty for a charge that is on no TCC."""
    total: Decimal
    settled_before: Decimal

    def posting(self, section: str, causes: Iterable[int], **details: Decimal) -> Posting:
        """Give the posting that brings the line up to date."""
        return Posting.of(
            self.kind,
            self.participant,
            self.total - self.settled_before,
            section,
            month=self.month,
            tcc=self.tcc or None,
            causes=tuple(sorted(causes)),
            final_with=month_scope(self.month),
            **details,
        )


@decides(SettleMonth)
def settle_month(action: SettleMonth, books: Books) -> Iterator[Event]:
    return settlement(books, action.month, action.reason)


def settlement(books: Books, month: str, reason: str | None) -> Iterator[Event]:
    months = books[Months]
    if month in months.final:
        books.notes.append(f"{month} is final, so it is not settled again (19.9.6)")
        return
    entries = unposted(books, month)
    is_resettlement = month in months.settled
    if is_resettlement and not entries:
        return
    reason = (reason or _why_resettled(books, month)) if is_resettlement else None
    yield from entries
    yield MonthSettled(month=month, entry_count=len(entries), reason=reason, edition=RULEBOOK)


def _why_resettled(books: Books, month: str) -> str:
    """Everyone affected reads this. Prices are public, but another's transfer is not, so only they are named."""
    later = books.records(DayAheadPricesRecorded, after=books[Months].settled[month])
    corrections = [each.event for each in later if each.event.reason and month_of(each.event.day) == month]
    if not corrections:
        return "holdings, outages or revenue of the month were recorded or corrected after it was settled"
    reasons = "; ".join(dict.fromkeys(each.reason or "" for each in corrections))
    return f"the Day-Ahead prices of {spell_days(each.day for each in corrections)} were corrected: {reasons}"


def unposted(books: Books, month: str) -> list[Entry]:
    """Give the entries that would bring the month's charges up to date."""
    congestion = Congestion(books, month_term(month))
    return list(books.rules.month_entries(books, month, congestion))


def rent_entries(books: Books, month: str, congestion: Congestion) -> Iterator[Entry]:
    earned = list(rents(congestion, earning_lots(books, congestion.term)))
    require_prices(books, congestion, [rent.lot for rent in earned if rent.congestion.missing_hours])
    runs: defaultdict[Line, list[Rent]] = defaultdict(list)
    for rent in earned:
        runs[rent.lot.primary_holder, rent.lot.tcc].append(rent)
    causes: defaultdict[Line, set[int]] = defaultdict(set)
    for position, movement in movements(books, during=congestion.term, kinds=RENT_EARNING):
        causes[movement.primary_holder, movement.tcc].add(position)
    due = {line: sum((rent.amount for rent in each), ZERO) for line, each in runs.items()}
    for difference in differences(books, month, CONGESTION_RENT, due):
        line = (difference.participant, difference.tcc)
        # A quantity and a price are shown only where their product is the whole amount.
        only_run = runs[line][0] if len(runs[line]) == 1 and not difference.settled_before else None
        items = {"quantity": only_run.lot.mw, "price": only_run.congestion.per_mw} if only_run else {}
        yield RentSettled.based_on(difference, postings=(difference.posting(RENT_SECTION, causes[line], **items),))


def differences(books: Books, month: str, kind: ChargeKind, due: Mapping[Line, Decimal]) -> Iterator[Difference]:
    posted: defaultdict[Line, Decimal] = defaultdict(Decimal)
    for charge in books.charges(month=month, kind=kind.name):
        posting = charge.posting
        posted[posting.participant, posting.tcc or ""] += posting.amount
    for participant, tcc in sorted({*due, *posted}):
        total = due.get((participant, tcc), ZERO)
        settled_before = posted[participant, tcc]
        if total != settled_before:
            yield Difference(month, kind, participant, tcc, total, settled_before)


def require_prices(books: Books, congestion: Congestion, unpriced: Sequence[Movement]) -> None:
    """A missing price is never zero, so the refusal names the days and points that these lots lack."""
    missing_days: defaultdict[str, set[date]] = defaultdict(set)
    for lot in unpriced:
        for point in lot.path:
            missing_days[books[Points].name(point)].update(congestion.missing_days(point, lot.term, lot.hours))
    points_by_days: defaultdict[str, list[str]] = defaultdict(list)
    for point, days in sorted(missing_days.items()):
        if days:
            points_by_days[spell_days(days)].append(point)
    problems = (f"Day-Ahead prices are missing on {days} at {', '.join(at)}" for days, at in points_by_days.items())
    require_none(problems, "missing_data")
