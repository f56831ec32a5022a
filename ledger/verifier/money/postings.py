"""What holds for every posting, whichever rule made it. An amount is what the ISO owes, so a charge is negative."""

from collections import defaultdict
from decimal import Decimal

from ledger.verifier.arithmetic import cents, dollars
from ledger.verifier.books.entries import REVERSALS
from ledger.verifier.books.money import Finality
from ledger.verifier.calendar import month_of
from ledger.verifier.events import Event
from ledger.verifier.state import POSTINGS, Book, State
from ledger.verifier.verdicts import Findings, fault, irregular, stated, unless

_BILLS = ("FixedPriceBilled", "FixedPriceSurrendered")

# For each kind of charge, the ISO's account that it comes out of, and the types of event that may post it.
CHARGES = {
    "auction_purchase": ("ISO:auction:{auction}", ("TccAwarded",)),
    "auction_sale": ("ISO:auction:{auction}", ("TccAwarded",)),
    "capacity_payment": ("ISO:auction:{auction}", ("CapacityPaid",)),
    "auction_residual": ("ISO:auction:{auction}", ("ResidualAllocated",)),
    "aar_charge": ("ISO:auction:{auction}", ("AarCharged",)),
    "congestion_rent": ("ISO:congestion_rent", ("RentSettled",)),
    "outage_charge": ("ISO:congestion_rent", ("OutageCharged",)),
    "congestion_revenue": ("ISO:congestion_rent", ("NetCongestionRentSettled",)),
    "net_congestion_rent": ("ISO:congestion_rent", ("NetCongestionRentSettled",)),
    "fixed_price_charge": ("ISO:fixed_price", _BILLS),
    "fixed_price_revenue": ("ISO:fixed_price", _BILLS),
    "payment": ("ISO:cash", ("PaymentRecorded", "FixedPricePaymentReceived", "FixedPricePaymentRefunded")),
}

# The ISO keeps nothing in these accounts: all that they take in is owed to somebody.
PASS_THROUGH = ("ISO:auction:", "ISO:fixed_price")


class Accounts(Book):
    follows = (POSTINGS,)

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.paid_out: defaultdict[str, Decimal] = defaultdict(Decimal)
        self.last_at: dict[str, int] = {}

    def see(self, event: Event) -> None:
        for posting in event.postings:
            self.paid_out[posting.account] += posting.amount
            self.last_at[posting.account] = event.position


def every_posting(event: Event, state: State) -> Findings:
    """Every posting is whole cents, of a kind that its event may post, out of the account for that kind."""
    # A reversal is held to the entry that it reverses.
    for posting in () if event.type in REVERSALS else event.postings:
        account, types = CHARGES.get(posting.kind, (posting.account, ()))
        if event.type not in types:
            yield fault(f"it moves money as {posting.kind}, which no {event.type} does")
        if posting.account != account.format(auction=posting.auction):
            yield fault(f"it posts {posting.kind} out of the wrong account, {posting.account}")
        if posting.amount != cents(posting.amount):
            yield fault(f"it posts {posting.amount} to {posting.participant}, which is no whole number of cents")
        if not all(0 < cause < event.position for cause in posting.causes):
            yield fault("a posting names as its cause an event that did not come before it")


def final_charges(event: Event, state: State) -> Findings:
    """Law 5: no charge changed after it was final (19.9.6)."""
    final = state[Finality]
    for posting in event.postings:
        if posting.final_with in final.final_scopes:
            yield fault(f"it changes {posting.participant}'s charges, although {posting.final_with} was final")
    if event.postings and not event.postings[0].month and state.edition == 1:
        month = month_of(event.today)
        if month in final.final_months:
            yield irregular(f"it is dated in {month}, which was final, so it belongs on the next open statement")


def accounts_balance(last: Event, state: State) -> Findings:
    """Each auction's account, and the Fixed Price account, paid out exactly what it took in."""
    accounts = state[Accounts]
    for name, total in accounts.paid_out.items():
        if total and name.startswith(PASS_THROUGH):
            yield fault(f"the account {name} does not balance: it is out by {dollars(total)}", accounts.last_at[name])


def one_posting(entry: Event, kind: str, account: str, amount: Decimal, **due: object) -> Findings:
    """The entry has just this posting, to its own participant. A field that is not named must be empty."""
    yield from unless(len(entry.postings) == 1, f"it has {len(entry.postings)} postings, but should have one")
    empty = dict.fromkeys(("quantity", "price", "auction", "round", "month", "tcc", "final_with"))
    for posting in entry.postings[:1]:
        own = {"participant": entry.participant, "kind": kind, "account": account, "amount": amount}
        yield from stated(posting, "its posting's", **{**own, **empty, **due})
