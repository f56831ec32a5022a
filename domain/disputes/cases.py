"""Challenges to an auction's awards, a Fixed Price award or a month's rent (19.9.6, 19.2.3)."""

from collections.abc import Iterable, Iterator

from domain.auctions.state import Auctions
from domain.core.action_dates import require_not_before
from domain.core.api import ZERO, Books, Event, Record, Refused, decides, dollars, require, undoes
from domain.disputes.actions import GivenAttachment, OpenDispute, ResolveDispute
from domain.disputes.dispute_periods import DisputePeriod, fixed_price_disputes_until, period_for, require_within
from domain.disputes.events import (
    Attachment,
    DisputeEvent,
    DisputeOpened,
    DisputeResolved,
    DisputeStepReversed,
    Subject,
)
from domain.disputes.state import Disputes
from domain.fixed_price.events import PAYMENT_SECTIONS
from domain.fixed_price.state import FixedPrices
from domain.participants.state import Participants
from domain.settlement.state import Months


@decides(OpenDispute)
def open_dispute(action: OpenDispute, books: Books) -> Iterator[Event]:
    subjects = [each for each in (action.auction, action.tcc, action.month) if each]
    require(len(subjects) == 1, "give either an auction or a tcc, or else a month")
    is_new = action.dispute not in books[Disputes].by_name
    require(is_new, f"there is already a dispute named {action.dispute!r}", "duplicate")
    books[Participants].named(action.participant)
    if action.auction:
        auction = books[Auctions].named(action.auction)
        _require_not_final(auction.name, auction.final)
        require_within(books, period_for(books, auction, action.participant))
    elif action.tcc:
        _require_open_to_challenge(books, action.tcc, action.participant)
    elif action.month:
        _require_not_final(action.month, action.month in books[Months].final)
    yield DisputeOpened.based_on(action, attachments=_attachments(action.attachments))


def _require_not_final(subject: str, is_final: bool) -> None:
    require(not is_final, f"{subject} is final, and can no longer be disputed (19.9.6)", "final")


def _require_open_to_challenge(books: Books, tcc: str, challenger: str) -> None:
    register = books[FixedPrices]
    no_award = f"{tcc!r} is no Fixed Price award; to dispute an auction's award, name the auction"
    require(tcc in register.awards, no_award, "unknown_name")
    award = register.named(tcc)
    _require_not_final(tcc, award.final)
    if challenger in (award.participant, award.on_behalf_of):
        overdue = sum((owing for year, owing in award.unpaid() if year.bill and year.due <= books.today), ZERO)
        require(
            not overdue,
            f"the bill for {tcc} must be paid in full before it is challenged, and {dollars(overdue)} is owing "
            f"({PAYMENT_SECTIONS[award.kind]})",
            "not_eligible",
        )
    until = fixed_price_disputes_until(books, register.origin_of(tcc))
    require_within(books, DisputePeriod(award.awarded_at, until or books.at))


@decides(ResolveDispute)
def resolve_dispute(action: ResolveDispute, books: Books) -> Iterator[Event]:
    dispute = books[Disputes].named(action.dispute)
    if dispute.resolved and (outcome := books.latest(DisputeResolved, ref=action.dispute)):
        problem = f"dispute {action.dispute} is already resolved; to change that, reverse event {outcome.position}"
        raise Refused(problem, code="wrong_state")
    require_not_before(books, books.record(dispute.position))
    answer = action.model_dump(include={"outcome", "reason", "details"})
    yield DisputeResolved.based_on(dispute.opened, **answer, attachments=_attachments(action.attachments))


@undoes(DisputeOpened, DisputeResolved)
def reverse_step(record: Record[DisputeEvent], books: Books, reason: str) -> Iterator[Event]:
    """The steps of a dispute are reversed latest first, and not once its subject is final."""
    name = record.event.dispute
    undone = {each.event.reverses for each in books.records(DisputeStepReversed, ref=name)}
    require(record.position not in undone, f"event {record.position} was already reversed", "duplicate")
    last = max({each.position for each in books.records(DisputeOpened, DisputeResolved, ref=name)} - undone)
    require(last == record.position, f"dispute {name} was resolved, so first reverse event {last}", "wrong_state")
    subject = record.event.subject
    _require_not_final(subject.name, _is_final(books, subject))
    yield DisputeStepReversed.based_on(record.event, reverses=last, reason=reason, details=None, attachments=())


def _is_final(books: Books, subject: Subject) -> bool:
    if subject.kind == "auction":
        return books[Auctions].named(subject.name).final
    if subject.kind == "tcc":
        return books[FixedPrices].named(subject.name).final
    return subject.name in books[Months].final


def _attachments(given: Iterable[GivenAttachment]) -> tuple[Attachment, ...]:
    return tuple(Attachment(name=each.name, digest=each.digest.lower()) for each in given)
