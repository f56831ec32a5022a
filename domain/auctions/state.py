"""Where each auction stands, and what follows from its plan."""

from datetime import datetime
from decimal import Decimal
from functools import cache
from typing import Any, NamedTuple

from pydantic import BaseModel

from domain.auctions.events import (
    AuctionClosed,
    AuctionFinalized,
    AuctionKind,
    AuctionOpened,
    BidCorrected,
    BidSubmitted,
    BidWithdrawn,
    Order,
    RoundAnnounced,
    RoundPlan,
    RoundPriced,
    RoundRepriced,
    StageTwoEnded,
    TccAwarded,
    TccOffered,
)
from domain.core.calendar import CLASSES, DAY, Hours, Term, add_months, share_hours
from domain.core.errors import require, unknown
from domain.core.events import Record
from domain.core.history import Register
from domain.core.money import ZERO, tidy
from domain.network.study import network_on
from domain.participants.events import ParticipantRegistered

CENTRALIZED: tuple[AuctionKind, ...] = ("centralized", "end_state")
# The Transitional Auction is the first that sells ETCNL and Original Residual TCCs (2000 edition, 1.0 and 8.1).
RELEASING: tuple[AuctionKind, ...] = (*CENTRALIZED, "transitional")


class Step(NamedTuple):
    """A step of Stage 1 makes a percent of the capacity available."""

    round: str | None
    """The Non-Historic Fixed Price share is a step with no round."""
    percent: Decimal


class Round(BaseModel, defer_build=True):
    plan: RoundPlan
    networks: list[str] = []
    result: int | None = None
    """The position of the result in force."""
    first_result: int | None = None
    cleared: int | None = None
    """The position at which its MW were last decided."""
    award_count: int = 0
    cancelled: str | None = None
    """Why the round will not be held."""
    awaits_rerun: bool = False

    def closed_because(self) -> str | None:
        if self.cancelled:
            return f"Stage 2 terminated before round {self.plan.round}: {self.cancelled}"
        return f"round {self.plan.round} has already cleared" if self.result else None


class Auction(BaseModel, defer_build=True):
    opened: AuctionOpened
    position: int
    opened_at: datetime
    rounds: dict[str, Round] = {}
    closed_at: datetime | None = None
    disputes_until: datetime | None = None
    final: bool = False

    @property
    def name(self) -> str:
        return self.opened.auction

    def round(self, name: str) -> Round:
        if name not in self.rounds:
            raise unknown(f"round of {self.name},", name, self.rounds)
        return self.rounds[name]

    def open_round(self, name: str) -> RoundPlan:
        found = self.round(name)
        require(not (reason := found.closed_because()), f"in {self.name}, {reason}")
        return found.plan

    def require_not_final(self) -> None:
        require(not self.final, f"auction {self.name} is final, so its awards and charges cannot change (19.9.6)")

    def periods(self, plan: RoundPlan) -> tuple[Term, ...]:
        return priced_periods(self.opened.kind, plan.term)

    def starts_later(self, plan: RoundPlan) -> bool:
        return plan.start > min(each.start for each in self.opened.rounds)

    def steps(self, hours: Hours) -> list[Step]:
        """Stage 1's rounds and percents, in order. The Non-Historic Fixed Price share is a step with no round."""
        steps: list[Step] = [
            Step(plan.round, plan.percent)
            for plan in self.opened.rounds
            if plan.percent and share_hours(plan.hours, hours) and not self.starts_later(plan)
        ]
        if steps and self.opened.fixed_price_percent:
            names = [name for name, _ in steps]
            # Unless another is named, it follows the first two-year round, which sets its price (19.2.2.3.1).
            priced_by = (each.round for each in self.opened.rounds if each.end + DAY == add_months(each.start, 24))
            after = next(
                (names.index(name) for name in (self.opened.fixed_price_after, *priced_by) if name in names), 0
            )
            steps.insert(after + 1, Step(None, self.opened.fixed_price_percent))
        return steps

    def scale(self, plan: RoundPlan) -> Decimal:
        """The percent not yet made available, over this round's percent (19.9.7; 2000 edition, 9.1)."""
        if plan.percent is None:
            return Decimal(1)
        if self.starts_later(plan):
            return tidy(round(100 / plan.percent, 12))
        return max(self.step_scale(plan.round, each) for each in CLASSES[plan.hours])

    def step_scale(self, round_name: str | None, hours: Hours) -> Decimal:
        steps = self.steps(hours)
        remaining = [percent for _, percent in steps[[name for name, _ in steps].index(round_name) :]]
        return tidy(round(sum(remaining, ZERO) / remaining[0], 12))

    def bidding_began(self, plan: RoundPlan) -> int | None:
        """The position at which the first round of these hours cleared, unless this is that round."""
        related = [each for each in self.rounds.values() if each.cleared and share_hours(each.plan.hours, plan.hours)]
        first = min(related, key=lambda each: each.first_result or 0, default=None)
        return first.cleared if first and first.plan.round != plan.round else None

    def released_kinds(self, plan: RoundPlan) -> tuple[str, ...]:
        """The capacity that the round sells without being offered."""
        if self.opened.kind in RELEASING:
            return ("etcnl", "original_residual") if plan.stage == 1 else ()
        return ("withheld",)


