"""One reader of the ledger, and what that reader may see (19.9.8)."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from domain.core.api import Books, Problem, Refused, Remark
from domain.core.errors import causes_in_pieces
from domain.core.messages import Message, Party, Piece
from domain.network.state import Points
from domain.participants.state import Participants
from ledger.disclosure.market import Market, Names, names_in
from ledger.format.parts import ANOTHER, OWNER_MARK, Part, Stored
from projections.reporting import Report

WITHHELD = "(withheld)"
# The full refusal names a limit, which is under the non-disclosure agreement, and other participants' rights.
INFEASIBLE = "this would overload a limit of the network; the ISO can say which (simultaneous feasibility, 19.9.7)"


@dataclass(frozen=True)
class Viewer:
    """A viewer is the ISO's staff, one participant, or else the public."""

    participant: str | None = None
    nda: bool = False
    """The viewer may see network data. A participant needs a non-disclosure agreement for that (19.9.8.3)."""
    books: Books | None = None
    """Without the books, whatever depends on the state of the market stays closed."""
    is_staff: bool = False

    def is_among(self, parties: Collection[str | None]) -> bool:
        """Tell whether the viewer may see what belongs to these parties."""
        return self.is_staff or (self.participant is not None and self.participant in parties)

    def is_concerned(self, event: Stored, parts: Sequence[Part]) -> bool:
        """An event concerns the participants that it names, and those whose MW or money it moves."""
        sharers = (part.subject for part in parts if part.circle == "own")
        return self.is_staff or self.is_among((*names_in(event.data).parties(), *sharers))

    def sees(self, event: Stored, parts: Sequence[Part]) -> list[bool]:
        """Tell, for each part of an event, whether the viewer is in its circle."""
        if self.is_staff:
            return [True] * len(parts)
        names = names_in(event.data)
        is_party = self.is_among(names.parties())
        return [self._sees(part, event, names, is_party) for part in parts]

    def may_read(self, report: Report) -> bool:
        """Everyone has a log, which holds the events that they may see."""
        # Where no column names a participant, nothing shows that a row is its own.
        has_own_rows = self.participant is not None and bool(report.parties)
        by_audience = {"posted": True, "own": has_own_rows, "network": self.nda}
        return self.is_staff or by_audience.get(report.audience, report.name == "log")

    def is_addressed_by(self, remark: Remark) -> bool:
        is_for_viewer = remark.only_for is None or self.is_among(remark.only_for)
        return is_for_viewer and (self.nda or not remark.network)

    def text(self, text: str | Piece, known: Collection[str | None] = ()) -> str:
        """Word a message for the viewer, who already knows that the `known` participants are involved."""
        shown = self.participant, *known
        match text:
            case _ if self.is_staff:
                return str(Message(text))
            case Message():
                return "".join(self.text(piece, known) for piece in text.pieces)
            case Party():
                return text.text if text.text in shown else ANOTHER
            case Piece():
                return ""
            case _ if self.books is None:
                return WITHHELD
        # Plain text does not say whom it names, so it is searched for every registered participant.
        return _masked(text.replace(f"{OWNER_MARK}{self.participant}", ""), self._registered, shown)

    def refusal(self, refusal: Refused, known: Collection[str | None] = ()) -> Refused:
        if self.is_staff:
            return refusal
        causes = causes_in_pieces(refusal)
        texts = (INFEASIBLE if code == "infeasible" else self.text(text, known) for code, text in causes)
        return type(refusal)(*map(Problem, refusal.codes, texts))

    @cached_property
    def _market(self) -> Market | None:
        return None if self.books is None else Market(self.books)

    @cached_property
    def _registered(self) -> list[str]:
        """A name that is also a point's is left out, because plain text does not say which of the two is meant."""
        if (books := self.books) is None:
            return []
        names, points = books[Participants].registered, books[Points]
        return [name for name in names if name == self.participant or not points.find(name)]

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
                return bool(self.participant and market and self.participant == market.bidder_of(names, part.subject))
            case "staff":
                return False


STAFF = Viewer(nda=True, is_staff=True)


def _masked(text: str, names: Iterable[str], shown: Collection[str | None]) -> str:
    """Mask each name that stands as whole words, unless it is to be shown. Where two overlap, the longer counts."""
    present = sorted((name for name in names if name in text), key=len, reverse=True)
    if all(name in shown for name in present):
        return text
    pieces, at = [], 0
    while at < len(text):
        name = next((each for each in present if _stands_at(text, each, at)), "")
        pieces.append(ANOTHER if name and name not in shown else name or text[at])
        at += len(name) or 1
    return "".join(pieces)


def _stands_at(text: str, name: str, at: int) -> bool:
    """A name that is joined to more, as in the TCC `T/aar/ACME/X/Y`, is a part of something else's name."""
    if not text.startswith(name, at):
        return False
    neighbours = text[max(at - 1, 0) : at] + text[at + len(name) : at + len(name) + 1]
    return not any(each.isalnum() or each in "_/-" for each in neighbours)
