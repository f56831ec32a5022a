"""Correcting how an auction's capacity was prepared, until the auction is final (2009 edition, 5.5, 6.6; 19.9.6)."""

from collections.abc import Iterator, Sequence
from typing import Annotated, Literal

from pydantic import Field, PositiveInt

from domain.auctions.state import Auctions
from domain.capacity.aars import AllocateAars, ConvertAars
from domain.capacity.conversions import Convert, Converted
from domain.capacity.etcnl import ConvertEtcnl
from domain.capacity.fitting import Fitter
from domain.capacity.rcrrs import AllocateRcrrs, ConvertRcrrs
from domain.capacity.reduction import Reduce
from domain.capacity.steps import CapacityStepReversed, Prepare, Step, in_force
from domain.core.actions import Action
from domain.core.books import Books
from domain.core.errors import Refused, require
from domain.core.events import Event, Record
from domain.core.values import Name, Reason
from domain.disputes.rounds import rerun

Replacement = Annotated[
    Reduce | ConvertEtcnl | AllocateRcrrs | ConvertRcrrs | AllocateAars | ConvertAars, Field(discriminator="action")
]


class CorrectCapacity(Action):
    """Revoke the reduction, allocation or conversion at `position`, with any `actions` in its place.

    Without `position`, add the `actions`, or with neither, work every step out again. Later steps and cleared rounds
    are redone.
    """

    action: Literal["correct_capacity"] = "correct_capacity"
    auction: Name
    position: PositiveInt | None = None
    actions: tuple[Replacement, ...] = ()
    reason: Reason

    def decide(self, books: Books) -> Iterator[Event]:
        auction = books[Auctions].named(self.auction)
        auction.require_not_final()
        for each in self.actions:
            require(each.auction == self.auction, f"{each.action} names {each.auction}, not {self.auction}")
            require(not (each.at or each.key), "the actions in a correction take no `at` or `key` of their own")
        undone = self._affected(in_force(books, Step, self.auction))
        cleared = sorted((each.first_result, name) for name, each in auction.rounds.items() if each.first_result)
        yield from rerun(
            books, auction, [name for _, name in cleared], self.reason, correction=self._redo(books, undone)
        )

    def _affected(self, steps: list[Record[Step]]) -> list[Record[Step]]:
        if self.position is None:
            require(self.actions or steps, f"nothing has been reduced, allocated or converted for {self.auction}")
            return [] if self.actions else steps
        positions = [each.position for each in steps]
        require(
            self.position in positions,
            f"event {self.position} is no reduction, allocation or conversion in force in {self.auction}; "
            f"those are at {', '.join(map(str, positions)) or 'no position'}",
        )
        onward = steps[positions.index(self.position) :]
        # A conversion is checked against all the others in force, and changes none of them.
        only_conversions = all(isinstance(each.event, Converted) for each in onward)
        return onward[:1] if only_conversions and all(isinstance(each, Convert) for each in self.actions) else onward

    def _redo(self, books: Books, undone: Sequence[Record[Step]]) -> Iterator[Event]:
        yield from (CapacityStepReversed.of(record, self.reason) for record in reversed(undone))
        requests: list[tuple[str, Prepare]] = [("", each) for each in self.actions]
        for position, _, event, *_ in undone:
            if position != self.position:
                requests.append((f"event {position} would no longer stand, so correct it first: ", event.request()))
        for context, request in requests:
            try:
                step = request.taken(books, Fitter(books), self.reason)
            except Refused as refusal:
                raise Refused(*(context + problem for problem in refusal.problems)) from None
            yield step
