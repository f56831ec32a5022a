"""A round's bids and offers as they stand, read a few at a time. A round can have a million."""

from collections.abc import Iterator, Sequence
from typing import Any

from sqlalchemy import Select, func, select

from domain.auctions.events import BidCorrected, BidWithdrawn, Order
from domain.auctions.orders import Standing, standings_from
from domain.core.events import Event, Record
from domain.registry import RULES
from projections import tables
from projections.history import ProjectedHistory

INDEX = tables.event_index.c


def _names(base: type[Event]) -> list[str]:
    return sorted(kind.__name__ for kind in RULES.events_of((base,)))


class OrderBook:
    """Only the few orders that were withdrawn or corrected are held. Every other order is its one event."""

    def __init__(self, history: ProjectedHistory, auction: str, round: str) -> None:
        self._history = history
        self._in_round = history.select(tables.event_index, INDEX.position, auction=auction, round=round)
        # Adding "" keeps a column from its index. Withdrawals are found quicker by their type than by their round.
        withdrawals = history.select(tables.event_index, INDEX.position).where(
            INDEX.type.in_(_names(BidWithdrawn)), INDEX.auction + "" == auction, INDEX.round + "" == round
        )
        of_changed = list(self._events_of(withdrawals))
        self._changed = standings_from(of_changed)
        first_versions = {each.event.tags().ref: each.position for each in reversed(of_changed)}
        self._later_versions = {each.position for each in of_changed if isinstance(each.event, Order)}
        self._later_versions -= set(first_versions.values())
        self._orders = self._in_round.where((INDEX.type + "").in_(_names(Order)))

    def __len__(self) -> int:
        stated = self._history.connection.scalar(self._orders.with_only_columns(func.count())) or 0
        return stated - len(self._later_versions)

    def first_positions(self, limit: int | None = None) -> list[int]:
        """Give where each order was first stated, in the order of submission."""
        # Adding 0 keeps the database from reading the whole ledger in order of position.
        earliest = self._orders.order_by(INDEX.position + 0).limit(limit and limit + len(self._later_versions))
        positions = self._history.connection.scalars(earliest).all()
        return [position for position in positions if position not in self._later_versions][:limit]

    def standings_at(self, first_positions: Sequence[int]) -> Iterator[Standing]:
        for record in self._history.events.read_at(first_positions):
            (standing,) = standings_from([record]).values()
            yield self._changed.get(standing.order.bid, standing)

    def ever_of(self, participant: str) -> Iterator[Standing]:
        """Give the orders that were the participant's in any of their versions."""
        return iter(standings_from(self._events_of(self._in_round.where(INDEX.participant == participant))).values())

    def _events_of(self, some_events: Select[Any]) -> Iterator[Record[Event]]:
        """Give every event of the orders that these events are about."""
        named = self._in_round.where(INDEX.ref.in_(some_events.with_only_columns(INDEX.ref).correlate(None)))
        return self._history.events.read_at(sorted(self._history.connection.scalars(named)))


def order_count(history: ProjectedHistory) -> int:
    """Count the orders of all rounds. They are nearly all of a ledger, so it is quicker to count the other events."""
    types = _names(Order)
    count = history.select(tables.event_index, func.count())
    others = 0
    for lower, upper in zip(["", *types], [*types, "~"], strict=True):
        others += history.connection.scalar(count.where(INDEX.type > lower, INDEX.type < upper)) or 0
    # Unless it voids its bid, a correction is followed by an order that states the bid afresh.
    following = tables.event_index.alias()
    restates = select(following.c.position).where(
        following.c.position == INDEX.position + 1,
        following.c.position <= history.position,
        following.c.type.in_(types),
        *(following.c[name] == INDEX[name] for name in ("auction", "round", "ref")),
    )
    restated = history.connection.scalar(count.where(INDEX.type == BidCorrected.__name__, restates.exists())) or 0
    return history.position - others - restated
