"""The two controls: a second approver for corrections and finality, and the buyer's confirmation of a sale."""

import re
from collections import Counter
from dataclasses import dataclass, field

from ledger.format import events
from ledger.verifier.core.books import Entries
from ledger.verifier.core.checking import CHECKED, Book, End, Findings, Known, State, check, fault, stated, unless
from ledger.verifier.disputes.corrections import corrects
from ledger.verifier.network.books import Networks

Finalisation = events.AuctionFinalized | events.MonthFinalized | events.FixedPriceFinalized | events.DisputeResolved


_PARTICIPANTS_TOKEN = re.compile(r" \(participant token [^()]*\)$")


@dataclass
class Approval:
    event: events.ProposalApproved
    types: Counter[str] = field(default_factory=Counter)
    """Those of the events that it brought."""

    @property
    def last_position(self) -> int:
        return self.event.position + self.event.event_count


class Controls(Book):
    second_approver: bool = False
    buyer_confirms: bool = False
    proposals: Known[str, events.ProposalMade] = Known("proposal")
    answered: set[str] = set()
    approvals: list[Approval] = []

    def see(self, event: events.Event) -> None:
        if self.approvals and event.position <= self.approvals[-1].last_position:
            self.approvals[-1].types[event.type] += 1
        if isinstance(event, events.ControlsSet):
            self.second_approver, self.buyer_confirms = event.second_approver, event.buyer_confirms
        elif isinstance(event, events.ProposalMade):
            self.proposals.setdefault(event.proposal, event)
        elif isinstance(event, events.ProposalApproved | events.ProposalDeclined):
            self.answered.add(event.proposal)
            if isinstance(event, events.ProposalApproved):
                self.approvals.append(Approval(event))

    def approval_of(self, event: events.Event) -> events.ProposalApproved | None:
        """The approval that the event is part of, if any."""
        last = self.approvals[-1] if self.approvals else None
        return last.event if last and event.position <= last.last_position else None

    def had_two_people(self, event: events.Event) -> bool:
        approval = self.approval_of(event)
        return approval is not None and _person(approval.actor) != _person(self.proposals[approval.proposal].actor)


@check
def proposal_made(event: events.ProposalMade, state: State) -> Findings:
    """Each proposal has a name of its own, and proposes something."""
    yield from unless(event.proposal not in state[Controls].proposals, f"there is already a proposal {event.proposal}")
    yield from unless(event.actions and event.effect.events, "it proposes nothing")
    yield from unless((event.seller is None) == (event.buyer is None), "it names only one of a seller and a buyer")


@check
def proposal_answered(event: events.ProposalApproved | events.ProposalDeclined, state: State) -> Findings:
    """Each proposal was answered at most once, and approved only by its buyer or by a second person."""
    controls = state[Controls]
    made = controls.proposals.get(event.proposal)
    if made is None or event.proposal in controls.answered:
        yield fault(f"no proposal {event.proposal} was waiting")
        return
    yield from stated(event, seller=made.seller, buyer=made.buyer)
    if isinstance(event, events.ProposalDeclined):
        return
    if _PARTICIPANTS_TOKEN.search(event.actor):
        is_buyer = made.buyer and event.actor.startswith((f"{made.buyer} (", f"{made.buyer}, "))
        yield from unless(is_buyer, f"{event.actor} approved it, and is not its buyer")
    elif made.buyer is None and _person(event.actor) == _person(made.actor):
        yield fault(f"{made.actor} both made and approved proposal {event.proposal}")


@check
def second_approver(event: events.Event, state: State) -> Findings:
    """While a second approver was required, every correction, reversal, outcome and finalisation had one."""
    controls = state[Controls]
    if controls.second_approver and _needs_two(event, state):
        approval = controls.approval_of(event)
        yield from unless(approval and approval.buyer is None, f"a {event.type} needed a second approver, and had none")


@check
def buyer_confirmed(sale: events.Sale, state: State) -> Findings:
    """Each sale that needed its buyer's confirmation had it."""
    controls = state[Controls]
    approval = controls.approval_of(sale)
    if approval and approval.buyer is not None:
        yield from stated(sale, seller=approval.seller, buyer=approval.buyer)
    elif controls.buyer_confirms and _PARTICIPANTS_TOKEN.search(sale.actor):
        yield fault(f"{sale.buyer} did not confirm the sale")


@check
def approvals_kept_to_their_proposals(end: End, state: State) -> Findings:
    """Each approval recorded the events that its proposal had shown, and no others."""
    controls = state[Controls]
    for approval in controls.approvals:
        event, brought = approval.event, approval.types - Counter(CorrectionNoticeIssued=approval.types.total())
        shown = Counter(controls.proposals[event.proposal].effect.events)
        yield CHECKED
        if brought != shown or approval.types.total() != event.event_count:
            yield fault(f"it recorded other events than proposal {event.proposal} showed", event.position)


def _needs_two(event: events.Event, state: State) -> bool:
    if isinstance(event, events.ControlsSet):
        return not event.second_approver or event.buyer_confirms < state[Controls].buyer_confirms
    if isinstance(event, events.Reversal):
        return not isinstance(state[Entries].by_position[event.reverses], events.FixedPriceBilled)
    if isinstance(event, events.BidCorrected):
        # A bidder may withdraw a bid from an open round, and state it afresh.
        before, where = state.previous, (event.auction, event.round, event.bid)
        return not (isinstance(before, events.BidWithdrawn) and (before.auction, before.round, before.bid) == where)
    if isinstance(event, events.NetworkLoaded):
        return event.network in state[Networks].loaded
    if isinstance(event, Finalisation | events.AuctionAmended):
        return True
    return corrects(event) and not isinstance(event, events.MonthSettled)


def _person(actor: str) -> list[str]:
    """A person is the words of a name, in any letter case, however they signed in (docs/controls.md)."""
    return actor.partition(" (")[0].casefold().split()
