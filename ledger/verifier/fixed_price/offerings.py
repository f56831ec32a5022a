"""What LSEs have asked for in each auction's offering of Non-Historic Fixed Price TCCs (19.2.2)."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date

from ledger.verifier.events import Event
from ledger.verifier.fixed_price.books import CONTRACT_EVENTS
from ledger.verifier.fixed_price.contracts import Contract
from ledger.verifier.state import Book, State


@dataclass
class Offering:
    """One auction's offering of Non-Historic Fixed Price TCCs."""

    notice_deadline: date | None = None
    nomination_deadline: date | None = None
    deadlines_set: int = 0
    """The position at which they were last set."""
    purchases: dict[tuple[str, str], Event] = field(default_factory=dict)
    """By LSE and zone."""
    renewals: dict[str, Event] = field(default_factory=dict)
    decided: dict[str, int] = field(default_factory=dict)
    """The position at which each renewal was awarded or forgone."""
    nominations: dict[str, Event] = field(default_factory=dict)
    allocation: Event | None = None

    def awaited_renewals(self, position: float = float("inf")) -> list[Event]:
        """The notices to renew that were undecided at a position, or else still are."""
        return [each for tcc, each in self.renewals.items() if self.decided.get(tcc, position) >= position]


class Offerings(Book):
    follows = (
        *("FixedPriceDeadlinesSet", "PurchaseIntended", "RenewalIntended", "FixedPriceNominated"),
        *("NominationsAllocated", "FixedPriceAwarded", "RenewalRightLapsed", "RenewalRightRestored"),
    )

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.by_auction: defaultdict[str, Offering] = defaultdict(Offering)

    def see(self, event: Event) -> None:
        if event.type in CONTRACT_EVENTS:
            tcc = event.follows if event.type == "FixedPriceAwarded" else event.tcc
            for each in self.by_auction.values():
                if event.type == "RenewalRightRestored":
                    each.decided.pop(tcc, None)
                elif tcc in each.renewals:
                    each.decided.setdefault(tcc, event.position)
            return
        offering = self.by_auction[event.auction]
        match event.type:
            case "FixedPriceDeadlinesSet":
                offering.deadlines_set = event.position
                offering.notice_deadline = event.notice_deadline
                offering.nomination_deadline = event.nomination_deadline
            case "PurchaseIntended":
                offering.purchases[lse_of(event), event.zone] = event
            case "RenewalIntended":
                offering.renewals[event.tcc] = event
                offering.decided.pop(event.tcc, None)
            case "FixedPriceNominated" if event.mw:
                offering.nominations[event.tcc] = event
            case "FixedPriceNominated":
                del offering.nominations[event.tcc]
            case "NominationsAllocated":
                offering.allocation = event


def lse_of(named: Event | Contract) -> str:
    """An ETA Agent acts for an LSE, and never for itself (19.2.3)."""
    return str(named.on_behalf_of or named.participant)
