"""No award or release commits a party beyond its credit (19.9.5(iv)).

Bids are tested as they arrive, but only the clearing finds what a sale at a negative price, or a fee, will cost.
So the MW that credit lets go are found first, and the round clears with that quantity.
That way no penalty becomes a price.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cache, cached_property
from typing import NamedTuple

from domain.auctions.auction import Auction
from domain.auctions.credit import free_credit
from domain.auctions.events import BidSubmitted, RoundCleared, RoundPlan
from domain.auctions.model import Solution
from domain.auctions.orders import Standing
from domain.auctions.past_credit import PastCredit
from domain.auctions.state import Credit
from domain.core.api import ZERO, Books, cents, tidy
from domain.core.charges import fees_per_mw_bought
from domain.participants.corrections import Registrations
from domain.participants.state import Participants

CUT_FOR_CREDIT = "cut, because at the clearing price more would have cost more than the free credit (19.9.5)"

# These are the MW of each order that may take part, by its name. An order that is not named takes part in full.
Limits = dict[str, Decimal]


class Payment(NamedTuple):
    """One order's award, and what its party pays for each MW of it. That is negative if the party is paid."""

    bid: str
    mw: Decimal
    per_mw: Decimal
    fees: Decimal
    """The award brings these dollars of other charges that tie up credit."""


def payments_by_party(solution: Solution) -> dict[str, list[list[Payment]]]:
    """Give each party's payments, path by path."""
    path_price = cache(solution.path_price)
    fee_rates = fees_per_mw_bought()
    by_path: defaultdict[tuple[str, tuple[str, str]], list[Payment]] = defaultdict(list)
    for standing, mw in solution.awards():
        order = standing.order
        price = path_price(order.path, order.term)
        # A price's last decimal can take it past the bid, which is no reason to cut the bid.
        per_mw = min(price, order.price or ZERO) if order.side == "buy" else -price
        fees = sum((cents(mw * rate) for rate in fee_rates if order.side == "buy"), ZERO)
        by_path[order.participant, order.path].append(Payment(order.bid, mw, per_mw, fees))
    by_party: defaultdict[str, list[list[Payment]]] = defaultdict(list)
    for (participant, _), payments in by_path.items():
        by_party[participant].append(payments)
    return by_party


def net_cost(payments: Sequence[Payment]) -> Decimal:
    return sum((each.mw * each.per_mw for each in payments), ZERO)


def commitment(by_path: Sequence[Sequence[Payment]]) -> Decimal:
    """Purchases and sales on one path are netted, but what one path earns offsets nothing on another, nor any fee."""
    return sum((max(ZERO, net_cost(payments)) + sum(each.fees for each in payments) for payments in by_path), ZERO)


class CreditForRound:
    """This is the credit that each party has for one round: its limit, less what it has in use elsewhere."""

    def __init__(self, books: Books, auction: Auction, plan: RoundPlan, orders: Sequence[Standing]) -> None:
        self._books = books
        self._auction = auction
        self._round = auction.rounds[plan.round]
        self._orders = orders
        self._free_in_rerun = cache(self._find_free_in_rerun)

    def covers(self, participant: str, amount: Decimal) -> bool:
        if not amount:
            return True
        if self._round.first_result:
            return amount <= self._free_in_rerun(participant, self._round.first_result)
        credit = self._books[Credit]
        own_bids = credit.in_round(self._auction.name, self._round.plan.round, participant)
        return amount <= free_credit(self._books, participant) + own_bids

    def _find_free_in_rerun(self, participant: str, first_result: int) -> Decimal:
        """A rerun gives each party the credit that it had at first, with the corrections."""
        registrations = Registrations(self._books, participant)
        first = self._books.record(first_result)
        # A correction can bring in a bidder that registered after the round.
        registered = registrations.as_corrected(first) or self._books[Participants].named(participant)
        free = registered.credit_limit - self._past_credit.used_outside(self._auction, self._round, participant)
        recorded = registrations.as_recorded(first)
        if recorded and registered.credit_limit < recorded.credit_limit:
            return free
        return max(free, self._credit_of_bids.get(participant, ZERO))

    @cached_property
    def _credit_of_bids(self) -> Mapping[str, Decimal]:
        """In a rerun, a party's accepted bids stand for the credit that they tied up, unless credit cut an order."""
        results = self._books.records(
            RoundCleared, after=self._round.reopened, auction=self._auction.name, round=self._round.plan.round
        )
        if any(each.event.credit_limited_mw for each in results):
            return {}
        credit: defaultdict[str, Decimal] = defaultdict(Decimal)
        for each in self._orders:
            if isinstance(each.order, BidSubmitted):
                credit[each.order.participant] += each.order.credit_used
        return credit

    @cached_property
    def _past_credit(self) -> PastCredit:
        assert self._round.first_result
        return PastCredit(self._books, self._round.first_result)


@dataclass
class _Search:
    """This is a bisection for the most steps of one party's costly awards that its credit covers."""

    costly: list[Payment]
    """The cheapest come first, and are kept first."""
    step_mw: Decimal
    covered_steps: int
    uncovered_steps: int

    @property
    def is_done(self) -> bool:
        return self.uncovered_steps - self.covered_steps <= 1

    @property
    def trial_steps(self) -> int:
        return (self.covered_steps + self.uncovered_steps) // 2

    def limits(self) -> Limits:
        left_mw = self.trial_steps * self.step_mw
        limits = {}
        for payment in self.costly:
            limits[payment.bid] = tidy(min(payment.mw, left_mw))
            left_mw -= limits[payment.bid]
        return limits


def solve_within_credit(solve: Callable[[Limits], Solution], credit: CreditForRound) -> tuple[Solution, Limits]:
    """Cut the costly orders of each party that its awards would take beyond its credit, until no party is."""
    limits: Limits = {}
    solution = solve(limits)
    while beyond := _beyond_credit(solution, credit):
        searches = {party: _new_search(by_path, solution.model.step_mw) for party, by_path in beyond.items()}
        while True:
            for search in searches.values():
                limits |= search.limits()
            solution = solve(limits)
            if all(search.is_done for search in searches.values()):
                break
            beyond = _beyond_credit(solution, credit)
            for party, search in searches.items():
                if not search.is_done and party in beyond:
                    search.uncovered_steps = search.trial_steps
                elif not search.is_done:
                    search.covered_steps = search.trial_steps
    return solution, limits


def _beyond_credit(solution: Solution, credit: CreditForRound) -> dict[str, list[list[Payment]]]:
    by_party = payments_by_party(solution)
    return {party: by_path for party, by_path in by_party.items() if not credit.covers(party, commitment(by_path))}


def _new_search(by_path: Sequence[Sequence[Payment]], step_mw: Decimal) -> _Search:
    costly: list[Payment] = []
    for payments in by_path:
        path_costs = net_cost(payments) > 0
        costly += (each for each in payments if each.fees or (path_costs and each.per_mw > 0))
    costly.sort(key=lambda each: (each.per_mw, each.bid))
    awarded_steps = int(sum(each.mw for each in costly) / step_mw)
    return _Search(costly, step_mw, covered_steps=0, uncovered_steps=awarded_steps)
