"""While a second approver is required, one person can neither move settled rent nor pay out what is not owed."""

from collections import defaultdict
from decimal import Decimal

from ledger.format import events
from ledger.format.terms import EASTERN
from ledger.verifier.controls.approvals import Controls
from ledger.verifier.core.books import Finality
from ledger.verifier.core.calendar import HOUR
from ledger.verifier.core.checking import Book, Findings, State, check, unless
from ledger.verifier.core.quantities import ZERO, Term, dollars, month_term, net


class Balances(Book):
    owed: defaultdict[str, Decimal] = defaultdict(Decimal)
    """What the ISO owes each participant, after all charges and payments."""
    credited: defaultdict[str, Decimal] = defaultdict(Decimal)
    """What it has credited to each, and not paid out since. Money that came from the participant is left out."""

    def see(self, event: events.Entry) -> None:
        for posting in event.postings:
            party = posting.participant
            self.owed[party] += posting.amount
            if posting.kind == "payment" and not isinstance(event, events.Reversal):
                self.credited[party] = max(ZERO, self.credited[party] + min(ZERO, posting.amount))
            else:
                self.credited[party] += max(ZERO, posting.amount)


@check
def settled_month_changed_by_two(entry: events.Entry, state: State) -> Findings:
    """While a second approver was required, it took two people to change a settled month's holdings or outages."""
    controls = state[Controls]
    if not controls.second_approver:
        return
    terms = [lot.term for lot in net(entry.movements)]
    if isinstance(entry, events.OutageRecorded):
        terms = [Term(entry.start.astimezone(EASTERN).date(), (entry.end - HOUR).astimezone(EASTERN).date())]
    settled = sorted(state[Finality].settled_months)
    if changed := [month for month in settled if any(term.overlaps(month_term(month)) for term in terms)]:
        yield from unless(controls.had_two_people(entry), f"one person changed {changed[0]} after it was settled")


@check
def excess_paid_out_by_two(entry: events.Entry, state: State) -> Findings:
    """While a second approver was required, it took two people to pay out more than the ISO owed."""
    controls, balances = state[Controls], state[Balances]
    for posting in entry.postings if controls.second_approver else ():
        if posting.kind == "payment" and posting.amount < 0:
            party = posting.participant
            owed = max(ZERO, min(balances.owed[party], balances.credited[party]))
            detail = f"one person paid {party} {dollars(-posting.amount)}, when it was owed {dollars(owed)}"
            yield from unless(-posting.amount <= owed or controls.had_two_people(entry), detail)
