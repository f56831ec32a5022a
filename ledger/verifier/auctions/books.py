"""Each auction's plan, and where its rounds stand."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import dropwhile
from typing import Protocol, Self

from msgspec.structs import replace

from ledger.format import events
from ledger.verifier.core.checking import Book, Inconsistent, Known, given, of_type
from ledger.verifier.core.quantities import CLASSES, DAY, ZERO, Term, add_months, share_hours
from ledger.verifier.network.points import Points

CENTRALIZED = ("centralized", "end_state")


class InRound(Protocol):
    @property
    def auction(self) -> str: ...
    @property
    def round(self) -> str: ...


@dataclass(eq=False)
class Round:
    plan: events.RoundPlan
    networks_from: events.AuctionOpened | events.AuctionAmended
    """The event that gave it its networks."""
    results: list[events.RoundResult] = field(default_factory=list)
    """Every result that it has had. The last is in force."""
    entries: list[events.RoundEntry] = field(default_factory=list)
    """The awards and payments of the result in force."""
    cancelled: bool = False
    undone: bool = False
    """A rerun showed that it should not have been held, so no result is in force."""
    awaits_rerun: bool = False
    was_reopened: bool = False
    """It once had results that were taken back."""

    @property
    def result(self) -> events.RoundResult | None:
        return self.results[-1] if self.results and not self.undone else None

    @property
    def last_result(self) -> events.RoundResult:
        return given(self.results[-1] if self.results else None, f"the result of round {self.plan.round}")

    @property
    def is_open(self) -> bool:
        return not self.result and not self.cancelled

    @property
    def decided_at(self) -> int:
        """The position at which its MW were last decided."""
        return max((each.position for each in self.results if not isinstance(each, events.RoundRepriced)), default=0)

    @property
    def cleared_here(self) -> bool:
        return any(isinstance(each, events.RoundCleared) for each in self.results)


@dataclass
class Auction:
    opened: events.AuctionOpened
    """With the networks and the revenue shares of any amendments."""
    rounds: Known[str, Round]
    closed: events.AuctionClosed | None = None
    finalized: events.AuctionFinalized | None = None

    @classmethod
    def of(cls, opened: events.AuctionOpened) -> Self:
        rounds = Known[str, Round](f"round of {opened.auction} named")
        rounds.update({plan.round: Round(plan, opened) for plan in opened.rounds})
        return cls(opened, rounds)

    @property
    def plans(self) -> list[events.RoundPlan]:
        return [each.plan for each in self.rounds.values()]

    @property
    def first_networks(self) -> Mapping[str, str]:
        """Those on which bidding began, or will begin."""
        first = self.first_held("all")
        return (first.networks_from if first else self.opened).networks

    def networks_of(self, round: str) -> Mapping[str, str]:
        return self.rounds[round].networks_from.networks

    def periods(self, plan: events.RoundPlan) -> list[Term]:
        """The parts of a round's term that each get a price (19.9.5)."""
        if self.opened.kind == "balance_of_period":
            return plan.term.months()
        return plan.term.capability_periods() if self.opened.kind == "end_state" else [plan.term]

    def starts_later(self, plan: events.RoundPlan) -> bool:
        return any(other.start < plan.start for other in self.plans)

    def steps(self, hours: str) -> dict[str | None, Decimal]:
        """Stage 1's percents in order, by round. The Non-Historic Fixed Price share is the step named None."""
        plans = [plan for plan in self.plans if plan.percent and share_hours(plan.hours, hours)]
        plans = [plan for plan in plans if not self.starts_later(plan)]
        steps: list[tuple[str | None, Decimal]] = [(plan.round, plan.percent or ZERO) for plan in plans]
        if steps and self.opened.fixed_price_percent:
            named = [index for index, plan in enumerate(plans) if plan.round == self.opened.fixed_price_after]
            two_years = [index for index, plan in enumerate(plans) if plan.end + DAY == add_months(plan.start, 24)]
            steps.insert([*named, *two_years, 0][0] + 1, (None, self.opened.fixed_price_percent))
        return dict(steps)

    def rounds_before(self, plan: events.RoundPlan) -> list[events.RoundPlan]:
        """Those that must be held first. On-peak, off-peak and later-starting rounds are held apart."""
        earlier = self.plans[: self.plans.index(plan)]
        return [each for each in earlier if each.start == plan.start and share_hours(each.hours, plan.hours)]

    def percent_left(self, plan: events.RoundPlan) -> Decimal:
        """The percent not yet made available when the round comes. A later-starting sub-auction counts from 100."""
        left = [plan.percent or ZERO]
        for hours in CLASSES[plan.hours]:
            before = [each for each in self.rounds_before(plan) if each.percent and share_hours(each.hours, hours)]
            if self.starts_later(plan):
                left.append(100 - sum((each.percent or ZERO for each in before if each.term == plan.term), ZERO))
            else:
                steps = self.steps(hours)
                to_come = dropwhile({None, *(each.round for each in before)}.__contains__, steps)
                left.append(sum((steps[step] for step in to_come), ZERO))
        return max(left)

    def scale(self, plan: events.RoundPlan) -> Decimal:
        return round(self.percent_left(plan) / plan.percent, 12) if plan.percent else Decimal(1)

    def first_held(self, hours: str) -> Round | None:
        """The round with which bidding for these hours began."""
        held = (each for each in self.rounds.values() if each.result and share_hours(each.plan.hours, hours))
        return min(held, key=lambda each: each.results[0].position, default=None)

    def released_kinds(self, plan: events.RoundPlan) -> tuple[str, ...]:
        """The capacity that the round sells although nobody offers it."""
        if self.opened.kind in (*CENTRALIZED, "transitional"):
            return ("etcnl", "original_residual") if plan.stage == 1 else ()
        return ("withheld",)


