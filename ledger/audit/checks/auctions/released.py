"""What a round pays for the capacity that it releases: ETCNL, Original Residual TCCs or withheld capacity."""

from collections import defaultdict
from decimal import Decimal

from ledger.audit.checks.arithmetic import plain
from ledger.audit.checks.auctions.awards import round_posting
from ledger.audit.checks.auctions.results import name_of, of_type
from ledger.audit.checks.books.auctions import Auction, Auctions
from ledger.audit.checks.books.holdings import Holdings
from ledger.audit.checks.calendar import share_hours
from ledger.audit.checks.events import Event, Part
from ledger.audit.checks.holdings.title import current
from ledger.audit.checks.lots import Holding, Lot, difference, least, opposite
from ledger.audit.checks.state import State
from ledger.audit.checks.verdicts import Findings, fault, stated, unless

# The MW that a round uses up, and the MW that its percent was taken of.
Share = tuple[Lot, Decimal]


def capacity_payment(paid: Event, state: State) -> Findings:
    """Each payment for capacity is its MW times the round's price, and goes to the capacity's owner."""
    result = state[Auctions].of(paid)[1].results[-1]
    (used,) = opposite(paid.movements)
    price = state[Auctions].path_price(result, used.poi, used.pow, used.term)
    yield from stated(paid, participant=used.owner, tcc=used.tcc, mw=used.mw, price=price)
    details = {"quantity": used.mw, "price": price, "tcc": used.tcc, "causes": [paid.result]}
    yield from round_posting(paid, "capacity_payment", used.mw * price, **details)


def capacity_released(result: Event, state: State) -> Findings:
    """Each round paid for its percent of the capacity that it released, and used that share up."""
    auction, held = state[Auctions].of(result)
    paid = _shares_of(state, state.following)
    if held.results and result.type != "RoundCleared" and paid == _shares_of(state, held.entries):
        return
    yield from unless(result.type != "RoundRepriced", "a change of prices changed the capacity that was paid for")
    due = [] if result.type == "RoundPublished" else _shares_due(state, auction, held.plan)
    for lot in difference((lot for lot, _ in paid), (lot for lot, _ in due)):
        wrong = f"{plain(abs(lot.mw))} MW too {'many' if lot.mw > 0 else 'few'}"
        yield fault(f"{name_of(result)} paid for {wrong} of {lot.tcc}, from {lot.term}")
    bases = {lot.holding: base_mw for lot, base_mw in due}
    for lot, base_mw in paid:
        yield from unless(bases.get(lot.holding, base_mw) == base_mw, f"it misstates the MW of {lot.tcc} on sale")


def _shares_of(state: State, entries: list[Event]) -> list[Share]:
    payments = of_type(entries, "CapacityPaid")
    return [(current(state, lot), each.base_mw) for each in payments for lot in opposite(each.movements)]


def _shares_due(state: State, auction: Auction, plan: Part) -> list[Share]:
    """The round's percent of the least MW over its term, of what was left when bidding began."""
    began = _bidding_began(auction, plan)
    moved: defaultdict[Holding, list[tuple[int, Lot]]] = defaultdict(list)
    for position, lot in state[Holdings].movements(during=plan.term, kinds=auction.released_kinds(plan)):
        moved[lot.holding].append((position, lot))
    shares = []
    for holding, history in moved.items():
        base_mw = least((lot for position, lot in history if began is None or position < began), plan.term, plan.hours)
        left_mw = least((lot for _, lot in history), plan.term, plan.hours)
        if (mw := min(left_mw, base_mw * (plan.percent or 0) / 100)) > 0:
            shares.append((Lot(*holding, plan.start, plan.end, plan.hours, mw), base_mw))
    return shares


def _bidding_began(auction: Auction, plan: Part) -> int | None:
    """The position at which the MW of the auction's first round for these hours were decided, unless this is it."""
    held = [each for each in auction.rounds.values() if each.results and share_hours(each.plan.hours, plan.hours)]
    first = min(held, key=lambda each: each.results[0].position, default=None)
    if first is None or first.plan is plan:
        return None
    return max(result.position for result in first.results if result.type != "RoundRepriced")
