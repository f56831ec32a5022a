"""What has been posted for each month, and which months, auctions and awards are final."""

from collections import defaultdict
from decimal import Decimal

from ledger.verifier.events import Event
from ledger.verifier.state import POSTINGS, Book, State

Lines = defaultdict[tuple[str, str], Decimal]


class MonthlyCharges(Book):
    follows = (POSTINGS,)
    serves_with_gaps = True

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._posted: defaultdict[tuple[str, str], Lines] = defaultdict(lambda: defaultdict(Decimal))

    def see(self, event: Event) -> None:
        for posting in event.postings:
            if posting.month:
                self._posted[posting.month, posting.kind][posting.participant, posting.tcc] += posting.amount

    def posted(self, month: str, kind: str, party: str | None = None) -> dict[tuple[str, str], Decimal]:
        """The sums of one kind of charge, by participant and TCC. With gaps, they are whole only for `party`."""
        self.require_whole(party)
        return self._posted[month, kind]


class Finality(Book):
    follows = ("MonthSettled", "MonthFinalized", "AuctionFinalized", "FixedPriceYearFinalized")
    serves_with_gaps = True

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.settled_months: set[str] = set()
        self.final_months: set[str] = set()
        self.final_scopes: set[str] = set()
        """As a posting's `final_with` names them."""

    def see(self, event: Event) -> None:
        if event.type == "MonthSettled":
            self.settled_months.add(event.month)
        elif event.type == "MonthFinalized":
            self.final_months.add(event.month)
            self.final_scopes.add(f"month {event.month}")
        elif event.type == "AuctionFinalized":
            self.final_scopes.add(f"auction {event.auction}")
        else:
            self.final_scopes.add(f"fixed price {event.tcc} {event.year}")
