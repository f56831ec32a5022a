"""An Existing Transmission Agreement's rights: the one change between Rights and TCCs, and early termination."""

from collections.abc import Iterator, Sequence
from datetime import date

from domain.auctions.auction import CENTRALIZED
from domain.auctions.state import Auctions
from domain.capacity.actions import ElectGrandfathered, TerminateAgreement
from domain.capacity.events import AgreementChanged, AgreementTerminated, Form, GrandfatheredFormElected
from domain.capacity.timeline import timeline_of
from domain.core.api import DAY, Books, EntryReversed, Event, Movement, Record, Term, decides, require
from domain.holdings.kinds import KINDS
from domain.holdings.legs import Legs, lots_with_legs
from domain.holdings.lots import moving, net

FORMS: tuple[Form, ...] = ("grandfathered_tcc", "grandfathered_right")
SECTION = "2000 edition, 8.2"
NOTICE_DAYS = 14


@decides(ElectGrandfathered)
def elect_grandfathered(action: ElectGrandfathered, books: Books) -> Iterator[Event]:
    tcc, start = _whole_right(books, action.tcc), action.start or books.today
    require(start >= books.today, f"an election is prospective, so it cannot start on {start} ({SECTION})", "too_late")
    held = _running(books, tcc, start)
    problem = f"{action.holder} does not hold all of {tcc} from {start} ({SECTION})"
    require(all(lot.owner == lot.primary_holder == action.holder for lot in held), problem, "insufficient_mw")
    for change in _changes(books, tcc):
        problem = f"the one-time election for {tcc} was made at position {change.position} ({SECTION})"
        require(not isinstance(change.event, GrandfatheredFormElected), problem, "duplicate")
    require(held[0].kind != action.kind, f"{tcc} is already {KINDS[action.kind].label}", "wrong_state")
    _require_before_the_first_centralized_auction(books)
    yield GrandfatheredFormElected(
        tcc=tcc,
        participant=action.holder,
        start=start,
        kind=action.kind,
        movements=moving(held, kind=action.kind),
    )


@decides(TerminateAgreement)
def terminate_agreement(action: TerminateAgreement, books: Books) -> Iterator[Event]:
    tcc, first_free_day = _whole_right(books, action.tcc), action.end + DAY
    held = _running(books, tcc, first_free_day)
    owners = sorted({lot.owner for lot in held})
    if len(owners) > 1:
        books.notes.append(f"{tcc} ends for each of its owners: {', '.join(owners)}")
    yield AgreementTerminated(
        tcc=tcc,
        participant=held[0].owner,
        start=first_free_day,
        reason=action.reason,
        movements=tuple(lot.reversed() for lot in held),
    )


def no_mw_return_in_a_form_that_has_ended(books: Books, moved: Sequence[Movement]) -> Iterator[str]:
    """They would, if a cut or an auction's sale were undone after an election or a termination."""
    whoever_holds_them = (each._replace(owner="", primary_holder="") for each in moved if each.kind in FORMS)
    returning = [lot for lot in net(whoever_holds_them) if lot.mw > 0]
    for lot in returning:
        for change in _changes(books, books[Legs].origin_of(lot.tcc)):
            in_the_elected_form = isinstance(change.event, GrandfatheredFormElected) and change.event.kind == lot.kind
            if lot.end >= change.event.start and not in_the_elected_form:
                yield (
                    f"this would bring back MW of {lot.tcc} that event {change.position} ended or changed: "
                    "reverse it first"
                )


def _whole_right(books: Books, tcc: str) -> str:
    """An agreement is behind all of a right's legs, so none of them changes alone."""
    origin = books[Legs].origin_of(tcc)
    if origin != tcc:
        books.notes.append(f"{tcc} is a leg of {origin}, so this applies to all of {origin}")
    return origin


def _changes(books: Books, tcc: str) -> list[Record[AgreementChanged]]:
    found = books.records(AgreementChanged, tcc=tcc)
    return [each for each in found if not books.latest(EntryReversed, tcc=tcc, ref=str(each.position))]


def _running(books: Books, tcc: str, start: date) -> list[Movement]:
    held = lots_with_legs(books, tcc, Term(start, date.max), FORMS)
    require(held, f"no Grandfathered Right or TCC named {tcc!r} runs on or after {start}", "unknown_name")
    return held


def _require_before_the_first_centralized_auction(books: Books) -> None:
    for auction in books[Auctions].by_name.values():
        if auction.opened.kind in CENTRALIZED:
            timeline = timeline_of(books, auction.name)
            begins = timeline.bidding_starts if timeline and timeline.bidding_starts else auction.opened_at.date()
            deadline = begins - DAY * NOTICE_DAYS
            problem = f"the deadline was {deadline}, two weeks before the auction {auction.name} ({SECTION})"
            require(books.today <= deadline, problem, "too_late")
