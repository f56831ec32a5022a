"""What needs two people. The test is on the events, so that it holds for every action and by every route."""

from collections.abc import Iterator

from domain.auctions.events import AuctionFinalized
from domain.controls.actions import SetControls
from domain.controls.events import ControlsSet, ProposalApproved
from domain.controls.state import Controls
from domain.core.api import Books, EntryReversed, Event, Record, Refused, decides, require
from domain.disputes.corrections import correction_terms
from domain.disputes.events import DisputeResolved
from domain.fixed_price.events import FixedPriceFinalized
from domain.settlement.events import MonthFinalized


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
        if isinstance(event, ProposalApproved) and event.buyer is None:
            approved_through = record.position + event.event_count
        needs_two = in_force.second_approver and record.position > approved_through
        if needs_two and (what := _controlled_as(books, record, in_force)):
            yield f"{what} needs a second approver ({event.summary()})"
        if isinstance(event, ControlsSet):
            in_force = event


def _controlled_as(books: Books, record: Record[Event], in_force: ControlsSet) -> str | None:
    match event := record.event:
        case ControlsSet() if not event.second_approver or event.buyer_confirms < in_force.buyer_confirms:
            return "a loosening of the controls"
        case AuctionFinalized() | MonthFinalized() | FixedPriceFinalized():
            return "a finalisation"
        case DisputeResolved():
            return "a dispute's outcome"
    if correction_terms(event).needs_approval(books, record):
        return "a reversal" if isinstance(event, EntryReversed) else "a correction"
    return None
