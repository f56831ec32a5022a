"""Who may open a dispute and when, and how one ends (19.9.6)."""

from ledger.format.events import DisputeOpened, DisputeResolved
from ledger.verifier.auctions.books import Auctions
from ledger.verifier.core.books import Finality
from ledger.verifier.core.checking import Findings, State, check, fault, irregular, stated, unless
from ledger.verifier.disputes.books import Disputes
from ledger.verifier.participants.books import Participants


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
        if auction.finalized or not closed or event.today < closed.today or event.at > closed.disputes_until:
            yield fault(f"it was opened outside the dispute period of {event.auction}")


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
