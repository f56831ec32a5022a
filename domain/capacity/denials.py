"""Denying a right that would endanger tax-exempt financing (2009 edition, 2B)."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Literal

from domain.auctions.admission import BidRestriction
from domain.auctions.bids import WithdrawBid
from domain.auctions.events import Dated
from domain.auctions.orders import standings
from domain.auctions.state import Auction, Auctions
from domain.core.actions import Action
from domain.core.books import Books
from domain.core.calendar import Term
from domain.core.events import Entry, EntryReversed, Event, Movement, Record
from domain.core.history import Register
from domain.core.values import YEARS, Day, Name, Reason
from domain.holdings.grants import valid_term
from domain.holdings.kinds import FIXED
from domain.holdings.lots import lots, net
from domain.network.state import Points
from domain.participants.state import Participants

RULE = "2009 edition, 2B"
NO_END = date(YEARS[-1], 12, 31)


class RightDenied(Entry, Dated):
    reversible = True

    participant: str
    poi: str
    pow: str
    reason: str

    def summary(self) -> str:
        what = f"rights from {self.poi} to {self.pow}, {self.term}"
        return f"{self.participant} is denied {what}, to preserve tax-exempt financing: {self.reason}"


class Denials(Register):
    follows = (RightDenied,)

    by_position: dict[int, RightDenied] = {}

    def fold(self, record: Record[RightDenied]) -> None:
        self.by_position[record.position] = record.event


def lifted(books: Books, position: int) -> Record[EntryReversed] | None:
    return books.latest(EntryReversed, ref=str(position))


def denials_of(books: Books, participant: str, path: tuple[str, str], term: Term) -> Iterator[str]:
    for position, each in books[Denials].by_position.items():
        if each.participant == participant and each.term.overlap(term):
            current = books[Points].current
            if tuple(map(current, path)) == (current(each.poi), current(each.pow)) and not lifted(books, position):
                yield f"{each.summary()} (event {position}; {RULE})"


class DenyRight(Action):
    """Deny a participant new rights on a path, to preserve tax-exempt financing. `reverse` lifts the denial."""

    action: Literal["deny_right"] = "deny_right"
    participant: Name
    poi: Name
    pow: Name
    start: Day | None = None
    end: Day | None = None
    reason: Reason

    def decide(self, books: Books) -> Iterator[Event]:
        books[Participants].named(self.participant)
        poi, pow = books[Points].path(self.poi, self.pow)
        term = valid_term(self.start or books.today, self.end or NO_END)
        yield RightDenied(participant=self.participant, poi=poi, pow=pow, **term._asdict(), reason=self.reason)
        for auction in books[Auctions].by_name.values():
            yield from self._withdraw_open_bids(books, auction)
        held = (lot for lot in lots(books, path=(poi, pow), during=term, kinds=FIXED) if lot.owner == self.participant)
        if kept := ", ".join(dict.fromkeys(lot.tcc for lot in held)):
            books.notes.append(f"{self.participant} keeps what it already holds on that path: {kept}")

    def _withdraw_open_bids(self, books: Books, auction: Auction) -> Iterator[Event]:
        for name in (name for name, each in auction.rounds.items() if not each.closed_because()):
            for order, _, _, status, *_ in standings(books, auction.name, name).values():
                if status == "accepted" and order.side == "buy" and order.participant == self.participant:
                    reason = next(denials_of(books, self.participant, (order.poi, order.pow), order.term), None)
                    withdrawal = WithdrawBid(auction=auction.name, round=name, bid=order.bid)
                    for event in withdrawal.decide(books) if reason else ():
                        yield event.model_copy(update={"reason": reason})


def denied_paths(books: Books, auction: Auction) -> Iterator[BidRestriction]:
    if books[Denials].by_position:
        yield lambda bidder, path, term: next(denials_of(books, bidder, path, term), None)


def nobody_gains_a_denied_right(books: Books, moved: Sequence[Movement]) -> Iterator[str]:
    """By whatever route: a grant, a conversion, a sale or an award."""
    denied = {each.participant for each in books[Denials].by_position.values()}
    theirs = (each for each in moved if each.owner in denied and each.kind in FIXED)
    for lot in net(each._replace(tcc="", kind="", primary_holder="") for each in theirs):
        if lot.mw > 0:
            yield from denials_of(books, lot.owner, (lot.poi, lot.pow), lot.term)
