"""What LSEs have asked for in each auction's offering of Non-Historic Fixed Price TCCs (19.2.2)."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from math import inf
from typing import NamedTuple

from msgspec.structs import replace

from ledger.format import events
from ledger.format.events import (
    FixedPriceNominated,
    FixedPriceReassigned,
    Intent,
    NominationsAllocated,
    PurchaseIntended,
    RenewalIntended,
)
from ledger.format.lots import Lot
from ledger.verifier.auctions.books import Auctions
from ledger.verifier.core.checking import Book, State, amended, given
from ledger.verifier.core.quantities import ZERO
from ledger.verifier.fixed_price.books import Eta
from ledger.verifier.fixed_price.contracts import Contract, lot_of, new_request

OfferingStep = events.FixedPriceDeadlinesSet | Intent | FixedPriceNominated | NominationsAllocated
RenewalDecision = events.FixedPriceAwarded | events.RenewalRightLapsed | events.RenewalRightRestored
LoadShift = FixedPriceReassigned | events.EntryReversed


class Part(NamedTuple):
    """The MW of a notice to renew that a shift of load took to another LSE."""

    shift: FixedPriceReassigned
    mw: Decimal
    since: int
    """The position of the first shift that gave this LSE a part."""


@dataclass
class Offering:
    notice_deadline: date | None = None
    nomination_deadline: date | None = None
    deadlines_set: int = 0
    """The position at which they were last set, or a renewal came to be awaited again."""
    purchases: dict[tuple[str, str], PurchaseIntended] = field(default_factory=dict)
    """By LSE and zone."""
    renewals: dict[str, RenewalIntended] = field(default_factory=dict)
    noticed: dict[str, int] = field(default_factory=dict)
    """The position from which each notice to renew counts. For a correction, that is the auction's opening."""
    parts: dict[str, Part] = field(default_factory=dict)
    """By the TCC that the new LSE got."""
    inherited: set[str] = field(default_factory=set)
    """The TCCs whose LSE has given no notice of its own, and so has certified no load."""
    renewed_as: dict[str, str] = field(default_factory=dict)
    decided: dict[str, int] = field(default_factory=dict)
    """The position at which each renewal was awarded or forgone."""
    nominations: dict[str, FixedPriceNominated] = field(default_factory=dict)
    allocation: NominationsAllocated | None = None
    first_allocation: NominationsAllocated | None = None
    changed: int = 0
    """The position of the latest change to a notice to purchase or a nomination."""

    def renewal(self, tcc: str) -> RenewalIntended:
        return given(self.renewals.get(tcc), f"the notice to renew {tcc}")

    def nomination(self, tcc: str) -> FixedPriceNominated:
        return given(self.nominations.get(tcc), f"the nomination of {tcc}")

    def awaited_renewals(self, position: float = inf) -> list[RenewalIntended]:
        """The notices to renew that were undecided at a position, or else still are."""
        undecided = (each for tcc, each in self.renewals.items() if self.decided.get(tcc, position) >= position)
        return [each for each in undecided if each.mw]

    def holder_at(self, tcc: str, position: float) -> RenewalIntended | None:
        """The notice that a TCC's MW came under at a position, if there was one by then."""
        part = self.parts.get(tcc)
        is_own = tcc in self.renewals and tcc not in self.inherited and self.noticed[tcc] < position
        if part and part.since >= position and not is_own:
            return self.holder_at(part.shift.tcc, position)
        return self.renewals.get(tcc) if part or is_own else None


