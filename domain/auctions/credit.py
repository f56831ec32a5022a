"""How much of each participant's credit is in use (19.9.1.1, 19.9.4)."""

from decimal import Decimal
from typing import Any

from domain.auctions.events import AuctionFinalized, BidSubmitted, BidWithdrawn, RoundPriced, StageTwoEnded, TccAwarded
from domain.core.events import Record
from domain.core.history import Register
from domain.core.money import ZERO
from domain.participants.events import ParticipantRegistered


def credit_for(mw: Decimal, price: Decimal, floor_per_mw: Decimal) -> Decimal:
    """A negative bid offsets nothing."""
    return mw * (price if price > floor_per_mw else floor_per_mw)


class Credit(Register):
    """A round ties up its bids until it clears, and its purchases from then until the auction is final."""

    follows = (BidSubmitted, BidWithdrawn, RoundPriced, TccAwarded, StageTwoEnded, AuctionFinalized)

    by_round: dict[str, dict[str, dict[str, Decimal]]] = {}
    """By auction, round and participant."""
    used: dict[str, Decimal] = {}

    def fold(self, record: Record[Any]) -> None:
        event = record.event
        kind = type(event)
        if kind is BidSubmitted:
            self._use(event, ZERO if event.after_clearing else event.credit_used)
        elif kind is TccAwarded:
            self._use(event, max(ZERO, event.mw * event.price) if event.side == "buy" else ZERO)
        elif isinstance(event, BidWithdrawn):
            self._use(event, -event.credit_freed)
        elif isinstance(event, RoundPriced):
            self._free(event.auction, event.round)
        elif kind is StageTwoEnded:
            self._free(event.auction, *event.rounds)
        else:
            self._free(event.auction, *self.by_round.get(event.auction, ()))
            self.by_round.pop(event.auction, None)

    def free(self, participant: ParticipantRegistered) -> Decimal:
        return participant.credit_limit - self.used.get(participant.participant, ZERO)

    def _use(self, event: BidSubmitted | BidWithdrawn | TccAwarded, amount: Decimal) -> None:
        if amount:
            for used in (self.used, self.by_round.setdefault(event.auction, {}).setdefault(event.round, {})):
                used[event.participant] = used.get(event.participant, ZERO) + amount

    def _free(self, auction: str, *rounds: str) -> None:
        for name in rounds:
            for participant, amount in self.by_round.get(auction, {}).pop(name, {}).items():
                self.used[participant] -= amount
