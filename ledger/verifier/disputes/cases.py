"""Who may open a dispute and when, and how one ends (19.9.6)."""

from collections import defaultdict
from datetime import datetime

from ledger.format.events import (
    AuctionClosed,
    CorrectionNoticeIssued,
    DisputeOpened,
    DisputeResolved,
    DisputeStepReversed,
)
from ledger.verifier.auctions.books import Auctions
from ledger.verifier.core.books import Finality
from ledger.verifier.core.checking import Book, Findings, State, check, fault, given, irregular, stated, unless
from ledger.verifier.core.quantities import days_later
from ledger.verifier.disputes.books import Disputes
from ledger.verifier.participants.books import Participants


class NoticesReceived(Book):
    by_addressee: defaultdict[tuple[str, str], list[CorrectionNoticeIssued]] = defaultdict(list)

    def see(self, event: CorrectionNoticeIssued) -> None:
        self.by_addressee[event.participant, event.subject].append(event)


@check
def dispute_opened(event: DisputeOpened, state: State) -> Findings:
    """Each dispute was opened by a registered participant, and one about an auction within its dispute period."""
    yield from unless(event.dispute not in state[Disputes].opened, f"there is already a dispute {event.dispute}")
    subjects = [each for each in (event.auction, event.tcc, event.month) if each is not None]
    yield from unless(len(subjects) == 1, "it should be about one auction, one award or one month")
    yield from unless(state[Participants].get(event.participant), f"{event.participant} is not registered")
    yield from unless(event.month not in state[Finality].final_months, f"{event.month} was already final")
    if event.auction is not None:
        auction = state[Auctions].by_name[event.auction]
        closed = auction.closed
        is_early = closed and event.today < closed.today and closed.at <= event.recorded_at
        if auction.finalized or not closed or is_early or event.at > _last_moment(event, closed, state):
            yield fault(f"it was opened outside the dispute period of {event.auction}")


def _last_moment(event: DisputeOpened, closed: AuctionClosed, state: State) -> datetime:
    """Each notice of a correction gives the party that got it the auction's days to dispute once more."""
    days = state[Auctions].by_name[closed.auction].opened.dispute_days
    notices = state[NoticesReceived].by_addressee[event.participant, f"auction {closed.auction}"]
    return max([closed.disputes_until, *(days_later(each.at, days) for each in notices if each.today <= event.today)])


@check
def dispute_step_reversed(event: DisputeStepReversed, state: State) -> Findings:
    """Only a dispute's latest step was reversed: its outcome if it had one, and otherwise its opening."""
    disputes = state[Disputes]
    step = given(disputes.resolved.get(event.dispute) or disputes.opened.get(event.dispute), f"dispute {event.dispute}")
    subject = {name: getattr(step, name) for name in ("participant", "auction", "tcc", "month")}
    yield from stated(event, reverses=step.position, **subject)


@check
def dispute_resolved(event: DisputeResolved, state: State) -> Findings:
    """Each dispute that was resolved had been open."""
    opened = state[Disputes].opened.get(event.dispute)
    if opened is None or event.dispute in state[Disputes].resolved:
        yield fault(f"there is no open dispute {event.dispute}")
        return
    yield from stated(event, **{name: getattr(opened, name) for name in ("participant", "auction", "tcc", "month")})
    if event.today < opened.today:
        yield irregular(f"it is dated before dispute {event.dispute} was opened")