class Offerings(Book):
    by_auction: dict[str, Offering] = {}

    def see(self, event: OfferingStep | RenewalDecision | events.FixedPriceCorrected | LoadShift) -> None:
        if isinstance(event, LoadShift):
            for each in self.by_auction.values():
                _follow_load(each, event)
            return
        if isinstance(event, RenewalDecision | events.FixedPriceCorrected):
            for each in self.by_auction.values():
                _follow_award(each, event)
            return
        offering = self.by_auction.setdefault(event.auction, Offering())
        match event:
            case events.FixedPriceDeadlinesSet():
                offering.deadlines_set = event.position
                offering.notice_deadline = event.notice_deadline
                offering.nomination_deadline = event.nomination_deadline
            case PurchaseIntended():
                offering.purchases[lse_of(event), event.zone], offering.changed = event, event.position
                if not event.mw:
                    del offering.purchases[lse_of(event), event.zone]
            case RenewalIntended():
                opened = self.state[Auctions].by_name[event.auction].opened
                if not event.reason or event.tcc not in offering.renewals:
                    offering.decided.pop(event.tcc, None)
                offering.renewals[event.tcc] = event
                offering.inherited.discard(event.tcc)
                offering.noticed[event.tcc] = opened.position if event.reason else event.position
                if not event.mw:
                    del offering.renewals[event.tcc]
            case FixedPriceNominated():
                offering.nominations[event.tcc], offering.changed = event, event.position
                if not event.mw:
                    del offering.nominations[event.tcc]
            case NominationsAllocated():
                offering.allocation, offering.first_allocation = event, offering.first_allocation or event

    def of(self, auction: str) -> Offering:
        return self.by_auction.get(auction) or Offering()


@amended
def takes_notice_along(shift: FixedPriceReassigned) -> bool:
    return True


def _follow_load(offering: Offering, event: LoadShift) -> None:
    """The new LSE gets the same fraction of a pending notice as of the TCCs, in whole MW."""
    notices = offering.renewals
    if isinstance(event, events.EntryReversed):
        for heir, (shift, mw, _) in offering.parts.items():
            if shift.position == event.reverses and shift.tcc in notices:
                notices[shift.tcc] = replace(notices[shift.tcc], mw=notices[shift.tcc].mw + mw)
                offering.deadlines_set = event.position
            if shift.position == event.reverses and heir in offering.inherited:
                notices[heir] = replace(notices[heir], mw=ZERO)
        return
    notice, tcc = notices.get(event.tcc), event.new_tcc
    if not (notice and tcc and event.held_mw and takes_notice_along(event)):
        return
    earlier = offering.parts.get(tcc)
    if earlier if event.replaces else notice in offering.awaited_renewals():
        mw = notice.mw * event.mw // event.held_mw
        offering.parts[tcc] = Part(event, mw, earlier.since if earlier else event.position)
        notices[event.tcc], offering.deadlines_set = replace(notice, mw=notice.mw - mw), event.position
        if tcc in offering.inherited or tcc not in notices:
            notices[tcc] = replace(
                notice, tcc=tcc, participant=event.counterparty, on_behalf_of=event.on_behalf_of, mw=mw
            )
            offering.inherited.add(tcc)


def _follow_award(offering: Offering, event: RenewalDecision | events.FixedPriceCorrected) -> None:
    match event:
        case events.FixedPriceAwarded(follows=str(tcc)) if tcc in offering.renewals:
            offering.decided.setdefault(tcc, event.position)
            offering.renewed_as[tcc] = event.tcc
        case events.RenewalRightLapsed() if event.tcc in offering.renewals:
            offering.decided.setdefault(event.tcc, event.position)
        case events.RenewalRightRestored() if event.tcc in offering.decided and event.tcc not in offering.renewed_as:
            del offering.decided[event.tcc]
            offering.deadlines_set = event.position
        case events.FixedPriceCorrected() if (mw := new_request(event)) is not None:
            nominated = offering.nominations.pop(event.tcc, None)
            if nominated and mw:
                offering.nominations[event.tcc] = replace(nominated, mw=mw)
            if nominated and nominated.mw != mw:
                offering.changed = event.position
            for tcc in [old for old, new in offering.renewed_as.items() if new == event.tcc and not mw]:
                del offering.renewed_as[tcc]
                offering.decided.pop(tcc, None)
                offering.deadlines_set = event.position


def lse_of(named: Intent | FixedPriceNominated | Eta | Contract) -> str:
    """An ETA Agent acts for an LSE, and never for itself (19.2.3)."""
    return named.on_behalf_of or named.participant


def renewals_under_notice(state: State, before: float) -> Iterator[Lot]:
    """TCCs under a notice to renew are held fixed until the renewal is decided, or its auction closes."""
    for name, offering in state[Offerings].by_auction.items():
        closed = state[Auctions].by_name[name].closed if offering.renewals else None
        if not closed or closed.position >= before:
            for notice in offering.awaited_renewals(before):
                if holder := offering.holder_at(notice.tcc, before):
                    yield lot_of(holder)._replace(mw=notice.mw)
