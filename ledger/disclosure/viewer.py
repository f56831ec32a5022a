"""One reader of the ledger, and what that reader may see (19.9.8)."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

from domain.core.books import Books
from domain.core.errors import Refused
from domain.network.state import Points
from domain.participants.state import Participants
from ledger.disclosure.market import Market, Names, names_in
from ledger.disclosure.masking import masked
from ledger.format.parts import OWNER_MARK, Part, Stored
from projections.reporting import Report

WITHHELD = "(withheld)"
HINT = re.compile(r"; did you mean .*\?", re.DOTALL)
POSTED_NOUN = re.compile(r"unknown (point|auction|round of|report|kind|event type) ")
# The full refusal names a limit, which is under the non-disclosure agreement, and other participants' rights.
INFEASIBLE = "this would overload a limit of the network; the ISO can say which (simultaneous feasibility, 19.9.7)"


@dataclass(frozen=True)
class Viewer:
    """A viewer is the ISO's staff, one participant, or else the public."""

    participant: str | None = None
    nda: bool = False
    """The participant is under the non-disclosure agreement, and so may see network data (19.9.8.3)."""
    books: Books | None = None
    """Without the books, whatever depends on the state of the market stays closed."""
    is_staff: bool = False

    def is_among(self, parties: Collection[str | None]) -> bool:
        """Tell whether the viewer may see what belongs to these parties."""
        return self.is_staff or (self.participant is not None and self.participant in parties)

    @property
    def sees_network(self) -> bool:
        return self.is_staff or self.nda

    def is_concerned(self, event: Stored, parts: Sequence[Part]) -> bool:
        """An event concerns the participants that it names, and those whose MW or money it moves."""
        sharers = (part.subject for part in parts if part.circle == "own")
        return self.is_staff or self.is_among((*names_in(event).parties(), *sharers))

    def sees(self, event: Stored, parts: Sequence[Part]) -> list[bool]:
        """Tell, for each part of an event, whether the viewer is in its circle."""
        if self.is_staff:
            return [True] * len(parts)
        names = names_in(event)
        is_party = self.is_among(names.parties())
        return [self._sees(part, event, names, is_party) for part in parts]

    def may_read(self, report: Report) -> bool:
        # Where no column names a participant, nothing shows that a row is its own.
        has_own_rows = self.participant is not None and bool(report.parties)
        by_audience = {"posted": True, "own": has_own_rows, "network": self.nda}
        return self.is_staff or by_audience.get(report.audience, report.name in ("log", "rounds"))

    def text(self, text: str, known: Collection[str | None] = ()) -> str:
        """Word a message for the viewer, who already knows that the `known` participants are involved."""
        if self.is_staff:
            return text
        if self.books is None:
            return WITHHELD
        if not POSTED_NOUN.search(text):
            text = HINT.sub("", text)
        text = text.replace(f"{OWNER_MARK}{self.participant}", "")
        return masked(text, self._registered, shown={self.participant, *known})

    def refusal(self, refusal: Refused, known: Collection[str | None] = ()) -> Refused:
        if self.is_staff:
            return refusal
        causes = (
            each._replace(message=INFEASIBLE if each.code == "infeasible" else self.text(each.message, known))
            for each in refusal.causes
        )
        return type(refusal)(*causes)

    @cached_property
    def _market(self) -> Market | None:
        return None if self.books is None else Market(self.books)

    @cached_property
    def _registered(self) -> list[str]:
        """A name that is also a point's is left out, because plain text does not say which of the two is meant."""
        if (books := self.books) is None:
            return []
        return [
            name for name in books[Participants].registered if name == self.participant or not books[Points].find(name)
        ]

    def _sees(self, part: Part, event: Stored, names: Names, is_party: bool) -> bool:
        market = self._market
        match part.circle:
            case "own":
                return is_party if part.subject is None else part.subject == self.participant
            case "masked":
                return is_party or (market is not None and market.has_posted(event, names))
            case "announced" | "posted":
                return True
            case "after_close":
                return market is not None and market.has_closed(names.auction)
            case "network":
                return self.nda
            case "buyer":
                return self.is_among([names.buyer or names.counterparty])
            case "each_bidder":
                is_bidder = self.participant is not None
                return is_bidder and market is not None and self.participant == market.bidder_of(names, part.subject)
            case "staff":
                return False


STAFF = Viewer(is_staff=True)
