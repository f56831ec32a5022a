"""Net Congestion Rent: what the energy market collected and TCCs were not paid goes to the owners (Attachment N)."""

from collections.abc import Iterator, Mapping
from decimal import Decimal

from domain.accounts.actions import RecordCongestionRevenue
from domain.accounts.events import CongestionRevenueRecorded, NetCongestionRentSettled
from domain.auctions.opening import check_shares
from domain.core.api import Books, Entry, Event, Posting, Record, cents, decides, require, split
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
    return books.latest(CongestionRevenueRecorded, ref=month)


@decides(RecordCongestionRevenue)
def record_congestion_revenue(action: RecordCongestionRevenue, books: Books) -> Iterator[Event]:
    check_shares(books, action.shares)
    earlier = revenue_of(books, action.month)
    if earlier and earlier.event.amount == action.amount and earlier.event.shares == action.shares:
        books.notes.append(f"skipped the congestion revenue of {action.month}: it is already recorded")
        return
    require(action.month not in books[Months].final, f"{action.month} is final (19.9.6)", "final")
    problem = f"other congestion revenue is recorded for {action.month}; to replace it, give a reason"
    require(earlier is None or action.reason, problem, "duplicate")
    yield CongestionRevenueRecorded.based_on(
        action, amount=cents(action.amount), reason=action.reason if earlier else None
    )


def revenue_inputs(books: Books, month: str, after: int) -> Iterator[int]:
    return (record.position for record in books.records(CongestionRevenueRecorded, ref=month, after=after))


def net_congestion_rent_entries(books: Books, so_far: MonthSettlement) -> Iterator[Entry]:
    """Once the revenue is recorded, these postings leave the month's rent account at zero."""
    revenue = revenue_of(books, so_far.month)
    if revenue is None:
        return
    collected = revenue.event.amount
    rent = _total_due(books, so_far, CONGESTION_RENT)
    outage_charges = cents(-_total_due(books, so_far, OUTAGE_CHARGE))
    net = net_congestion_rent(collected, outage_charges, rent)
    postings = (
        *_differences(books, revenue, CONGESTION_REVENUE, {ENERGY_MARKET: -collected}),
        *_differences(books, revenue, NET_CONGESTION_RENT, split(net, revenue.event.shares)),
    )
    if postings:
        yield NetCongestionRentSettled(
            month=so_far.month,
            revenue=revenue.position,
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
    books: Books, revenue: Record[CongestionRevenueRecorded], kind: ChargeKind, due: Mapping[str, Decimal]
) -> Iterator[Posting]:
    lines = {(participant, ""): amount for participant, amount in due.items()}
    for difference in differences(books, revenue.event.month, kind, lines):
        yield difference.posting(SECTION, causes=(revenue.position,))
