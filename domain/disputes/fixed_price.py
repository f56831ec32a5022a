"""A Fixed Price award's dispute period, and the finality that follows it (19.2.3)."""

from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal

from domain.auctions.state import Auctions
from domain.core.books import Books
from domain.core.errors import Refused, require
from domain.core.events import Event
from domain.core.money import dollars
from domain.disputes.actions import FinalizeFixedPrice
from domain.disputes.windows import DisputeWindow, require_no_open_dispute
from domain.fixed_price.awards import Award
from domain.fixed_price.billing import settled_years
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
        yield DisputeWindow(
            award.awarded_at, disputes_until(books, books[FixedPrices].origin_of(tcc)) or books.at, award.final
        )


def finalize_fixed_price(action: FinalizeFixedPrice, books: Books) -> Iterator[Event]:
    origin, position = books[FixedPrices].origin_of(action.tcc), books.position
    family = books[FixedPrices].family(origin)
    if not origin.final:
        _require_undisputed(action, books, origin)
        yield FixedPriceFinalized(tcc=origin.tcc, participant=origin.participant)
    for award in family:
        yield from settled_years(award, surrendered_too=True)
    require(books.position > position, f"{action.tcc} is already final")


def _require_undisputed(action: FinalizeFixedPrice, books: Books, origin: Award) -> None:
    until = disputes_until(books, origin)
    if until is None:
        raise Refused(f"the dispute period of {action.tcc} follows the close of auction {origin.auction} (19.2.3)")
    require(books.at >= until, f"the dispute period of {action.tcc} runs until {until:%Y-%m-%d %H:%M} (19.2.3)")
    for award in books[FixedPrices].family(origin):
        require_no_open_dispute(books, tcc=award.tcc)
    if origin.kind == "non_historic":
        require(
            books[Auctions].named(origin.auction or "").final,
            f"{action.tcc} takes its price from auction {origin.auction}, which must be final first (19.2.3)",
        )
