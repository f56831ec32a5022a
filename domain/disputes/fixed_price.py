"""A Fixed Price award's dispute period, and the finality that follows it (19.2.3)."""

from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal
from typing import Literal

from domain.auctions.state import Auctions
from domain.core.actions import Action
from domain.core.books import Books
from domain.core.errors import Refused, require
from domain.core.events import Event
from domain.core.money import dollars
from domain.core.values import Name
from domain.disputes.windows import DisputeWindow, require_no_open_dispute
from domain.fixed_price.awards import Award
from domain.fixed_price.billing import settled_years
from domain.fixed_price.corrections import origin_of
from domain.fixed_price.events import PAYMENT_SECTIONS, FixedPriceFinalized
from domain.fixed_price.state import FixedPrices


def disputes_until(books: Books, origin: Award) -> datetime | None:
    """None while the auction during which it was awarded has yet to close."""
    own: datetime = books.record(origin.position).event.disputes_until
    if origin.auction is None:
        return own
    until = books[Auctions].named(origin.auction).disputes_until
    return until and max(own, until)


def fixed_price_window(books: Books, tcc: str, challenger: str) -> Iterator[DisputeWindow]:
    if award := books[FixedPrices].awards.get(tcc):
        overdue = sum(owing for year, owing in award.unpaid() if year.bill and year.due <= books.today)
        require(
            award.final or not overdue or challenger not in (award.participant, award.on_behalf_of),
            f"the bill for {tcc} must be paid in full before it is challenged, and {dollars(Decimal(overdue))} is "
            f"owing ({PAYMENT_SECTIONS[award.kind]})",
        )
        yield DisputeWindow(award.awarded_at, disputes_until(books, origin_of(books, tcc)) or books.at, award.final)


class FinalizeFixedPrice(Action):
    """Make an award and its price final, once its dispute period is over. Repeat it to make a surrender final."""

    action: Literal["finalize_fixed_price"] = "finalize_fixed_price"
    tcc: Name

    def decide(self, books: Books) -> Iterator[Event]:
        origin, position = origin_of(books, self.tcc), books.position
        family = books[FixedPrices].family(origin)
        if not origin.final:
            self._require_undisputed(books, origin)
            yield FixedPriceFinalized(tcc=origin.tcc, participant=origin.participant)
        for award in family:
            yield from settled_years(award, surrendered_too=True)
        require(books.position > position, f"{self.tcc} is already final")

    def _require_undisputed(self, books: Books, origin: Award) -> None:
        until = disputes_until(books, origin)
        if until is None:
            raise Refused(f"the dispute period of {self.tcc} follows the close of auction {origin.auction} (19.2.3)")
        require(books.at >= until, f"the dispute period of {self.tcc} runs until {until:%Y-%m-%d %H:%M} (19.2.3)")
        for award in books[FixedPrices].family(origin):
            require_no_open_dispute(books, tcc=award.tcc)
        if origin.kind == "non_historic":
            require(
                books[Auctions].named(origin.auction or "").final,
                f"{self.tcc} takes its price from auction {origin.auction}, which must be final first (19.2.3)",
            )
