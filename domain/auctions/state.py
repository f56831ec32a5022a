"""Where each auction stands, what is on offer in it, and the credit that it ties up."""

from collections.abc import Iterable
from datetime import date, datetime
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
    CapacityPaid,
    RoundAnnounced,
    RoundPlan,
    RoundPriced,
    RoundRepriced,
    StageTwoEnded,
    StageTwoResumed,
    TccAwarded,
    TccOffered,
)
from domain.core.calendar import CLASSES, DAY, Hours, Term, add_months, share_hours
from domain.core.errors import Refused, require, unknown
from domain.core.events import EntryReversed, Record
from domain.core.history import Register
from domain.core.money import ZERO, tidy
from domain.holdings.events import TitleTaken
from domain.network.study import network_on
from domain.participants.events import ParticipantRegistered

CENTRALIZED: tuple[AuctionKind, ...] = ("centralized", "end_state")
# The Transitional Auction is the first that sells ETCNL and Original Residual TCCs (2000 edition, 1.0 and 8.1).
RELEASING: tuple[AuctionKind, ...] = (*CENTRALIZED, "transitional")
ALL_PERCENT = Decimal(100)


class Step(NamedTuple):
    """A step of Stage 1 makes a percent of the capacity available."""

    round: str | None
    """The Non-Historic Fixed Price share is a step with no round."""
    percent: Decimal


def scaling_factor(percent_left: Decimal, percent: Decimal) -> Decimal:
    """The factor is the percent not yet made available, over this step's percent (19.9.7; 2000 edition, 9.1)."""
    return tidy(round(percent_left / percent, 12))


class Round(BaseModel, defer_build=True):
    """This is how far one round has come."""

    plan: RoundPlan
    networks: list[str] = []
    result: int | None = None
    """This is the position of the result in force."""
    first_result: int | None = None
    cleared: int | None = None
    """This is the position at which its MW were last decided."""
    award_count: int = 0
    cancelled: str | None = None
    """This says why the round will not be held."""
    awaits_rerun: bool = False

    def cancel(self, reason: str) -> None:
        """A rerun can show that a round should not have been held, and it then has no result."""
        self.cancelled = reason
        self.result = None
        self.cleared = None
        self.award_count = 0
        self.awaits_rerun = False

    def closed_because(self) -> str | None:
        if self.cancelled:
            return f"Stage 2 terminated before round {self.plan.round}: {self.cancelled}"
        return f"round {self.plan.round} has already cleared" if self.result else None


