"""What LSEs have asked for in each auction's offering of Non-Historic Fixed Price TCCs (19.2.2)."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from math import inf

from msgspec.structs import replace

from ledger.format import events
from ledger.format.events import FixedPriceNominated, Intent, NominationsAllocated, PurchaseIntended, RenewalIntended
from ledger.format.lots import Lot
from ledger.verifier.auctions.books import Auctions
from ledger.verifier.core.checking import Book, State, given
from ledger.verifier.fixed_price.books import Eta
from ledger.verifier.fixed_price.contracts import Contract, lot_of, new_request

OfferingStep = events.FixedPriceDeadlinesSet | Intent | FixedPriceNominated | NominationsAllocated
RenewalDecision = events.FixedPriceAwarded | events.RenewalRightLapsed | events.RenewalRightRestored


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
        return [each for tcc, each in self.renewals.items() if self.decided.get(tcc, position) >= position]


class Offerings(Book):
    by_auction: dict[str, Offering] = {}

    def see(self, event: OfferingStep | RenewalDecision | events.FixedPriceCorrected) -> None:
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
            awaited = offering.awaited_renewals(before)
            yield from (lot_of(notice) for notice in awaited if offering.noticed[notice.tcc] < before)
