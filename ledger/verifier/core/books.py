"""The events that moved MW or money, and which of them have been reversed."""

from collections.abc import Iterator
from typing import NamedTuple

from ledger.format import events
from ledger.verifier.core.state import Book, Known


class Tags(NamedTuple):
    """What an event is about, as a reversal repeats it."""

    auction: str | None
    round: str | None
    tcc: str | None
    participant: str | None
    counterparty: str | None


def tags_of(event: events.Event) -> Tags:
    parties = ("seller", "buyer") if isinstance(event, events.Sale) else ("participant", "counterparty")
    return Tags(*(getattr(event, name, None) for name in ("auction", "round", "tcc", *parties)))


class Entries(Book):
    in_evidence = "with_gaps"
    by_position: Known[int, events.Entry] = Known("entry at position")
    reversed_by: dict[int, int] = {}
    """From an entry's position to that of its reversal."""

    def see(self, event: events.Entry) -> None:
        self.by_position[event.position] = event
        if isinstance(event, events.Reversal):
            self.reversed_by.setdefault(event.reverses, event.position)

    def postings(self) -> Iterator[tuple[int, events.Posting]]:
        """Every posting that the reader can see, with its entry's position."""
        return ((position, each) for position, entry in self.by_position.items() for each in entry.postings)

    def is_reversed(self, position: int) -> bool:
        self.require_whole()
        return position in self.reversed_by


YearFinality = events.FixedPriceYearFinalized | events.FixedPriceYearReopened


class Finality(Book):
    in_evidence = "with_gaps"
    settled_months: set[str] = set()
    final_months: set[str] = set()
    final_scopes: set[str] = set()
    """As a posting's `final_with` names them."""

    def see(self, event: events.MonthSettled | events.MonthFinalized | events.AuctionFinalized | YearFinality) -> None:
        match event:
            case events.MonthSettled():
                self.settled_months.add(event.month)
            case events.MonthFinalized():
                self.final_months.add(event.month)
                self.final_scopes.add(f"month {event.month}")
            case events.AuctionFinalized():
                self.final_scopes.add(f"auction {event.auction}")
            case events.FixedPriceYearFinalized():
                self.final_scopes.add(f"fixed price {event.tcc} {event.year}")
            case events.FixedPriceYearReopened():
                self.final_scopes.discard(f"fixed price {event.tcc} {event.year}")