class Auction(BaseModel, defer_build=True):
    """An auction is its plan, as it was opened, and how far each of its rounds has come."""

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
        if reason := found.closed_because():
            raise Refused(f"in {self.name}, {reason}", code="too_late")
        return found.plan

    def require_not_final(self) -> None:
        problem = f"auction {self.name} is final, so its awards and charges cannot change (19.9.6)"
        require(not self.final, problem, "final")

    def periods(self, plan: RoundPlan) -> tuple[Term, ...]:
        return priced_periods(self.opened.kind, plan.term)

    def starts_later(self, plan: RoundPlan) -> bool:
        return plan.start > min(each.start for each in self.opened.rounds)

    def rounds_before(self, plan: RoundPlan) -> list[RoundPlan]:
        """Give the rounds that must clear first. On-peak, off-peak and later-starting rounds clear apart."""
        earlier = self.opened.rounds[: self.opened.rounds.index(plan)]
        return [each for each in earlier if share_hours(each.hours, plan.hours) and each.start == plan.start]

    def steps(self, hours: Hours) -> list[Step]:
        """Give the steps of Stage 1 in order. Later-starting sub-auctions stand outside them."""
        steps = [
            Step(plan.round, plan.percent)
            for plan in self.opened.rounds
            if plan.percent and share_hours(plan.hours, hours) and not self.starts_later(plan)
        ]
        if steps and self.opened.fixed_price_percent:
            steps.insert(self._fixed_price_place(steps), Step(None, self.opened.fixed_price_percent))
        return steps

    def _fixed_price_place(self, steps: list[Step]) -> int:
        """Unless another is named, the share follows the first two-year round, which sets its price (19.2.2.3.1)."""
        names = [step.round for step in steps]
        two_year_rounds = [each.round for each in self.opened.rounds if each.end + DAY == add_months(each.start, 24)]
        for name in (self.opened.fixed_price_after, *two_year_rounds):
            if name in names:
                return names.index(name) + 1
        return 1

    def percent_left(self, plan: RoundPlan) -> Decimal:
        """Give the percent that is not yet made available when this round comes."""
        return max(self._percent_left(plan, hours) for hours in CLASSES[plan.hours])

    def _percent_left(self, plan: RoundPlan, hours: Hours) -> Decimal:
        before = [each for each in self.rounds_before(plan) if share_hours(each.hours, hours)]
        if self.starts_later(plan):
            # Such a sub-auction counts its own rounds from 100.
            taken = sum((each.percent or ZERO for each in before if each.term == plan.term), ZERO)
            return max(ALL_PERCENT - taken, plan.percent or ZERO)
        steps = self.steps(hours)
        passed = {each.round for each in before}
        to_come = [index for index, step in enumerate(steps) if step.round and step.round not in passed]
        if not to_come:
            return ZERO
        return sum((step.percent for step in steps[to_come[0] :]), ZERO)

    def scale(self, plan: RoundPlan) -> Decimal:
        """The scaling factor is 1 in Stage 2, and in a round that was published without its percent."""
        if plan.percent is None:
            return Decimal(1)
        return scaling_factor(self.percent_left(plan), plan.percent)

    def first_cleared(self, hours: Hours) -> Round | None:
        """Bidding for these hours began with this round."""
        related = [each for each in self.rounds.values() if each.cleared and share_hours(each.plan.hours, hours)]
        return min(related, key=lambda each: each.first_result or 0, default=None)

    def released_kinds(self, plan: RoundPlan) -> tuple[str, ...]:
        """Give the kinds of capacity that the round sells without their being offered."""
        if self.opened.kind not in RELEASING:
            return ("withheld",)
        return ("etcnl", "original_residual") if plan.stage == 1 else ()


@cache
def priced_periods(kind: AuctionKind, term: Term) -> tuple[Term, ...]:
    if kind == "balance_of_period":
        return tuple(term.months())
    if kind == "end_state":
        return tuple(term.capability_periods())
    return (term,)


def new_auction(opened: AuctionOpened, position: int, at: datetime) -> Auction:
    def networks(plan: RoundPlan) -> list[str]:
        return sorted({network_on(opened.networks, month.start) for month in plan.term.months() if opened.networks})

    rounds = {plan.round: Round(plan=plan, networks=networks(plan)) for plan in opened.rounds}
    return Auction(opened=opened, position=position, opened_at=at, rounds=rounds)


class Auctions(Register):
    """These are all the auctions that the ledger knows."""

    follows = (
        AuctionOpened,
        RoundAnnounced,
        RoundPriced,
        BidCorrected,
        StageTwoEnded,
        StageTwoResumed,
        AuctionClosed,
        AuctionFinalized,
    )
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
                round = auction.rounds[event.round]
                round.result = record.position
                round.first_result = round.first_result or record.position
                round.award_count = event.award_count
                if not isinstance(event, RoundRepriced):
                    round.cleared = record.position
                    round.awaits_rerun = False
            case BidCorrected():
                round = auction.rounds[event.round]
                round.awaits_rerun = round.result is not None
            case StageTwoEnded():
                for name in event.rounds:
                    auction.rounds[name].cancel(event.reason)
            case StageTwoResumed():
                for name in event.rounds:
                    auction.rounds[name].cancelled = None
            case AuctionClosed():
                auction.closed_at = record.at
                auction.disputes_until = event.disputes_until
            case AuctionFinalized():
                auction.final = True

    def named(self, name: str) -> Auction:
        if name not in self.by_name:
            raise unknown("auction", name, self.by_name)
        return self.by_name[name]


