"""The registers of auctions: where each one stands, what is on offer in it, and the credit that it ties up."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import Any

from pydantic import BaseModel

from domain.auctions import events
from domain.auctions.auction import Auction, Round, new_auction
from domain.core.api import ZERO, EntryReversed, Record, Register, look_up
from domain.holdings.events import TitleTaken
from domain.participants.events import ParticipantRegistered


class Auctions(Register):
    """These are all the auctions that the ledger knows."""

    follows = (
        events.AuctionOpened,
        events.AuctionAmended,
        events.RoundAnnounced,
        events.RoundPriced,
        events.RoundsReopened,
        events.BidCorrected,
        events.TccOffered,
        events.StageTwoEnded,
        events.StageTwoResumed,
        events.AuctionClosed,
        events.AuctionReopened,
        events.AuctionFinalized,
    )
    snapshot_after = 10

    by_name: dict[str, Auction] = {}
    cancelled: dict[str, Auction] = {}
    """These are kept apart, so that no rule which goes through the auctions meets them."""

    def fold(self, record: Record[Any]) -> None:
        event = record.event
        if isinstance(event, events.AuctionOpened):
            self.by_name[event.auction] = new_auction(event, record.position, record.at)
        auction = self.by_name.get(event.auction) or self.cancelled[event.auction]
        match event:
            case events.AuctionAmended():
                self._amend(auction, event, record.position)
            case events.RoundAnnounced(plan=plan):
                auction.rounds.setdefault(plan.round, Round(plan=plan)).plan = plan
                plans = tuple(each.plan for each in auction.rounds.values())
                auction.opened = auction.opened.model_copy(update={"rounds": plans})
            case events.RoundPriced():
                round = auction.rounds[event.round]
                round.result = record.position
                round.first_result = round.first_result or record.position
                round.award_count = event.award_count
                if not isinstance(event, events.RoundRepriced):
                    round.cleared = record.position
                    round.awaits_rerun = False
            case events.RoundsReopened():
                for name in event.rounds:
                    auction.rounds[name].reopen(record.position)
            case events.BidCorrected() | events.TccOffered(after_clearing=True):
                round = auction.rounds[event.round]
                round.awaits_rerun = round.result is not None
            case events.StageTwoEnded():
                for name in event.rounds:
                    auction.rounds[name].cancel(event.reason)
            case events.StageTwoResumed():
                for name in event.rounds:
                    auction.rounds[name].cancelled = None
            case events.AuctionClosed():
                auction.closed_at = record.at
                auction.disputes_until = event.disputes_until
            case events.AuctionReopened():
                auction.closed_at = auction.disputes_until = None
            case events.AuctionFinalized():
                auction.final = True

    def _amend(self, auction: Auction, event: events.AuctionAmended, position: int) -> None:
        if event.networks:
            auction.opened = auction.opened.model_copy(update={"networks": event.networks})
        for name in event.rounds:
            auction.rounds[name].networks_since[position] = event.networks
        if event.revenue_shares is not None:
            auction.opened = auction.opened.model_copy(update={"revenue_shares": event.revenue_shares})
        if event.cancelled:
            auction.cancelled = True
            for round in auction.rounds.values():
                round.cancel("the auction was cancelled")
            self.cancelled[auction.name] = self.by_name.pop(auction.name)

    def named(self, name: str) -> Auction:
        return self.cancelled.get(name) or look_up("auction", name, self.by_name, is_public=True)


class Offers(Register):
    """These are the offers in rounds not yet cleared, and the bids that need less credit because of them."""

    follows = (events.TccOffered, events.BidSubmitted, events.BidWithdrawn, events.RoundPriced, events.StageTwoEnded)

    offers: dict[str, list[events.TccOffered]] = {}
    """They are kept by participant."""
    matched_bids: list[events.BidSubmitted] = []

    def fold(self, record: Record[Any]) -> None:
        event = record.event
        if type(event) is events.BidSubmitted:
            if event.self_offered_mw and not event.after_clearing:
                self.matched_bids.append(event)
        elif isinstance(event, events.TccOffered):
            if not event.after_clearing:
                # A release is kept as a plain offer, which is how a snapshot would give it back.
                self.offers.setdefault(event.participant, []).append(events.TccOffered(**dict(event)))
        else:
            self.matched_bids = [bid for bid in self.matched_bids if not _ends(event, bid)]
            for participant, offers in list(self.offers.items()):
                self.offers[participant] = [offer for offer in offers if not _ends(event, offer)]
                if not self.offers[participant]:
                    del self.offers[participant]


def _ends(
    event: events.BidWithdrawn | events.RoundPriced | events.StageTwoEnded,
    order: events.BidSubmitted | events.TccOffered,
) -> bool:
    if order.auction != event.auction:
        return False
    if isinstance(event, events.StageTwoEnded):
        return order.round in event.rounds
    return order.round == event.round and (isinstance(event, events.RoundPriced) or order.bid == event.bid)


class Purchase(BaseModel, defer_build=True):
    """A purchase outside an auction ties up its buyer's credit until the TCC's term begins."""

    position: int
    tccs: list[str]
    amount: Decimal
    begins: date


class Credit(Register):
    """This is the credit that each participant has in use (19.9.1.1, 19.9.4).

    A round ties up its bids until it clears, and its charges from then until the auction is final.
    """

    follows = (
        events.BidSubmitted,
        events.BidWithdrawn,
        events.RoundPriced,
        events.RoundEntry,
        events.RoundsReopened,
        events.StageTwoEnded,
        events.AuctionFinalized,
        TitleTaken,
        EntryReversed,
    )

    by_round: dict[str, dict[str, dict[str, Decimal]]] = {}
    """This is kept by auction, round and participant."""
    used: dict[str, Decimal] = {}
    """This is each participant's total over all rounds."""
    paid_by_path: dict[str, Decimal] = {}
    """This is what each participant has paid on each path, net of its sales there, in the latest result."""
    purchases: dict[str, list[Purchase]] = {}
    """They are kept by buyer."""

    def fold(self, record: Record[Any]) -> None:
        event = record.event
        if type(event) is events.BidSubmitted:
            self._use(event, event.participant, ZERO if event.after_clearing else event.credit_used)
        elif isinstance(event, events.RoundEntry):
            self._commit(event)
        elif isinstance(event, events.BidWithdrawn):
            self._use(event, event.participant, -event.credit_freed)
        elif isinstance(event, events.RoundPriced):
            self._free(event.auction, [event.round])
            self.paid_by_path.clear()
        elif isinstance(event, events.StageTwoEnded | events.RoundsReopened):
            self._free(event.auction, event.rounds)
        elif isinstance(event, events.AuctionFinalized):
            self._free(event.auction, list(self.by_round.get(event.auction, ())))
            self.by_round.pop(event.auction, None)
        elif isinstance(event, TitleTaken):
            self._purchase(record.position, event)
        elif isinstance(event, EntryReversed):
            for buyer in event.tags().parties & self.purchases.keys():
                self.purchases[buyer] = [each for each in self.purchases[buyer] if each.position != event.reverses]

    def free(self, participant: ParticipantRegistered, today: date) -> Decimal:
        name = participant.participant
        free = participant.credit_limit - self.used.get(name, ZERO)
        if name in self.purchases:
            free -= sum(each.amount for each in self.purchases_ahead(name, today))
        return free

    def purchases_ahead(self, buyer: str, today: date) -> list[Purchase]:
        return [each for each in self.purchases.get(buyer, ()) if today < each.begins]

    def in_round(self, auction: str, round: str, participant: str) -> Decimal:
        return self.by_round.get(auction, {}).get(round, {}).get(participant, ZERO)

    def _commit(self, entry: events.RoundEntry) -> None:
        """What is paid on one path is netted, but what is earned on one path offsets nothing on another."""
        for participant, netted_within, paid, _ in entry.commitments():
            if paid:
                key = "\n".join((participant, *netted_within))
                paid_before = self.paid_by_path.get(key, ZERO)
                self.paid_by_path[key] = paid_before + paid
                self._use(entry, participant, max(ZERO, paid_before + paid) - max(ZERO, paid_before))

    def _purchase(self, position: int, event: TitleTaken) -> None:
        if event.credit_used:
            taken = [lot for lot in event.movements if lot.mw > 0]
            purchase = Purchase(
                position=position,
                tccs=sorted({lot.tcc for lot in taken}),
                amount=event.credit_used,
                begins=min(lot.start for lot in taken),
            )
            self.purchases.setdefault(taken[0].owner, []).append(purchase)

    def _use(
        self, event: events.BidSubmitted | events.BidWithdrawn | events.RoundEntry, name: str, amount: Decimal
    ) -> None:
        if amount:
            in_round = self.by_round.setdefault(event.auction, {}).setdefault(event.round, {})
            in_round[name] = in_round.get(name, ZERO) + amount
            self.used[name] = self.used.get(name, ZERO) + amount

    def _free(self, auction: str, rounds: Iterable[str]) -> None:
        for name in rounds:
            for participant, amount in self.by_round.get(auction, {}).pop(name, {}).items():
                self.used[participant] -= amount