@cache
def priced_periods(kind: AuctionKind, term: Term) -> tuple[Term, ...]:
    if kind == "balance_of_period":
        return tuple(term.months())
    return tuple(term.capability_periods()) if kind == "end_state" else (term,)


def new_auction(opened: AuctionOpened, position: int, at: datetime) -> Auction:
    def networks(plan: RoundPlan) -> list[str]:
        return sorted({network_on(opened.networks, month.start) for month in plan.term.months() if opened.networks})

    rounds = {plan.round: Round(plan=plan, networks=networks(plan)) for plan in opened.rounds}
    return Auction(opened=opened, position=position, opened_at=at, rounds=rounds)


class Auctions(Register):
    follows = (AuctionOpened, RoundAnnounced, RoundPriced, BidCorrected, StageTwoEnded, AuctionClosed, AuctionFinalized)
    snapshot_after = 10

    by_name: dict[str, Auction] = {}

    def fold(self, record: Record[Any]) -> None:
        event = record.event
        if isinstance(event, AuctionOpened):
            self.by_name[event.auction] = new_auction(event, record.position, record.at)
        auction = self.by_name[event.auction]
        match event:
            case RoundAnnounced(plan=plan):
                auction.rounds.setdefault(plan.round, Round(plan=plan)).plan = plan
                plans = tuple(each.plan for each in auction.rounds.values())
                auction.opened = auction.opened.model_copy(update={"rounds": plans})
            case RoundPriced():
                held = auction.rounds[event.round]
                held.result, held.first_result = record.position, held.first_result or record.position
                held.award_count = event.award_count
                if not isinstance(event, RoundRepriced):
                    held.cleared, held.awaits_rerun = record.position, False
            case BidCorrected():
                held = auction.rounds[event.round]
                held.awaits_rerun = held.result is not None
            case StageTwoEnded():
                for name in event.rounds:
                    auction.rounds[name].cancelled = event.reason
            case AuctionClosed():
                auction.closed_at, auction.disputes_until = record.at, event.disputes_until
            case AuctionFinalized():
                auction.final = True

    def named(self, name: str) -> Auction:
        if name not in self.by_name:
            raise unknown("auction", name, self.by_name)
        return self.by_name[name]


class Offers(Register):
    """The offers in rounds not yet cleared, and the bids that use no credit because of them."""

    follows = (TccOffered, BidSubmitted, BidWithdrawn, RoundPriced, StageTwoEnded)

    offers: dict[str, list[TccOffered]] = {}
    """By participant."""
    matched_bids: list[BidSubmitted] = []

    def fold(self, record: Record[Any]) -> None:
        event = record.event
        if type(event) is BidSubmitted:
            if event.self_offered_mw and not event.after_clearing:
                self.matched_bids.append(event)
        elif isinstance(event, TccOffered):
            if not event.after_clearing:
                self.offers.setdefault(event.participant, []).append(TccOffered(**dict(event)))
        else:
            self.matched_bids = [bid for bid in self.matched_bids if not _ends(event, bid)]
            self.offers = {
                participant: kept
                for participant, offers in self.offers.items()
                if (kept := [offer for offer in offers if not _ends(event, offer)])
            }

    def unmatched_mw(self, auction: str, round: str, participant: str, path: tuple[str, str], term: Term) -> Decimal:
        """The MW that the participant offers on a path, and has not yet bid to buy back."""
        if participant not in self.offers:
            return ZERO
        return max(ZERO, self._surplus_mw((auction, round, participant, *path), term))

    def require_bids_matched(self, offer: Order) -> None:
        for bid in self.matched_bids:
            require(
                _book(bid) != _book(offer) or self._surplus_mw(_book(bid), bid.term) >= 0,
                f"bid {bid.bid} uses no credit only because of this offer, so withdraw that bid first (19.9.1.1)",
            )

    def _surplus_mw(self, book: tuple[str, ...], term: Term) -> Decimal:
        offered = (each.mw for each in self.offers.get(book[2], ()) if _book(each) == book and each.term.covers(term))
        matched = (bid.self_offered_mw for bid in self.matched_bids if _book(bid) == book and bid.term.overlap(term))
        return sum(offered, ZERO) - sum(matched, ZERO)


def _book(order: Order) -> tuple[str, ...]:
    return order.auction, order.round, order.participant, order.poi, order.pow


def _ends(event: BidWithdrawn | RoundPriced | StageTwoEnded, order: Order) -> bool:
    rounds = event.rounds if isinstance(event, StageTwoEnded) else (event.round,)
    in_round = order.auction == event.auction and order.round in rounds
    return in_round and (not isinstance(event, BidWithdrawn) or order.bid == event.bid)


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