class Offers(Register):
    """These are the offers in rounds not yet cleared, and the bids that need less credit because of them."""

    follows = (TccOffered, BidSubmitted, BidWithdrawn, RoundPriced, StageTwoEnded)

    offers: dict[str, list[TccOffered]] = {}
    """They are kept by participant."""
    matched_bids: list[BidSubmitted] = []

    def fold(self, record: Record[Any]) -> None:
        event = record.event
        if type(event) is BidSubmitted:
            if event.self_offered_mw and not event.after_clearing:
                self.matched_bids.append(event)
        elif isinstance(event, TccOffered):
            if not event.after_clearing:
                # A release is kept as a plain offer, which is how a snapshot would give it back.
                self.offers.setdefault(event.participant, []).append(TccOffered(**dict(event)))
        else:
            self.matched_bids = [bid for bid in self.matched_bids if not _ends(event, bid)]
            for participant, offers in list(self.offers.items()):
                self.offers[participant] = [offer for offer in offers if not _ends(event, offer)]
                if not self.offers[participant]:
                    del self.offers[participant]


def _ends(event: BidWithdrawn | RoundPriced | StageTwoEnded, order: BidSubmitted | TccOffered) -> bool:
    if order.auction != event.auction:
        return False
    if isinstance(event, StageTwoEnded):
        return order.round in event.rounds
    return order.round == event.round and (isinstance(event, RoundPriced) or order.bid == event.bid)


class Purchase(BaseModel, defer_build=True):
    """A purchase outside an auction ties up its buyer's credit until the TCC's term begins."""

    position: int
    tccs: list[str]
    amount: Decimal
    begins: date


class Credit(Register):
    """This is the credit that each participant has in use (19.9.1.1, 19.9.4).

    A round ties up its bids until it clears, and what its awards cost from then until the auction is final.
    """

    follows = (
        BidSubmitted,
        BidWithdrawn,
        RoundPriced,
        TccAwarded,
        CapacityPaid,
        StageTwoEnded,
        AuctionFinalized,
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
        if type(event) is BidSubmitted:
            self._use(event, ZERO if event.after_clearing else event.credit_used)
        elif isinstance(event, TccAwarded | CapacityPaid):
            self._commit(event)
        elif isinstance(event, BidWithdrawn):
            self._use(event, -event.credit_freed)
        elif isinstance(event, RoundPriced):
            self._free(event.auction, [event.round])
            self.paid_by_path.clear()
        elif isinstance(event, StageTwoEnded):
            self._free(event.auction, event.rounds)
        elif isinstance(event, AuctionFinalized):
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

    def _commit(self, entry: TccAwarded | CapacityPaid) -> None:
        """What is paid on one path is netted, but what is earned on one path offsets nothing on another."""
        if paid := entry.committed():
            key = "\n".join((entry.participant, *entry.path))
            paid_before = self.paid_by_path.get(key, ZERO)
            self.paid_by_path[key] = paid_before + paid
            self._use(entry, max(ZERO, paid_before + paid) - max(ZERO, paid_before))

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

    def _use(self, event: BidSubmitted | BidWithdrawn | TccAwarded | CapacityPaid, amount: Decimal) -> None:
        if amount:
            name = event.participant
            in_round = self.by_round.setdefault(event.auction, {}).setdefault(event.round, {})
            in_round[name] = in_round.get(name, ZERO) + amount
            self.used[name] = self.used.get(name, ZERO) + amount

    def _free(self, auction: str, rounds: Iterable[str]) -> None:
        for name in rounds:
            for participant, amount in self.by_round.get(auction, {}).pop(name, {}).items():
                self.used[participant] -= amount
