"""Net Congestion Rent: what the energy market collected and TCCs were not paid goes to the owners (Attachment N)."""

from collections.abc import Iterator, Mapping
from decimal import Decimal

from domain.accounts.actions import RecordCongestionRevenue
from domain.accounts.events import CongestionRevenueRecorded, NetCongestionRentSettled
from domain.auctions.opening import check_shares
from domain.core.api import (
    Books,
    Entry,
    EntryReversed,
    Event,
    Posting,
    Record,
    Refused,
    cents,
    decides,
    require,
    split,
    undoes,
)
from domain.core.charges import CONGESTION_RENT, CONGESTION_REVENUE, NET_CONGESTION_RENT, OUTAGE_CHARGE, ChargeKind
from domain.core.money import NO_CENTS
from domain.participants.state import ENERGY_MARKET
from domain.settlement.months import MonthSettlement, differences
from domain.settlement.state import Months

SECTION = "Attachment N, 20.2"


def net_congestion_rent(collected: Decimal, outage_charges: Decimal, rent: Decimal) -> Decimal:
    """It is what the energy market collected, plus outage charges, less the rent paid (Attachment N, 20.2)."""
    return collected + outage_charges - rent


def revenue_of(books: Books, month: str) -> Record[CongestionRevenueRecorded] | None:
    """Give the month's revenue in force."""
    return max(_standing(books, month), key=lambda each: each.position, default=None)


def revenue_by_month(books: Books) -> dict[str, Decimal]:
    return {each.event.month: each.event.amount for each in _standing(books)}


def _standing(books: Books, month: str | None = None) -> Iterator[Record[CongestionRevenueRecorded]]:
    recorded = books.records(CongestionRevenueRecorded, ref=month)
    return (each for each in recorded if not books.reversal_of(each.position))


@decides(RecordCongestionRevenue)
def record_congestion_revenue(action: RecordCongestionRevenue, books: Books) -> Iterator[Event]:
    check_shares(books, action.shares)
    earlier = revenue_of(books, action.month)
    if earlier and earlier.event.amount == action.amount and earlier.event.shares == action.shares:
        books.notes.append(f"skipped the congestion revenue of {action.month}: it is already recorded")
        return
    _require_not_final(books, action.month)
    problem = f"other congestion revenue is recorded for {action.month}; to replace it, give a reason"
    require(earlier is None or action.reason, problem, "duplicate")
    yield CongestionRevenueRecorded.based_on(
        action, amount=cents(action.amount), reason=action.reason if earlier else None
    )


@undoes(CongestionRevenueRecorded)
def reverse_revenue(record: Record[CongestionRevenueRecorded], books: Books, reason: str) -> Iterator[Event]:
    _require_not_final(books, record.event.month)
    yield EntryReversed.of(record, reason)


def _require_not_final(books: Books, month: str) -> None:
    if month in books[Months].final:
        without = "" if revenue_of(books, month) else ". It became final with no revenue, and no other month needs it"
        raise Refused(f"{month} is final (19.9.6){without}", code="final")


def require_revenue(books: Books, month: str) -> None:
    """A ledger that keeps the rent account needs each month's revenue, which a final month can no longer take."""
    problem = f"{month} cannot be final without its revenue: record_congestion_revenue, then settle_month"
    require(revenue_of(books, month) or not any(_standing(books)), problem, "missing_data")


def revenue_inputs(books: Books, month: str, after: int) -> Iterator[int]:
    for position, its_month in books.refs(CongestionRevenueRecorded).items():
        if its_month == month:
            if position > after:
                yield position
            yield from (each.position for each in books.records(EntryReversed, ref=str(position), after=after))


def net_congestion_rent_entries(books: Books, so_far: MonthSettlement) -> Iterator[Entry]:
    """Once the revenue is recorded, these postings leave the month's rent account at zero."""
    month = so_far.month
    last_input = max(revenue_inputs(books, month, 0), default=None)
    if last_input is None:
        return
    rent = _total_due(books, so_far, CONGESTION_RENT)
    outage_charges = cents(-_total_due(books, so_far, OUTAGE_CHARGE))
    if revenue := revenue_of(books, month):
        cause, collected = revenue.position, revenue.event.amount
        net = net_congestion_rent(collected, outage_charges, rent)
        shared = split(net, revenue.event.shares)
    else:
        # The revenue was reversed, so whatever was posted from it is taken back.
        cause, collected, net, shared = last_input, NO_CENTS, NO_CENTS, {}
    postings = (
        *_differences(books, month, CONGESTION_REVENUE, {ENERGY_MARKET: -collected}, cause),
        *_differences(books, month, NET_CONGESTION_RENT, shared, cause),
    )
    if postings:
        yield NetCongestionRentSettled(
            month=month,
            revenue=cause,
            collected=collected,
            outage_charges=outage_charges,
            rent=rent,
            net=net,
            postings=postings,
        )


def posted_for(books: Books, month: str, kind: ChargeKind) -> Decimal:
    return sum(books.charge_totals(month=month, kind=kind.name).values(), NO_CENTS)


def _total_due(books: Books, so_far: MonthSettlement, kind: ChargeKind) -> Decimal:
    unposted = (posting.amount for entry in so_far.entries for posting in entry.postings if posting.kind == kind.name)
    return sum(unposted, posted_for(books, so_far.month, kind))


def _differences(
    books: Books, month: str, kind: ChargeKind, due: Mapping[str, Decimal], cause: int
) -> Iterator[Posting]:
    lines = {(participant, ""): amount for participant, amount in due.items()}
    for difference in differences(books, month, kind, lines):
        yield difference.posting(SECTION, causes=(cause,))
