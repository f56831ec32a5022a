"""One auction: how far its rounds have come, and the percents and scaling factors that follow from its plan."""

from collections.abc import Iterable
from datetime import datetime
from decimal import Decimal
from functools import cache
from math import inf
from typing import NamedTuple

from pydantic import BaseModel

from domain.auctions.events import AuctionKind, AuctionOpened, RoundPlan
from domain.core.api import CLASSES, DAY, ZERO, Hours, Refused, Term, look_up, require, share_hours, span_of, tidy
from domain.core.calendar import add_months
from domain.network.study import network_on

CENTRALIZED: tuple[AuctionKind, ...] = ("centralized", "end_state")


# The Transitional Auction is the first that sells ETCNL and Original Residual TCCs (2000 edition, 1.0 and 8.1).
RELEASING: tuple[AuctionKind, ...] = (*CENTRALIZED, "transitional")


ALL_PERCENT = Decimal(100)


class StageOneStep(NamedTuple):
    """A step of Stage 1 makes a percent of the capacity available."""

    round: str | None
    """The Non-Historic Fixed Price share is a step with no round."""
    percent: Decimal


def scaling_factor(percent_left: Decimal, percent: Decimal) -> Decimal:
    """The factor is the percent not yet made available, over this step's percent (19.9.7; 2000 edition, 9.1)."""
    return tidy(round(percent_left / percent, 12))


def percent_of(plans: Iterable[RoundPlan]) -> Decimal:
    return sum((plan.percent or ZERO for plan in plans), ZERO)


class Round(BaseModel, defer_build=True):
    """This is how far one round has come."""

    plan: RoundPlan
    networks_since: dict[int, dict[str, str]] = {}
    """These are the networks that it has been given, by the position of the opening or the amendment."""
    result: int | None = None
    """This is the position of the result in force."""
    first_result: int | None = None
    cleared: int | None = None
    """This is the position at which its MW were last decided."""
    award_count: int = 0
    cancelled: str | None = None
    """This says why the round will not be held."""
    awaits_rerun: bool = False
    reopened: int = 0
    """Its results before this position were taken back."""

    @property
    def networks(self) -> list[str]:
        """Give the names of the networks that serve its term."""
        by_season = self.networks_by_season()
        return sorted({network_on(by_season, month.start) for month in self.plan.term.months() if by_season})

    def networks_by_season(self, before: float = inf) -> dict[str, str]:
        given = [networks for position, networks in self.networks_since.items() if position < before]
        return given[-1] if given else {}

    def cancel(self, reason: str) -> None:
        """A rerun can show that a round should not have been held, and it then has no result."""
        self.cancelled = reason
        self.result = None
        self.cleared = None
        self.award_count = 0
        self.awaits_rerun = False

    def reopen(self, position: int) -> None:
        self.reopened = position
        self.result = self.first_result = self.cleared = None
        self.award_count = 0
        self.awaits_rerun = False

    def closed_because(self) -> str | None:
        if self.cancelled and self.plan.stage == 1:
            return f"round {self.plan.round} will not be held: {self.cancelled}"
        if self.cancelled:
            return f"Stage 2 terminated before round {self.plan.round}: {self.cancelled}"
        return f"round {self.plan.round} has already cleared" if self.result else None


class Auction(BaseModel, defer_build=True):
    """An auction is its plan, with any amendments, and how far each of its rounds has come."""

    opened: AuctionOpened
    position: int
    opened_at: datetime
    rounds: dict[str, Round] = {}
    closed_at: datetime | None = None
    disputes_until: datetime | None = None
    final: bool = False
    cancelled: bool = False

    @property
    def name(self) -> str:
        return self.opened.auction

    @property
    def term(self) -> Term:
        """This runs from the first day to the last of any TCC that the auction sells."""
        return span_of(plan.term for plan in self.opened.rounds)

    @property
    def has_cleared(self) -> bool:
        """Tell whether any of its rounds has a result."""
        return any(each.result for each in self.rounds.values())

    @property
    def first_networks(self) -> dict[str, str]:
        """Its capacity is prepared on the networks with which bidding begins."""
        first = self.first_cleared("all")
        return first.networks_by_season() if first else self.opened.networks

    def networks_of(self, plan: RoundPlan) -> dict[str, str]:
        return self.rounds[plan.round].networks_by_season()

    def round(self, name: str) -> Round:
        return look_up(f"round of {self.name},", name, self.rounds, is_public=True)

    def open_round(self, name: str) -> RoundPlan:
        found = self.round(name)
        if reason := found.closed_because():
            raise Refused(f"in {self.name}, {reason}", code="too_late")
        return found.plan

    def require_not_final(self) -> None:
        problem = f"auction {self.name} is final, so its awards and charges cannot change (19.9.6)"
        problem += "; retire can buy its TCCs back"
        require(not self.final, problem, "final")
        require(
            not self.cancelled, f"auction {self.name} was cancelled: use open_auction, with a new name", "wrong_state"
        )

    def periods(self, plan: RoundPlan) -> tuple[Term, ...]:
        return priced_periods(self.opened.kind, plan.term)

    def starts_later(self, plan: RoundPlan) -> bool:
        return plan.start > min(each.start for each in self.opened.rounds)

    def rounds_before(self, plan: RoundPlan) -> list[RoundPlan]:
        """Give the rounds that must clear first. On-peak, off-peak and later-starting rounds clear apart."""
        earlier = self.opened.rounds[: self.opened.rounds.index(plan)]
        return [each for each in earlier if share_hours(each.hours, plan.hours) and each.start == plan.start]

    def steps(self, hours: Hours) -> list[StageOneStep]:
        """Give the steps of Stage 1 in order. Later-starting sub-auctions stand outside them."""
        steps = [
            StageOneStep(plan.round, plan.percent)
            for plan in self.opened.rounds
            if plan.percent and share_hours(plan.hours, hours) and not self.starts_later(plan)
        ]
        if steps and self.opened.fixed_price_percent:
            steps.insert(self._fixed_price_place(steps), StageOneStep(None, self.opened.fixed_price_percent))
        return steps

    def _fixed_price_place(self, steps: list[StageOneStep]) -> int:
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
            taken = percent_of(each for each in before if each.term == plan.term)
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
    rounds = {plan.round: Round(plan=plan, networks_since={position: opened.networks}) for plan in opened.rounds}
    return Auction(opened=opened, position=position, opened_at=at, rounds=rounds)