AuctionStep = (
    events.AuctionOpened
    | events.AuctionAmended
    | events.RoundAnnounced
    | events.RoundsReopened
    | events.StageTwoEnded
    | events.StageTwoResumed
    | events.AuctionClosed
    | events.AuctionReopened
    | events.AuctionFinalized
)


class AuctionsByName(Known[str, Auction]):
    """A cancelled auction can still be named, but it is not among the others."""

    def __init__(self) -> None:
        self.cancelled = Known[str, Auction]("auction")

    def __missing__(self, name: str) -> Auction:  # type: ignore[override]
        return self.cancelled[name]


class Auctions(Book):
    in_evidence = "with_gaps"
    by_name: AuctionsByName = AuctionsByName()

    def see(self, event: AuctionStep | events.RoundResult | events.BidCorrected | events.Offer) -> None:
        if isinstance(event, events.AuctionOpened):
            self.by_name.setdefault(event.auction, Auction.of(event))
        auction = self.by_name[event.auction]
        match event:
            case events.RoundResult():
                held = auction.rounds[event.round]
                held.results.append(event)
                held.undone, held.entries = False, of_type(self.state.following, events.RoundEntry)
                held.awaits_rerun &= isinstance(event, events.RoundRepriced)
            case events.AuctionAmended():
                self._amend(auction, event)
            case events.RoundAnnounced():
                auction.rounds.setdefault(event.plan.round, Round(event.plan, auction.opened)).plan = event.plan
            case events.RoundsReopened():
                for held in map(auction.rounds.__getitem__, event.rounds):
                    held.results, held.entries = [], []
                    held.undone, held.awaits_rerun, held.was_reopened = False, False, True
            case events.BidCorrected() | events.Offer(after_clearing=True):
                auction.rounds[event.round].awaits_rerun = bool(auction.rounds[event.round].results)
            case events.StageTwoEnded() | events.StageTwoResumed():
                for held in map(auction.rounds.__getitem__, event.rounds):
                    held.cancelled = isinstance(event, events.StageTwoEnded)
                    held.undone, held.entries, held.awaits_rerun = bool(held.results), [], False
            case events.AuctionClosed():
                auction.closed = event
            case events.AuctionReopened():
                auction.closed = None
            case events.AuctionFinalized():
                auction.finalized = event

    def _amend(self, auction: Auction, event: events.AuctionAmended) -> None:
        for name in event.rounds:
            auction.rounds[name].networks_from = event
        if event.cancelled:
            self.by_name.cancelled[event.auction] = self.by_name.pop(event.auction, auction)
            for held in auction.rounds.values():
                held.cancelled = True
        # Evidence never opens the revenue shares, and its checks take the networks from the rounds.
        if not self.state.is_evidence:
            opened = auction.opened
            shares = opened.revenue_shares if event.revenue_shares is None else event.revenue_shares
            auction.opened = replace(opened, networks=event.networks or opened.networks, revenue_shares=shares)

    def of(self, event: InRound) -> tuple[Auction, Round]:
        """The auction and the round that the event names."""
        auction = self.by_name[event.auction]
        return auction, auction.rounds[event.round]

    def path_price(self, result: events.RoundResult, poi: str, pow: str, term: Term | None = None) -> Decimal:
        """The POW's price less the POI's, summed over the priced periods of the term (19.9.5)."""
        periods = [period for period in result.prices if term is None or term.covers(period.term)]
        if not periods or term not in (None, (periods[0].start, periods[-1].end)):
            raise Inconsistent(f"the round has no prices for exactly {term}")
        return sum((self._price(period, pow) - self._price(period, poi) for period in periods), ZERO)

    def _price(self, period: events.PeriodPrices, point: str) -> Decimal:
        if point in period.by_point:
            return period.by_point[point]
        current = self.state[Points].current
        by_current_key = {current(key): price for key, price in period.by_point.items()}
        return given(by_current_key.get(current(point)), f"the round's price of {point}")


def name_of(result: events.RoundResult) -> str:
    return f"{result.auction} round {result.round}"
