"""What has been posted for each month."""

from collections import defaultdict
from collections.abc import Mapping
from decimal import Decimal

from ledger.format.events import Entry
from ledger.verifier.core.state import Book

Lines = defaultdict[tuple[str, str], Decimal]


class MonthlyCharges(Book):
    in_evidence = "with_gaps"
    _posted: defaultdict[tuple[str, str], Lines] = defaultdict(lambda: defaultdict(Decimal))

    def see(self, event: Entry) -> None:
        for posting in event.postings:
            if posting.month:
                self._posted[posting.month, posting.kind][posting.participant, posting.tcc or ""] += posting.amount

    def posted(self, month: str, kind: str, party: str | None = None) -> Mapping[tuple[str, str], Decimal]:
        """The sums of one kind of charge, by participant and TCC. With gaps, they are whole only for `party`."""
        self.require_whole(party)
        return self._posted[month, kind]
