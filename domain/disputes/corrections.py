"""What counts as a correction, and whether it needs a second approver, gives notice, and is reported."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from domain.accounts.events import CongestionRevenueRecorded
from domain.auctions.events import BidCorrected, BidWithdrawn, RoundPriced
from domain.capacity.events import CapacityStep, CapacityStepReversed
from domain.core.api import Books, EntryReversed, Event, Record, month_of
from domain.core.events import DecisionLeftToStand
from domain.fixed_price import events as fixed_price
from domain.network.events import NetworkLoaded
from domain.settlement.events import DayAheadPricesRecorded, MonthSettled

Condition = Callable[[Books, Record[Any]], bool]


class CorrectionTerms(NamedTuple):
    """These are the terms on which one class of event is a correction."""

    subject: Callable[[Any], str]
    """This names what the event corrects."""
    needs_approval: Condition
    """With the controls on, a second person must approve it."""
    gives_notice: Condition
    """Everyone whose dollars or MW its action changes is told (19.9.6)."""
    is_listed: Condition
    """It appears in `report corrections`."""


def _always(books: Books, record: Record[Any]) -> bool:
    return True


def _never(books: Books, record: Record[Any]) -> bool:
    return False


def _with_a_reason(books: Books, record: Record[Any]) -> bool:
    return bool(record.event.reason)


def _loaded_before(books: Books, record: Record[NetworkLoaded]) -> bool:
    return next(books.records(NetworkLoaded, ref=record.event.network)).position < record.position


def _settled_before(books: Books, record: Record[MonthSettled]) -> bool:
    return next(books.records(MonthSettled, ref=record.event.month)).position < record.position


def _replaces_a_result_with_a_reason(books: Books, record: Record[RoundPriced]) -> bool:
    results = books.records(RoundPriced, auction=record.event.auction, round=record.event.round)
    return _with_a_reason(books, record) and next(results).position < record.position


def _unless_of_a_round(books: Books, record: Record[EntryReversed]) -> bool:
    """A round's entries are reversed whenever its result is replaced. The new result says if that is a correction."""
    return record.event.round is None


def _unless_of_a_bill(books: Books, record: Record[EntryReversed]) -> bool:
    """A Fixed Price bill is only ever reversed in the wake of another event, which is judged by itself."""
    return not isinstance(books.record(record.event.reverses).event, fixed_price.FixedPriceEvent)


def _unless_just_withdrawn(books: Books, record: Record[BidCorrected]) -> bool:
    """A bidder that amends its sheet withdraws a bid and states it afresh, as it is free to do in an open round."""
    previous = books.record(record.position - 1).event
    return not (type(previous) is BidWithdrawn and previous.tags() == record.event.tags())


def _tcc(event: Any) -> str:
    return f"TCC {event.tcc}"


def _capacity(event: Any) -> str:
    return f"capacity of auction {event.auction}"


CORRECTIONS: Mapping[type[Event], CorrectionTerms] = {
    EntryReversed: CorrectionTerms(
        lambda event: f"event {event.reverses}" if event.tcc is None else _tcc(event),
        needs_approval=_unless_of_a_bill,
        gives_notice=_unless_of_a_round,
        is_listed=_unless_of_a_round,
    ),
    RoundPriced: CorrectionTerms(
        lambda event: f"auction {event.auction} round {event.round}",
        needs_approval=_with_a_reason,
        gives_notice=_with_a_reason,
        is_listed=_replaces_a_result_with_a_reason,
    ),
    MonthSettled: CorrectionTerms(
        lambda event: f"month {event.month}",
        needs_approval=_never,
        gives_notice=_with_a_reason,
        is_listed=_settled_before,
    ),
    CapacityStep: CorrectionTerms(_capacity, _with_a_reason, _with_a_reason, _with_a_reason),
    CapacityStepReversed: CorrectionTerms(_capacity, _always, _always, _always),
    fixed_price.FixedPriceCorrected: CorrectionTerms(_tcc, _always, _always, _always),
    fixed_price.ExtensionRepriced: CorrectionTerms(_tcc, _always, _always, _always),
    fixed_price.FixedPriceReinstated: CorrectionTerms(_tcc, _always, gives_notice=_never, is_listed=_always),
    fixed_price.RenewalRightRestored: CorrectionTerms(_tcc, _always, gives_notice=_never, is_listed=_always),
    fixed_price.FixedPricePaymentRefunded: CorrectionTerms(_tcc, _always, gives_notice=_never, is_listed=_never),
    DecisionLeftToStand: CorrectionTerms(lambda event: event.scope, _always, _never, _always),
    # These correct an input. The notices go out with the rerun or the resettlement that follows.
    BidCorrected: CorrectionTerms(
        lambda event: f"bid {event.bid} in auction {event.auction} round {event.round}",
        needs_approval=_unless_just_withdrawn,
        gives_notice=_never,
        is_listed=_with_a_reason,
    ),
    NetworkLoaded: CorrectionTerms(lambda event: f"network {event.network}", _loaded_before, _never, _with_a_reason),
    DayAheadPricesRecorded: CorrectionTerms(
        lambda event: f"Day-Ahead prices of {month_of(event.day)}", _with_a_reason, _never, _with_a_reason
    ),
    CongestionRevenueRecorded: CorrectionTerms(
        lambda event: f"congestion revenue of {event.month}", _with_a_reason, _never, _with_a_reason
    ),
}
_NO_CORRECTION = CorrectionTerms(lambda event: "", _never, _never, _never)


def correction_terms(event: Event) -> CorrectionTerms:
    """Give the terms of the event's class, or else those of its nearest base class."""
    return next((CORRECTIONS[base] for base in type(event).__mro__ if base in CORRECTIONS), _NO_CORRECTION)
