"""An Existing Transmission Agreement's rights: the one change between Rights and TCCs, and early termination."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Literal

from domain.auctions.state import CENTRALIZED, Auctions
from domain.capacity.timeline import timeline_of
from domain.core.actions import Action
from domain.core.books import Books
from domain.core.calendar import DAY, Term
from domain.core.errors import Refused, require
from domain.core.events import Entry, EntryReversed, Event, Movement, Record
from domain.core.values import Day, Name, Reason
from domain.holdings.kinds import KINDS
from domain.holdings.lots import lots, moving, net

Form = Literal["grandfathered_tcc", "grandfathered_right"]
FORMS: tuple[Form, ...] = ("grandfathered_tcc", "grandfathered_right")
ELECTION_RULE = "2000 edition, 8.2"
NOTICE_DAYS = 14


class AgreementChanged(Entry):
    reversible = True

    tcc: str
    participant: str
    start: date
    """The first day under the change."""


class GrandfatheredFormElected(AgreementChanged):
    kind: Form

    def summary(self) -> str:
        return f"{self.participant} elected to hold {self.tcc} as {KINDS[self.kind].label} from {self.start}"


class AgreementTerminated(AgreementChanged):
    reason: str

    def summary(self) -> str:
        return f"The agreement behind {self.tcc} ended, and its capacity is free from {self.start}: {self.reason}"


def _changes(books: Books, tcc: str) -> list[Record[AgreementChanged]]:
    found = books.records(AgreementChanged, tcc=tcc)
    return [each for each in found if not books.latest(EntryReversed, tcc=tcc, ref=str(each.position))]


def _running(books: Books, tcc: str, start: date) -> list[Movement]:
    held = lots(books, tcc=tcc, during=Term(start, date.max), kinds=FORMS)
    require(held, f"no Grandfathered Right or TCC named {tcc!r} runs on or after {start}")
    return held


class ElectGrandfathered(Action):
    """Change, once, between Grandfathered Rights and Grandfathered TCCs, from `start` (by default, the day of `at`)."""

    party_field = "holder"

    action: Literal["elect_grandfathered"] = "elect_grandfathered"
    holder: Name
    tcc: Name
    kind: Form
    start: Day | None = None

    def decide(self, books: Books) -> Iterator[Event]:
        yield self.elected(books)

    def elected(self, books: Books) -> Event:
        start = self.start or books.today
        require(start >= books.today, f"an election is prospective, so it cannot start on {start} ({ELECTION_RULE})")
        held = _running(books, self.tcc, start)
        require(
            all(lot.owner == lot.primary_holder == self.holder for lot in held),
            f"{self.holder} does not hold all of {self.tcc} from {start} ({ELECTION_RULE})",
        )
        for position, _, event, *_ in _changes(books, self.tcc):
            if isinstance(event, GrandfatheredFormElected):
                raise Refused(f"the one-time election for {self.tcc} was made at position {position} ({ELECTION_RULE})")
        require(held[0].kind != self.kind, f"{self.tcc} is already {KINDS[self.kind].label}")
        _require_before_the_first_centralized_auction(books)
        moved = moving(held, kind=self.kind)
        return GrandfatheredFormElected(
            tcc=self.tcc, participant=self.holder, start=start, kind=self.kind, movements=moved
        )


def _require_before_the_first_centralized_auction(books: Books) -> None:
    for auction in books[Auctions].by_name.values():
        if auction.opened.kind in CENTRALIZED:
            timeline = timeline_of(books, auction.name)
            deadline = ((timeline and timeline.bidding_starts) or auction.opened_at.date()) - DAY * NOTICE_DAYS
            require(
                books.today <= deadline,
                f"the deadline was {deadline}, two weeks before the auction {auction.name} ({ELECTION_RULE})",
            )


class TerminateAgreement(Action):
    """End a Grandfathered Right or TCC early. After its last day, `end`, auctions sell its capacity."""

    action: Literal["terminate_agreement"] = "terminate_agreement"
    tcc: Name
    end: Day
    reason: Reason

    def decide(self, books: Books) -> Iterator[Event]:
        yield _terminated(books, self.tcc, self.end + DAY, self.reason)


def _terminated(books: Books, tcc: str, start: date, reason: str) -> Event:
    held = _running(books, tcc, start)
    if len(owners := sorted({lot.owner for lot in held})) > 1:
        books.notes.append(f"{tcc} ends for each of its owners: {', '.join(owners)}")
    moved = tuple(lot.reversed() for lot in held)
    return AgreementTerminated(tcc=tcc, participant=held[0].owner, start=start, reason=reason, movements=moved)


def no_mw_return_in_a_form_that_has_ended(books: Books, moved: Sequence[Movement]) -> Iterator[str]:
    """As they would if a cut or an auction's sale were undone after the change."""
    for lot in net(each._replace(owner="", primary_holder="") for each in moved if each.kind in FORMS):
        for position, _, event, *_ in _changes(books, lot.tcc) if lot.mw > 0 else ():
            if lot.end >= event.start and not (isinstance(event, GrandfatheredFormElected) and event.kind == lot.kind):
                yield f"this would bring back MW of {lot.tcc} that event {position} ended or changed: reverse it first"
