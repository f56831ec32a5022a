"""Bids are sealed until their round clears. Staff may read them, and a reader notes each time that they do."""

from collections.abc import Callable, Collection, Iterable
from functools import cached_property
from typing import Any

from sqlalchemy import Select, func

from domain.auctions.events import BidWithdrawn, Order
from domain.auctions.state import Auctions
from domain.controls.events import ProposalMade
from domain.core.api import Books, Event, Record
from projections import tables
from projections.reporting import View

Round = tuple[str, str]
"""This is an auction's name and a round's."""

BID_EVENTS = (Order, BidWithdrawn)
BID_ACTIONS = ("bid", "offer", "release", "correct_bid", "clear_round")
MOST_LISTED_POSITIONS = 500


def open_rounds(books: Books) -> frozenset[Round]:
    rounds = ((auction.name, each) for auction in books[Auctions].by_name.values() for each in auction.rounds.values())
    return frozenset((auction, each.plan.round) for auction, each in rounds if not each.closed_because())


class SealedBids:
    def __init__(self, view: View, open_now: Callable[[], frozenset[Round]] = frozenset) -> None:
        """What counts is whether a round is open now, whatever position is being viewed."""
        self._view = view
        self._open_now = open_now
        self.viewed: dict[Round, str] = {}
        """For each round whose sealed bids were read, this says how."""

    @cached_property
    def rounds(self) -> frozenset[Round]:
        return self._open_now()

    def veiled(self, record: Record[Event]) -> str | None:
        """Give a summary that says nothing of a sealed bid, or None for any other event."""
        event = record.event
        if isinstance(event, BID_EVENTS) and (event.auction, event.round) in self.rounds:
            what = "A withdrawal or a correction" if isinstance(event, BidWithdrawn) else "A sealed bid or offer"
            return f"{what} in {event.auction}, round {event.round}"
        return None

    def count(self, auction: str, round: str) -> int:
        """Count the bids and offers that were sent, which tells nothing of any one of them."""
        names = self._positions((auction, round)).with_only_columns(func.count(tables.event_index.c.ref.distinct()))
        return int(self._view.history.rows(names)[0][0])

    def note(self, rounds: Iterable[Round], how: str) -> None:
        for each in rounds:
            if each in self.rounds:
                self.viewed.setdefault(each, how)

    def note_bids(self, how: str, auction: str | None, round: str | None, participant: str | None) -> None:
        for each in self.rounds:
            chosen = auction in (None, each[0]) and round in (None, each[1])
            if chosen and self._view.history.rows(self._positions(each, participant).limit(1)):
                self.note([each], how)

    def note_event(self, record: Record[Event]) -> None:
        event, how = record.event, f"event {record.position}"
        if isinstance(event, BID_EVENTS):
            self.note([(event.auction, event.round)], how)
        elif isinstance(event, ProposalMade):
            self.note(
                ((each["auction"], each.get("round", "")) for each in event.actions if each["action"] in BID_ACTIONS),
                how,
            )

    def note_events(self, how: str, positions: Collection[int]) -> None:
        wanted = positions if isinstance(positions, range) else set(positions)
        for each in self.rounds if wanted else ():
            query = self._positions(each)
            if len(wanted) <= MOST_LISTED_POSITIONS:
                query = query.where(tables.event_index.c.position.in_(wanted))
            if any(position in wanted for (position,) in self._view.history.rows(query)):
                self.note([each], how)

    def _positions(self, round: Round, participant: str | None = None) -> Select[Any]:
        index = tables.event_index
        types = [kind.__name__ for kind in self._view.books.rules.events_of(BID_EVENTS)]
        query = self._view.history.select(
            index, index.c.position, auction=round[0], round=round[1], participant=participant
        )
        # With a round to go by, the index by type would be the slower way in.
        return query.where((index.c.type + "").in_(types))
