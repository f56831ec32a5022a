"""The two controls: a second approver for corrections and finality, and the buyer's confirmation of a sale."""

import re
from collections import Counter
from dataclasses import dataclass, field

from ledger.verifier.books.auctions import RESULTS
from ledger.verifier.books.entries import REVERSALS, Entries
from ledger.verifier.books.networks import Networks
from ledger.verifier.events import Event
from ledger.verifier.holdings.sales import SALES
from ledger.verifier.reversals import CAPACITY_STEPS
from ledger.verifier.state import EVERY_EVENT, Book, State
from ledger.verifier.verdicts import Findings, fault, stated, unless

ALWAYS_NEED_TWO = (
    *("AuctionFinalized", "MonthFinalized", "FixedPriceFinalized", "DisputeResolved", "FixedPriceCorrected"),
    *("ExtensionRepriced", "FixedPricePaymentRefunded", "FixedPriceReinstated", "RenewalRightRestored"),
)
CORRECT_WITH_A_REASON = (*RESULTS, *CAPACITY_STEPS, "DayAheadPricesRecorded", "CongestionRevenueRecorded")
MAY_NEED_TWO = (*ALWAYS_NEED_TWO, *CORRECT_WITH_A_REASON, *REVERSALS, "ControlsSet", "BidCorrected", "NetworkLoaded")

_PARTICIPANTS_TOKEN = re.compile(r" \(participant token [^()]*\)$")


@dataclass
class Approval:
    event: Event
    types: Counter[str] = field(default_factory=Counter)
    """Those of the events that it brought."""

    @property
    def last_position(self) -> int:
        return int(self.event.position + self.event.event_count)


class Controls(Book):
    follows = (EVERY_EVENT,)

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.second_approver = self.buyer_confirms = False
        self.proposals: dict[str, Event] = {}
        self.answered: set[str] = set()
        self.approvals: list[Approval] = []

    def see(self, event: Event) -> None:
        if self.approvals and event.position <= self.approvals[-1].last_position:
            self.approvals[-1].types[event.type] += 1
        if event.type == "ControlsSet":
            self.second_approver, self.buyer_confirms = event.second_approver, event.buyer_confirms
        elif event.type == "ProposalMade":
            self.proposals.setdefault(event.proposal, event)
        elif event.type in ("ProposalApproved", "ProposalDeclined"):
            self.answered.add(event.proposal)
            if event.type == "ProposalApproved":
                self.approvals.append(Approval(event))

    def approval_of(self, event: Event) -> Event | None:
        """The approval that the event is part of, if any."""
        last = self.approvals[-1] if self.approvals else None
        return last.event if last and event.position <= last.last_position else None


def proposal_made(event: Event, state: State) -> Findings:
    """Each proposal has a name of its own, and proposes something."""
    yield from unless(event.proposal not in state[Controls].proposals, f"there is already a proposal {event.proposal}")
    yield from unless(event.actions and event.effect.get("events"), "it proposes nothing")
    yield from unless((event.seller is None) == (event.buyer is None), "a sale has both a seller and a buyer")


def proposal_answered(event: Event, state: State) -> Findings:
    """Each proposal was answered at most once, and approved only by its buyer or by a second person."""
    controls = state[Controls]
    made = controls.proposals.get(event.proposal)
    if made is None or event.proposal in controls.answered:
        yield fault(f"no proposal {event.proposal} was waiting")
        return
    yield from stated(event, seller=made.seller, buyer=made.buyer)
    if event.type == "ProposalDeclined":
        return
    if _PARTICIPANTS_TOKEN.search(event.actor):
        is_buyer = made.buyer and event.actor.startswith((f"{made.buyer} (", f"{made.buyer}, "))
        yield from unless(is_buyer, f"{event.actor} approved it, and is not its buyer")
    elif made.buyer is None and _person(event.actor) == _person(made.actor):
        yield fault(f"{made.actor} both made and approved proposal {event.proposal}")


def second_approver(event: Event, state: State) -> Findings:
    """While a second approver was required, every correction, reversal, outcome and finalisation had one."""
    controls = state[Controls]
    if controls.second_approver and _needs_two(event, state):
        approval = controls.approval_of(event)
        yield from unless(approval and approval.buyer is None, f"a {event.type} needed a second approver, and had none")


def buyer_confirmed(sale: Event, state: State) -> Findings:
    """While buyers had to confirm, every sale that a participant reported was approved for its buyer."""
    controls = state[Controls]
    approval = controls.approval_of(sale)
    if approval and approval.buyer is not None:
        yield from stated(sale, seller=approval.seller, buyer=approval.buyer)
    elif controls.buyer_confirms and _PARTICIPANTS_TOKEN.search(sale.actor):
        yield fault(f"{sale.buyer} did not confirm the sale")


def approvals_kept_to_their_proposals(last: Event, state: State) -> Findings:
    """Each approval brought the events that its proposal had shown, and no others."""
    controls = state[Controls]
    for approval in controls.approvals:
        event, brought = approval.event, approval.types - Counter(CorrectionNoticeIssued=approval.types.total())
        shown = Counter(controls.proposals[event.proposal].effect.get("events", {}))
        if brought != shown or approval.types.total() != event.event_count:
            yield fault(f"it brought other events than proposal {event.proposal} showed", event.position)


def _needs_two(event: Event, state: State) -> bool:
    if event.type == "ControlsSet":
        return not event.second_approver or event.buyer_confirms < state[Controls].buyer_confirms
    if event.type in REVERSALS:
        # A Fixed Price bill or surrender is reversed only in the wake of another event, which is judged by itself.
        return not state[Entries].by_position[event.reverses].type.startswith("FixedPrice")
    if event.type == "BidCorrected":
        # A bidder may withdraw a bid from an open round, and state it afresh.
        before = state.previous
        where = ("auction", "round", "bid")
        return not (
            before and before.type == "BidWithdrawn" and all(getattr(before, n) == getattr(event, n) for n in where)
        )
    if event.type == "NetworkLoaded":
        return event.network in state[Networks].loaded
    return event.type in ALWAYS_NEED_TWO or bool(event.reason)


def _person(actor: str) -> list[str]:
    """An actor is a name, and perhaps in brackets how it signed in. Two tokens of one name are one person."""
    return actor.partition(" (")[0].casefold().split()


CHECKS = {**dict.fromkeys(MAY_NEED_TWO, (second_approver,)), **dict.fromkeys(SALES, (buyer_confirmed,))}
