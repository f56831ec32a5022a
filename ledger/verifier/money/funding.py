"""Net Congestion Rent: what the energy market collected, plus outage charges, less the rent paid, is the owners'."""

from decimal import Decimal

from ledger.verifier.arithmetic import ZERO, cents, dollars, split
from ledger.verifier.books.money import Finality, MonthlyCharges
from ledger.verifier.books.participants import UNALLOCATED, Participants
from ledger.verifier.events import Event
from ledger.verifier.money.postings import one_posting
from ledger.verifier.state import Book, State
from ledger.verifier.verdicts import Findings, fault, stated, unless

ENERGY_MARKET = "ISO:energy_market"


class Revenue(Book):
    follows = ("CongestionRevenueRecorded",)

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.by_month: dict[str, Event] = {}

    def see(self, event: Event) -> None:
        self.by_month[event.month] = event


def payment(event: Event, state: State) -> Findings:
    """Each payment was a registered participant's, and is posted to it as cash."""
    yield from one_posting(event, "payment", "ISO:cash", event.amount, causes=())
    payer = event.participant
    yield from unless(event.amount, "it is for nothing")
    yield from unless(payer == ENERGY_MARKET or state[Participants].get(payer), f"{payer} is not registered")


def congestion_revenue(event: Event, state: State) -> Findings:
    """A month's congestion revenue was recorded before the month was final, and revised only with a reason."""
    yield from unless(event.month not in state[Finality].final_months, f"{event.month} was final (19.9.6)")
    yield from unless(event.amount == cents(event.amount), "it is no whole number of cents")
    yield from unless(event.reason or event.month not in state[Revenue].by_month, "it revises, and gives no reason")
    for owner, share in event.shares.items():
        yield from unless(state[Participants].get(owner) and share >= 0, f"{owner} can have no such share")


def net_congestion_rent(event: Event, state: State) -> Findings:
    """Each statement of Net Congestion Rent rests on the revenue in force, and on the rents and charges posted."""
    revenue = state[Revenue].by_month[event.month]
    rent, charges = _total(state, event.month, "congestion_rent"), -_total(state, event.month, "outage_charge")
    net = revenue.amount + charges - rent
    yield from stated(
        event, revenue=revenue.position, collected=revenue.amount, outage_charges=charges, rent=rent, net=net
    )
    yield from unless(event.postings and all(each.amount for each in event.postings), "it posts nothing")
    empty = dict.fromkeys(("quantity", "price", "auction", "round", "tcc"))
    for posting in event.postings:
        own = {"month": event.month, "final_with": f"month {event.month}", "causes": [revenue.position]}
        yield from stated(posting, "its posting's", **own, **empty)


def month_funded(event: Event, state: State) -> Findings:
    """Where a month's revenue is known, the owners shared its Net Congestion Rent, so its account came to zero."""
    revenue = state[Revenue].by_month.get(event.month)
    if revenue is None:
        return
    net = revenue.amount - _total(state, event.month, "congestion_rent") - _total(state, event.month, "outage_charge")
    for kind, due in {
        "congestion_revenue": {ENERGY_MARKET: -revenue.amount},
        "net_congestion_rent": split(net, revenue.shares or {UNALLOCATED: Decimal(1)}),
    }.items():
        posted = {party: amount for (party, _), amount in state[MonthlyCharges].posted(event.month, kind).items()}
        for party in sorted({*due, *posted}):
            if (paid := posted.get(party, ZERO)) != (amount := due.get(party, ZERO)):
                yield fault(f"{party}'s {kind} for {event.month} is {dollars(paid)}, but should be {dollars(amount)}")


def _total(state: State, month: str, kind: str) -> Decimal:
    return sum(state[MonthlyCharges].posted(month, kind).values(), ZERO)
