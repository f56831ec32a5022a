"""Net Congestion Rent: what the energy market collected, plus outage charges, less the rent paid, is the owners'."""

from decimal import Decimal

from ledger.format import events
from ledger.verifier.core.arithmetic import ZERO, cents, dollars, split
from ledger.verifier.core.books import Finality
from ledger.verifier.core.checking import CHECKED, Book, Findings, Known, State, check, fault, stated, unless
from ledger.verifier.core.postings import one_posting
from ledger.verifier.participants.books import UNALLOCATED, Participants
from ledger.verifier.settlement.books import MonthlyCharges

ENERGY_MARKET = "ISO:energy_market"


class Revenue(Book):
    """Each month's revenue in force is its latest that has not been reversed."""

    by_month: Known[str, events.CongestionRevenueRecorded] = Known("congestion revenue for")
    standing: dict[int, events.CongestionRevenueRecorded] = {}
    reversed_at: dict[str, int] = {}

    def see(self, event: events.CongestionRevenueRecorded | events.EntryReversed) -> None:
        if isinstance(event, events.CongestionRevenueRecorded):
            self.standing[event.position] = self.by_month[event.month] = event
        elif undone := self.standing.pop(event.reverses, None):
            self.reversed_at[undone.month] = event.position
            self.by_month.clear()
            self.by_month.update({each.month: each for each in self.standing.values()})


@check
def payment(event: events.PaymentRecorded, state: State) -> Findings:
    """Each payment was made by or to a registered participant, and is posted to its account as cash."""
    yield from one_posting(event, "payment", event.amount, causes=())
    payer = event.participant
    yield from unless(event.amount, "its amount is zero")
    yield from unless(payer == ENERGY_MARKET or state[Participants].get(payer), f"{payer} is not registered")


@check
def congestion_revenue(event: events.CongestionRevenueRecorded, state: State) -> Findings:
    """A month's congestion revenue was recorded before the month was final, and revised only with a reason."""
    yield from unless(event.month not in state[Finality].final_months, f"{event.month} was final (19.9.6)")
    yield from unless(event.amount == cents(event.amount), "it is not a whole number of cents")
    detail = "it is a revision, and gives no reason"
    yield from unless(event.reason or event.month not in state[Revenue].by_month, detail)
    for owner, share in event.shares.items():
        detail = f"{owner} is not registered, or its share is negative"
        yield from unless(state[Participants].get(owner) and share >= 0, detail)


@check
def revenue_reversed(event: events.EntryReversed, state: State) -> Findings:
    """A month's congestion revenue was reversed only before the month was final."""
    if undone := state[Revenue].standing.get(event.reverses):
        yield from unless(undone.month not in state[Finality].final_months, f"{undone.month} was final (19.9.6)")


@check
def net_congestion_rent(event: events.NetCongestionRentSettled, state: State) -> Findings:
    """Each statement of Net Congestion Rent rests on the revenue in force, and on the rents and charges posted."""
    revenues = state[Revenue]
    rent, charges = _total(state, event.month, "congestion_rent"), -_total(state, event.month, "outage_charge")
    if event.month in revenues.reversed_at and event.month not in revenues.by_month:
        cause, collected, net = revenues.reversed_at[event.month], ZERO, ZERO
    else:
        revenue = revenues.by_month[event.month]
        cause, collected, net = revenue.position, revenue.amount, revenue.amount + charges - rent
    yield from stated(event, revenue=cause, collected=collected, outage_charges=charges, rent=rent, net=net)
    yield from unless(event.postings and all(each.amount for each in event.postings), "it posts nothing")
    empty = dict.fromkeys(("quantity", "price", "auction", "round", "tcc"))
    for posting in event.postings:
        own = {"month": event.month, "final_with": f"month {event.month}", "causes": (cause,)}
        yield from stated(posting, "its posting's", **own, **empty)


@check
def month_funded(event: events.MonthFinalized | events.MonthSettled, state: State) -> Findings:
    """Where a month's revenue is known, the owners shared its Net Congestion Rent, so its account came to zero."""
    revenue = state[Revenue].by_month.get(event.month)
    if revenue is None:
        for kind in ("congestion_revenue", "net_congestion_rent"):
            if any(state[MonthlyCharges].posted(event.month, kind).values()):
                yield fault(f"{event.month} has no congestion revenue, and yet {kind} is posted for it")
        return
    yield CHECKED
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
