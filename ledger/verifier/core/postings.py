"""What holds for every posting, whichever rule made it. An amount is what the ISO owes, so a charge is negative."""

from decimal import Decimal

from ledger.format.events import Entry, Reversal
from ledger.verifier.core.arithmetic import ZERO, cents, dollars
from ledger.verifier.core.books import Entries, tags_of
from ledger.verifier.core.charges import AUCTION, CHARGE_KINDS, FIXED_PRICE, RETIREMENT, kind_of
from ledger.verifier.core.checks import End, check
from ledger.verifier.core.state import State
from ledger.verifier.core.verdicts import CHECKED, Findings, fault, stated, unless

# The ISO keeps nothing in these accounts: all that they take in is owed to somebody.
PASS_THROUGH = (AUCTION.format(auction=""), FIXED_PRICE, RETIREMENT)


@check
def every_posting(entry: Entry, state: State) -> Findings:
    """Every posting is in whole cents, is of a kind that its event may post, and uses the account for that kind."""
    # A reversal is held to the entry that it reverses.
    for posting in () if isinstance(entry, Reversal) else entry.postings:
        kind = kind_of(posting)
        yield CHECKED
        if not isinstance(entry, kind.posted_by):
            yield fault(f"it moves money as {posting.kind}, which no {entry.type} does")
        if posting.account != kind.account.format(auction=posting.auction):
            yield fault(f"it posts {posting.kind} out of the wrong account, {posting.account}")
        if posting.amount != cents(posting.amount):
            yield fault(f"it posts {posting.amount} to {posting.participant}, which is not a whole number of cents")
        if not all(0 < cause < entry.position for cause in posting.causes):
            yield fault("a posting names as its cause an event that did not come before it")


@check
def accounts_balance(end: End, state: State) -> Findings:
    """Each account that only passes money on, such as an auction's, paid out exactly what it took in."""
    paid_out: dict[str, tuple[Decimal, int]] = {}
    for position, posting in state[Entries].postings():
        if posting.account.startswith(PASS_THROUGH):
            paid_out[posting.account] = paid_out.get(posting.account, (ZERO, 0))[0] + posting.amount, position
    for name, (total, last) in paid_out.items():
        yield from unless(not total, f"the account {name} does not balance: it is out by {dollars(total)}", last)


def one_posting(entry: Entry, kind: str, amount: Decimal, **due: object) -> Findings:
    """The entry has just this posting, to its own participant. A field that is not named must be empty."""
    yield from unless(len(entry.postings) == 1, f"it has {len(entry.postings)} postings, but should have one")
    empty = dict.fromkeys(("quantity", "price", "auction", "round", "month", "tcc", "final_with"))
    account = CHARGE_KINDS[kind].account.format(auction=due.get("auction"))
    for posting in entry.postings[:1]:
        own = {"participant": tags_of(entry).participant, "kind": kind, "account": account, "amount": amount}
        yield from stated(posting, "its posting's", **{**own, **empty, **due})
