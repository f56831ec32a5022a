"""What needs two people. The test is on the events' effect, so that it holds for every action and by every route."""

from collections.abc import Iterator

from domain.auctions.events import AuctionAmended, AuctionFinalized
from domain.controls.actions import SetControls
from domain.controls.events import ControlsSet, ProposalApproved
from domain.controls.payouts import payable_by_one_person
from domain.controls.proposals import person
from domain.controls.state import Controls
from domain.core.api import Books, EntryReversed, Event, Record, Refused, decides, dollars, require
from domain.core.calendar import month_term
from domain.core.charges import PAYMENT
from domain.disputes.corrections import is_correction
from domain.disputes.events import DisputeResolved
from domain.fixed_price.events import FixedPriceBilled, FixedPriceFinalized
from domain.holdings.lots import net
from domain.incremental.events import OutageRecorded
from domain.incremental.outages import days_of
from domain.settlement.events import MonthFinalized, MonthSettled
from domain.settlement.state import Months


@decides(SetControls)
def set_controls(action: SetControls, books: Books) -> Iterator[Event]:
    changes = action.model_dump(include={"second_approver", "buyer_confirms"}, exclude_none=True)
    require(changes, "give second_approver or buyer_confirms")
    wanted = ControlsSet.based_on(books[Controls], **changes)
    if wanted != ControlsSet.based_on(books[Controls]):
        yield wanted


def require_approvals(books: Books, position: int) -> None:
    if problem := next(unapproved(books, position), None):
        raise Refused(f"{problem}: use the action propose, or --propose NAME --reason TEXT", code="needs_approval")


def unapproved(books: Books, position: int) -> Iterator[str]:
    """Describe each event added after a position that needs a second approver, and is not part of an approval."""
    added = books.records_after(position)
    controls = books[Controls]
    if any(type(record.event) is ControlsSet for record in added):
        earlier = [each.event for each in books.records(ControlsSet) if each.position <= position]
        in_force = earlier[-1] if earlier else ControlsSet()
    elif controls.second_approver:
        in_force = ControlsSet.based_on(controls)
    else:
        return
    approved_through = 0
    for record in added:
        event = record.event
        if isinstance(event, ProposalApproved) and _is_by_a_second_person(books, record, event):
            approved_through = record.position + event.event_count
        needs_two = in_force.second_approver and record.position > approved_through
        if needs_two and (what := _controlled_as(books, record, in_force)):
            yield f"{what} needs a second approver ({event.summary()})"
        if isinstance(event, ControlsSet):
            in_force = event


def _is_by_a_second_person(books: Books, approval: Record[Event], event: ProposalApproved) -> bool:
    """One operator can both propose a sale and record its buyer's consent."""
    proposed = books.record(books[Controls].proposals[event.proposal].position)
    return person(approval.actor) != person(proposed.actor)


def _controlled_as(books: Books, record: Record[Event], in_force: ControlsSet) -> str | None:
    match event := record.event:
        case ControlsSet() if not event.second_approver or event.buyer_confirms < in_force.buyer_confirms:
            return "a loosening of the controls"
        case AuctionFinalized() | MonthFinalized() | FixedPriceFinalized():
            return "a finalisation"
        case DisputeResolved():
            return "a dispute's outcome"
        case AuctionAmended():
            return "an amendment of an auction"
        case MonthSettled():
            # A resettlement only follows its inputs, and changing those takes two people.
            return None
        case EntryReversed():
            # A bill is reversed only in the wake of another event, which is judged by itself.
            return None if isinstance(books.record(event.reverses).event, FixedPriceBilled) else "a reversal"
    if is_correction(books, record):
        return "a correction"
    if month := _settled_month_changed(books, record):
        return f"a change to {month}, which is settled,"
    for posting in event.posted():
        if posting.kind == PAYMENT.name and posting.amount < 0:
            payable = payable_by_one_person(books, posting.participant, before=record.position)
            if -posting.amount > payable:
                return f"paying out more than {dollars(payable)}"
    return None


def _settled_month_changed(books: Books, record: Record[Event]) -> str | None:
    """Give the first month that was already settled, and whose holdings or outages the event changes."""
    event = record.event
    terms = [days_of(event)] if isinstance(event, OutageRecorded) else [lot.term for lot in net(event.moved())]
    for month in sorted(books[Months].settled) if terms else ():
        is_changed = any(map(month_term(month).overlap, terms))
        if is_changed and next(books.records(MonthSettled, ref=month)).position < record.position:
            return month
    return None
