"""An award's dispute period, its corrections and its finality (19.2.3)."""

from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal
from typing import Literal

from domain.auctions.register import Auction, Auctions
from domain.core.actions import Action
from domain.core.books import Books
from domain.core.errors import Refused, require
from domain.core.events import EntryReversed, Event
from domain.core.money import dollars
from domain.core.values import MwOrZero, Name, Reason
from domain.disputes.cases import DisputeWindow, dispute_windows, require_no_open_dispute
from domain.disputes.rounds import after_correction
from domain.fixed_price.awarding import PublishedPrice, worksheet_of
from domain.fixed_price.awards import Award
from domain.fixed_price.billing import bill, settled_years
from domain.fixed_price.events import PAYMENT_SECTIONS, FixedPriceAwarded, FixedPriceCorrected, FixedPriceFinalized
from domain.fixed_price.feasibility import networks_for, overloaded_by
from domain.fixed_price.pricing import historic_worksheet, refreshed
from domain.fixed_price.register import FixedPrices
from domain.fixed_price.worksheets import Worksheet


def origin_of(books: Books, tcc: str) -> Award:
    register = books[FixedPrices]
    return register.named(register.named(tcc).origin)


def disputes_until(books: Books, origin: Award) -> datetime | None:
    """None while the auction during which it was awarded has yet to close."""
    own: datetime = books.record(origin.position).event.disputes_until
    if origin.auction is None:
        return own
    until = books[Auctions].named(origin.auction).disputes_until
    return until and max(own, until)


@dispute_windows.add
def _window(books: Books, tcc: str, challenger: str) -> Iterator[DisputeWindow]:
    if award := books[FixedPrices].awards.get(tcc):
        overdue = sum(owing for year, owing in award.unpaid() if year.bill and year.due <= books.today)
        require(
            award.final or not overdue or challenger not in (award.participant, award.on_behalf_of),
            f"the bill for {tcc} must be paid in full before it is challenged, and {dollars(Decimal(overdue))} is "
            f"owing ({PAYMENT_SECTIONS[award.kind]})",
        )
        yield DisputeWindow(award.awarded_at, disputes_until(books, origin_of(books, tcc)) or books.at, award.final)


def correction(books: Books, origin: Award, corrected: FixedPriceCorrected) -> Iterator[Event]:
    """Bills are reversed and issued again. A higher one falls due today, with a cure period of its own."""
    yield corrected
    for award in books[FixedPrices].family(origin):
        for year in award.years:
            amount = award.annual_payment(year)
            if year.bill and amount != year.billed and (award.keeps(year) or not award.mw):
                yield EntryReversed.of(books.record(year.bill), corrected.reason)
                yield bill(award, year, max(year.due, books.today) if amount > year.billed else None)


@after_correction.add
def _prices_follow_their_rounds(books: Books, auction: Auction) -> Iterator[Event]:
    for award in books[FixedPrices].awards.values():
        worksheet = worksheet_of(books, award) if award.mw and not award.parent else None
        if worksheet and worksheet.prices_from(auction.name):
            yield from _repriced(books, award, worksheet, auction.name)


def _repriced(books: Books, award: Award, old: Worksheet, auction: str) -> Iterator[Event]:
    try:
        new = refreshed(books, old, (award.poi, award.pow))
    except Refused as refusal:
        books.notes.append(f"{award.tcc} keeps its price, which can no longer be computed: {refusal}")
        return
    if new.prices_from(auction) == old.prices_from(auction) or new.price() == award.price:
        return
    reason = f"auction {auction}, which set its price, was corrected"
    if award.final:
        books.notes.append(f"{award.tcc} is final, so it keeps its price, although {reason} (19.2.3)")
    else:
        books.notes.append(f"the price of {award.tcc} follows, from {dollars(award.price)} to {dollars(new.price())}")
        corrected = FixedPriceCorrected(
            tcc=award.tcc, participant=award.participant, mw=award.mw, price=new.price(), worksheet=new, reason=reason
        )
        yield from correction(books, award, corrected)


class CorrectFixedPrice(Action):
    """Correct an award's `price` or `mw` (0 voids it). With neither, compute the price again on today's inputs."""

    action: Literal["correct_fixed_price"] = "correct_fixed_price"
    tcc: Name
    price: PublishedPrice | None = None
    mw: MwOrZero | None = None
    reason: Reason

    def decide(self, books: Books) -> Iterator[Event]:
        origin = origin_of(books, self.tcc)
        require(not origin.final, f"{self.tcc} is final, so its award and price cannot change (19.2.3)")
        require(origin.mw, f"{self.tcc} is void")
        require(origin.tcc == self.tcc, f"{self.tcc} was reassigned from {origin.tcc}: correct that award")
        mw, (price, worksheet) = origin.mw if self.mw is None else self.mw, self._quote(books, origin)
        require((mw, price) != (origin.mw, origin.price), f"{self.tcc} already has {mw} MW at {dollars(price)}")
        yield from correction(
            books,
            origin,
            FixedPriceCorrected(
                tcc=self.tcc,
                participant=origin.participant,
                mw=mw,
                price=price,
                worksheet=worksheet,
                networks=self._admit(books, origin, mw) if mw != origin.mw else {},
                reason=self.reason,
                movements=(origin.lot(mw - origin.mw),) if mw != origin.mw else (),
            ),
        )

    def _quote(self, books: Books, origin: Award) -> tuple[Decimal, Worksheet | None]:
        path, old = (origin.poi, origin.pow), worksheet_of(books, origin)
        if self.price is not None:
            return self.price, None
        if self.mw is not None:
            return origin.price, old
        awarded: FixedPriceAwarded = books.record(origin.position).event
        if earlier := old or awarded.worksheet:
            new = refreshed(books, earlier, path)
        elif origin.kind == "historic" and not awarded.election:
            new = historic_worksheet(books, path, origin.awarded_at.date())
        else:
            raise Refused(f"the price of {self.tcc} was recorded as published: give the corrected `price`")
        return new.price(), new

    def _admit(self, books: Books, origin: Award, mw: Decimal) -> dict[str, str]:
        """Returns the networks on which added MW were tested."""
        register, requested_mw = books[FixedPrices], books.record(origin.position).event.requested_mw
        require(
            not (origin.ceded or origin.surrender) and register.members(register.set_of(origin))[-1] is origin,
            f"{self.tcc} has been reassigned, surrendered or renewed since, so only its price can be corrected",
        )
        require(mw <= requested_mw, f"only {requested_mw} MW were requested; void the award and request it again")
        networks = networks_for(books, None, origin.auction) if mw > origin.mw else {}
        limits = overloaded_by(books, networks, [origin.lot(mw - origin.mw)])
        require(not limits, f"{mw} MW would make existing TCCs infeasible, by overloading {limits}")
        return networks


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
