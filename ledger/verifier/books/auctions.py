"""Each auction's plan, and where its rounds stand."""

from dataclasses import dataclass, field
from decimal import Decimal
from itertools import dropwhile

from ledger.verifier.arithmetic import ZERO
from ledger.verifier.books.points import Points
from ledger.verifier.calendar import CLASSES, DAY, Term, add_months, share_hours
from ledger.verifier.events import Event, Part
from ledger.verifier.state import Book, State

RESULTS = ("RoundCleared", "RoundRecorded", "RoundPublished", "RoundRepriced")
ROUND_ENTRIES = ("TccAwarded", "AarCharged", "CapacityPaid", "ResidualAllocated")
CENTRALIZED = ("centralized", "end_state")


@dataclass(eq=False)
class Round:
    plan: Part
    results: list[Event] = field(default_factory=list)
    """Every result that it has had. The last is in force."""
    entries: list[Event] = field(default_factory=list)
    """The awards and payments of the result in force."""
    cancelled: bool = False
    undone: bool = False
    """A rerun showed that it should not have been held, so no result is in force."""
    awaits_rerun: bool = False

    @property
    def result(self) -> Event | None:
        return self.results[-1] if self.results and not self.undone else None

    @property
    def is_open(self) -> bool:
        return not self.result and not self.cancelled

    @property
    def decided_at(self) -> int:
        """The position at which its MW were last decided."""
        return max(each.position for each in self.results if each.type != "RoundRepriced")

    @property
    def cleared_here(self) -> bool:
        return any(each.type == "RoundCleared" for each in self.results)


@dataclass
class Auction:
    opened: Event
    rounds: dict[str, Round]
    closed: Event | None = None
    finalized: Event | None = None

    @property
    def plans(self) -> list[Part]:
        return [each.plan for each in self.rounds.values()]

    def periods(self, plan: Part) -> list[Term]:
        """The parts of a round's term that each get a price (19.9.5)."""
        if self.opened.kind == "balance_of_period":
            return plan.term.months()
        return plan.term.capability_periods() if self.opened.kind == "end_state" else [plan.term]

    def starts_later(self, plan: Part) -> bool:
        return any(other.start < plan.start for other in self.plans)

    def steps(self, hours: str) -> dict[str | None, Decimal]:
        """Stage 1's percents in order, by round. The Non-Historic Fixed Price share is the step named None."""
        plans = [plan for plan in self.plans if plan.percent and share_hours(plan.hours, hours)]
        plans = [plan for plan in plans if not self.starts_later(plan)]
        steps: list[tuple[str | None, Decimal]] = [(plan.round, plan.percent) for plan in plans]
        if steps and self.opened.fixed_price_percent:
            named = [index for index, plan in enumerate(plans) if plan.round == self.opened.fixed_price_after]
            two_years = [index for index, plan in enumerate(plans) if plan.end + DAY == add_months(plan.start, 24)]
            steps.insert([*named, *two_years, 0][0] + 1, (None, self.opened.fixed_price_percent))
        return dict(steps)

    def rounds_before(self, plan: Part) -> list[Part]:
        """Those that must be held first. On-peak, off-peak and later-starting rounds are held apart."""
        earlier = self.plans[: self.plans.index(plan)]
        return [each for each in earlier if each.start == plan.start and share_hours(each.hours, plan.hours)]

    def percent_left(self, plan: Part) -> Decimal:
        """The percent not yet made available when the round comes. A later-starting sub-auction counts from 100."""
        left = [plan.percent or ZERO]
        for hours in CLASSES[plan.hours]:
            before = [each for each in self.rounds_before(plan) if each.percent and share_hours(each.hours, hours)]
            if self.starts_later(plan):
                left.append(100 - sum((each.percent for each in before if each.term == plan.term), ZERO))
            else:
                steps = self.steps(hours)
                to_come = dropwhile({None, *(each.round for each in before)}.__contains__, steps)
                left.append(sum((steps[step] for step in to_come), ZERO))
        return max(left)

    def scale(self, plan: Part, edition: int = 1) -> Decimal:
        """In edition 1, every round of a later-starting sub-auction counted as its first."""
        if plan.percent is None:
            return Decimal(1)
        left = 100 if edition == 1 and self.starts_later(plan) else self.percent_left(plan)
        return round(Decimal(left / plan.percent), 12)

    def first_held(self, hours: str) -> Round | None:
        """Bidding for these hours began with this round."""
        held = [each for each in self.rounds.values() if each.result and share_hours(each.plan.hours, hours)]
        return min(held, key=lambda each: each.results[0].position, default=None)

    def released_kinds(self, plan: Part) -> tuple[str, ...]:
        """The capacity that the round sells although nobody offers it."""
        if self.opened.kind in (*CENTRALIZED, "transitional"):
            return ("etcnl", "original_residual") if plan.stage == 1 else ()
        return ("withheld",)


class Auctions(Book):
    follows = (
        *("AuctionOpened", "RoundAnnounced", *RESULTS, "BidCorrected"),
        *("StageTwoEnded", "StageTwoResumed", "AuctionClosed", "AuctionFinalized"),
    )
    serves_with_gaps = True

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.by_name: dict[str, Auction] = {}

    def see(self, event: Event) -> None:
        if event.type == "AuctionOpened":
            self.by_name.setdefault(event.auction, Auction(event, {plan.round: Round(plan) for plan in event.rounds}))
        auction = self.by_name[event.auction]
        if event.type in RESULTS:
            held = auction.rounds[event.round]
            held.results.append(event)
            held.undone = False
            held.entries = [each for each in self.state.following if "result" in vars(each)]
            held.awaits_rerun &= event.type == "RoundRepriced"
        elif event.type == "RoundAnnounced":
            auction.rounds.setdefault(event.plan.round, Round(event.plan)).plan = event.plan
        elif event.type == "BidCorrected":
            auction.rounds[event.round].awaits_rerun = bool(auction.rounds[event.round].results)
        elif event.type in ("StageTwoEnded", "StageTwoResumed"):
            for held in map(auction.rounds.__getitem__, event.rounds):
                held.cancelled = event.type == "StageTwoEnded"
                held.undone, held.entries, held.awaits_rerun = bool(held.results), [], False
        elif event.type == "AuctionClosed":
            auction.closed = event
        elif event.type == "AuctionFinalized":
            auction.finalized = event

    def of(self, event: Part) -> tuple[Auction, Round]:
        """The auction and the round that the event names."""
        auction = self.by_name[event.auction]
        return auction, auction.rounds[event.round]

    def path_price(self, result: Event, poi: str, pow: str, term: Term | None = None) -> Decimal:
        """The POW's price less the POI's, summed over the priced periods of the term (19.9.5)."""
        periods = [period for period in result.prices if term is None or term.covers(period.term)]
        if not periods or term not in (None, (periods[0].start, periods[-1].end)):
            raise LookupError(f"the round has no prices for exactly {term}")
        return sum((self._price(period, pow) - self._price(period, poi) for period in periods), ZERO)

    def _price(self, period: Part, point: str) -> Decimal:
        prices: dict[str, Decimal] = period.by_point
        if point in prices:
            return prices[point]
        current = self.state[Points].current
        return {current(key): price for key, price in prices.items()}[current(point)]
