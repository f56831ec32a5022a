"""What LSEs have asked for in each auction's offering of Non-Historic Fixed Price TCCs (19.2.2)."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from math import inf

from ledger.format import events
from ledger.format.events import FixedPriceNominated, Intent, NominationsAllocated, PurchaseIntended, RenewalIntended
from ledger.format.lots import Lot
from ledger.verifier.auctions.books import Auctions
from ledger.verifier.core.checking import Book, State, given
from ledger.verifier.fixed_price.books import Eta
from ledger.verifier.fixed_price.contracts import Contract, lot_of

OfferingStep = events.FixedPriceDeadlinesSet | Intent | FixedPriceNominated | NominationsAllocated
RenewalDecision = events.FixedPriceAwarded | events.RenewalRightLapsed | events.RenewalRightRestored


@dataclass
class Offering:
    notice_deadline: date | None = None
    nomination_deadline: date | None = None
    deadlines_set: int = 0
    """The position at which they were last set."""
    purchases: dict[tuple[str, str], PurchaseIntended] = field(default_factory=dict)
    """By LSE and zone."""
    renewals: dict[str, RenewalIntended] = field(default_factory=dict)
    decided: dict[str, int] = field(default_factory=dict)
    """The position at which each renewal was awarded or forgone."""
    nominations: dict[str, FixedPriceNominated] = field(default_factory=dict)
    allocation: NominationsAllocated | None = None

    def renewal(self, tcc: str) -> RenewalIntended:
        return given(self.renewals.get(tcc), f"the notice to renew {tcc}")

    def nomination(self, tcc: str) -> FixedPriceNominated:
        return given(self.nominations.get(tcc), f"the nomination of {tcc}")

    def awaited_renewals(self, position: float = inf) -> list[RenewalIntended]:
        """The notices to renew that were undecided at a position, or else still are."""
        return [each for tcc, each in self.renewals.items() if self.decided.get(tcc, position) >= position]


class Offerings(Book):
    by_auction: dict[str, Offering] = {}

    def see(self, event: OfferingStep | RenewalDecision) -> None:
        if isinstance(event, RenewalDecision):
            tcc = event.follows if isinstance(event, events.FixedPriceAwarded) else event.tcc
            for each in self.by_auction.values():
                if isinstance(event, events.RenewalRightRestored):
                    each.decided.pop(event.tcc, None)
                elif tcc in each.renewals:
                    each.decided.setdefault(tcc, event.position)
            return
        offering = self.by_auction.setdefault(event.auction, Offering())
        match event:
            case events.FixedPriceDeadlinesSet():
                offering.deadlines_set = event.position
                offering.notice_deadline = event.notice_deadline
                offering.nomination_deadline = event.nomination_deadline
            case PurchaseIntended():
                offering.purchases[lse_of(event), event.zone] = event
            case RenewalIntended():
                offering.renewals[event.tcc] = event
                offering.decided.pop(event.tcc, None)
            case FixedPriceNominated() if event.mw:
                offering.nominations[event.tcc] = event
            case FixedPriceNominated():
                offering.nominations.pop(event.tcc, None)
            case NominationsAllocated():
                offering.allocation = event

    def of(self, auction: str) -> Offering:
        return self.by_auction.get(auction) or Offering()


def lse_of(named: Intent | FixedPriceNominated | Eta | Contract) -> str:
    """An ETA Agent acts for an LSE, and never for itself (19.2.3)."""
    return named.on_behalf_of or named.participant


def renewals_under_notice(state: State, before: float) -> Iterator[Lot]:
    """TCCs under a notice to renew are held fixed until the renewal is decided, or its auction closes."""
    for name, offering in state[Offerings].by_auction.items():
        closed = state[Auctions].by_name[name].closed if offering.renewals else None
        if not closed or closed.position >= before:
            yield from (lot_of(notice) for notice in offering.awaited_renewals(before) if notice.position < before)
