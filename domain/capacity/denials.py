"""Denying a right that would endanger tax-exempt financing (2009 edition, 2B)."""

from collections.abc import Iterator, Sequence
from datetime import date
from functools import partial

from domain.auctions.admission import Bar, BidRestriction
from domain.auctions.auction import Auction
from domain.auctions.events import BidSubmitted, BidWithdrawn
from domain.auctions.orders import live_orders
from domain.auctions.state import Auctions
from domain.capacity.actions import DenyRight
from domain.capacity.events import RightDenied
from domain.capacity.state import Denials
from domain.core.api import Books, EntryReversed, Event, Movement, Problem, Record, Term, decides
from domain.core.values import YEARS
from domain.holdings.grants import valid_term
from domain.holdings.kinds import FIXED
from domain.holdings.lots import lots, net
from domain.network.state import Points
from domain.participants.state import Participants

SECTION = "2009 edition, 2B"
NO_END = date(YEARS[-1], 12, 31)


@decides(DenyRight)
def deny_right(action: DenyRight, books: Books) -> Iterator[Event]:
    participant = books[Participants].named(action.participant).participant
    poi, pow = books[Points].path(action.poi, action.pow)
    term = valid_term(action.start or books.today, action.end or NO_END)
    yield RightDenied(participant=participant, poi=poi, pow=pow, start=term.start, end=term.end, reason=action.reason)
    for auction in books[Auctions].by_name.values():
        yield from _withdraw_denied_bids(books, auction, participant)
    held = (lot for lot in lots(books, path=(poi, pow), during=term, kinds=FIXED) if lot.owner == participant)
    if kept := ", ".join(dict.fromkeys(lot.tcc for lot in held)):
        books.notes.append(f"{participant} keeps what it already holds on that path: {kept}")


def lifted(books: Books, position: int) -> Record[EntryReversed] | None:
    return books.reversal_of(position)


def denial_of(books: Books, participant: str, path: tuple[str, str], term: Term) -> str | None:
    """Say why the participant may not gain a right on this path in this term, if it may not."""
    for position, denial in books[Denials].by_position.items():
        if denial.participant == participant and _covers(books, denial, path, term) and not lifted(books, position):
            return _ground(denial, position)
    return None


def bars(books: Books) -> Iterator[Bar]:
    for position, denial in books[Denials].by_position.items():
        reversal = lifted(books, position)
        yield Bar(
            bidder=denial.participant,
            at=books.record(position).at,
            changed_at=reversal.position if reversal else position,
            is_reversed=reversal is not None,
            reason=_ground(denial, position),
            covers=partial(_covers, books, denial),
        )


def _covers(books: Books, denial: RightDenied, path: tuple[str, str], term: Term) -> bool:
    current_path = books[Points].current_path
    return bool(denial.term.overlap(term)) and current_path(*path) == current_path(denial.poi, denial.pow)


def _ground(denial: RightDenied, position: int) -> str:
    return f"{denial.summary()} (event {position}; {SECTION})"


def denied_paths(books: Books, auction: Auction) -> Iterator[BidRestriction]:
    if books[Denials].by_position:
        yield partial(denial_of, books)


def nobody_gains_a_denied_right(books: Books, moved: Sequence[Movement]) -> Iterator[Problem]:
    """This holds whatever the route: a grant, a conversion, a sale or an award."""
    denied = {each.participant for each in books[Denials].by_position.values()}
    theirs = (each for each in moved if each.owner in denied and each.kind in FIXED)
    by_owner_and_path = net(each._replace(tcc="", kind="", primary_holder="") for each in theirs)
    for lot in by_owner_and_path:
        if lot.mw > 0 and (denial := denial_of(books, lot.owner, lot.path, lot.term)):
            yield Problem("not_eligible", denial)


def _withdraw_denied_bids(books: Books, auction: Auction, participant: str) -> Iterator[Event]:
    open_rounds = [name for name, each in auction.rounds.items() if not each.closed_because()]
    for round in open_rounds:
        for standing in live_orders(books, auction.name, round):
            bid = standing.order
            if not isinstance(bid, BidSubmitted) or bid.participant != participant:
                continue
            if denial := denial_of(books, participant, (bid.poi, bid.pow), bid.term):
                yield BidWithdrawn.based_on(bid, credit_freed=bid.credit_used, reason=denial)
