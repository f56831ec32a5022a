"""Settling a month, and resettling it: a second settlement posts only the differences."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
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
from domain.settlement.changes import changed_tccs, priced_since
from domain.settlement.congestion import Congestion
from domain.settlement.events import MonthSettled, RentSettled, month_scope
from domain.settlement.rents import Rent, by_primary_holder, rents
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


@dataclass(frozen=True)
class MonthSettlement:
    """This is a month's settlement, as far as its steps have worked it out."""

    month: str
    congestion: Congestion
    tccs: Collection[str] | None
    """Only these TCCs' rents are worked out. None stands for all."""
    entries: list[Entry] = field(default_factory=list)


@decides(SettleMonth)
def settle_month(action: SettleMonth, books: Books) -> Iterator[Event]:
    if action.month in books[Months].final:
        books.notes.append(f"{action.month} is final, so it is not settled again (19.9.6)")
        return
    yield from settlement(books, action.month, unposted(books, action.month), action.reason)


def settlement(books: Books, month: str, entries: Sequence[Entry], reason: str | None) -> Iterator[Event]:
    is_resettlement = month in books[Months].settled
    if is_resettlement and not entries:
        return
    if not entries and month > month_of(max(books.at, books.now).date()):
        # A slip in the year would otherwise leave a month that is stale from its first TCC until its last price.
        books.notes.append(f"{month} has not begun, and has nothing to settle")
        return
    reason = (reason or _why_resettled(books, month)) if is_resettlement else None
    yield from entries
    yield MonthSettled(month=month, entry_count=len(entries), reason=reason, edition=RULEBOOK)


def _why_resettled(books: Books, month: str) -> str:
    """Everyone affected reads this. Prices are public, but another's transfer is not, so only they are named."""
    later = map(books.record, priced_since(books, month, books[Months].settled[month]))
    corrections = [each.event for each in later if each.event.reason]
    if not corrections:
        return "holdings, outages or revenue of the month were recorded or corrected after it was settled"
    reasons = "; ".join(dict.fromkeys(each.reason or "" for each in corrections))
    return f"the Day-Ahead prices of {spell_days(each.day for each in corrections)} were corrected: {reasons}"


def unposted(books: Books, month: str, tccs: Collection[str] | None = None) -> list[Entry]:
    """Give the entries that would bring the month's charges up to date, if no rent but that of `tccs` has changed."""
    so_far = MonthSettlement(month, Congestion(books, month_term(month)), tccs)
    for entry in books.rules.month_entries(books, so_far):
        so_far.entries.append(entry)
    return so_far.entries


def unposted_since_settled(books: Books, month: str) -> list[Entry]:
    """Give the same entries as `unposted` for a settled month, by working out only the rents that may have changed."""
    return unposted(books, month, changed_tccs(books, month, books[Months].settled[month]))


def rent_entries(books: Books, so_far: MonthSettlement) -> Iterator[Entry]:
    congestion = so_far.congestion
    moved = movements(books, during=congestion.term, kinds=RENT_EARNING, tccs=so_far.tccs)
    earned = list(rents(congestion, by_primary_holder(each.movement for each in moved)))
    require_prices(books, congestion, [rent.lot for rent in earned if rent.congestion.missing_hours])
    runs: defaultdict[Line, list[Rent]] = defaultdict(list)
    for rent in earned:
        runs[rent.lot.primary_holder, rent.lot.tcc].append(rent)
    causes: defaultdict[Line, set[int]] = defaultdict(set)
    for position, movement in moved:
        causes[movement.primary_holder, movement.tcc].add(position)
    due = {line: sum((rent.amount for rent in each), ZERO) for line, each in runs.items()}
    for difference in differences(books, so_far.month, CONGESTION_RENT, due, so_far.tccs):
        line = (difference.participant, difference.tcc)
        # A quantity and a price are shown only where their product is the whole amount.
        only_run = runs[line][0] if len(runs[line]) == 1 and not difference.settled_before else None
        items = {"quantity": only_run.lot.mw, "price": only_run.congestion.per_mw} if only_run else {}
        yield RentSettled.based_on(difference, postings=(difference.posting(RENT_SECTION, causes[line], **items),))


def differences(
    books: Books, month: str, kind: ChargeKind, due: Mapping[Line, Decimal], tccs: Collection[str] | None = None
) -> Iterator[Difference]:
    totals = books.charge_totals("participant", "tcc", month=month, kind=kind.name, tcc=tccs)
    posted = {(participant, tcc or ""): amount for (participant, tcc), amount in totals.items()}
    for participant, tcc in sorted({*due, *posted}):
        total = due.get((participant, tcc), ZERO)
        settled_before = posted.get((participant, tcc), ZERO)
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
