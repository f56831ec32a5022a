"""An award's dispute period, its corrections and its finality (19.2.3)."""

from collections.abc import Iterator
from decimal import Decimal

from domain.auctions.state import Auction
from domain.core.books import Books
from domain.core.errors import Refused, require
from domain.core.events import EntryReversed, Event
from domain.core.money import dollars
from domain.fixed_price.actions import CorrectFixedPrice
from domain.fixed_price.awards import Award
from domain.fixed_price.billing import bill
from domain.fixed_price.events import FixedPriceAwarded, FixedPriceCorrected
from domain.fixed_price.feasibility import networks_for, overloaded_by
from domain.fixed_price.pricing import historic_worksheet, quote_of, refreshed
from domain.fixed_price.state import FixedPrices
from domain.fixed_price.worksheets import Worksheet


def correction(books: Books, origin: Award, corrected: FixedPriceCorrected) -> Iterator[Event]:
    """Bills are reversed and issued again. A higher one falls due today, with a cure period of its own."""
    yield corrected
    for award in books[FixedPrices].family(origin):
        for year in award.years:
            amount = award.annual_payment(year)
            if year.bill and amount != year.billed and (award.keeps(year) or not award.mw):
                yield EntryReversed.of(books.record(year.bill), corrected.reason)
                yield bill(award, year, max(year.due, books.today) if amount > year.billed else None)


def fixed_prices_follow_their_rounds(books: Books, auction: Auction) -> Iterator[Event]:
    for award in books[FixedPrices].awards.values():
        worksheet = quote_of(books, award).worksheet if award.mw and not award.parent else None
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


def correct_fixed_price(action: CorrectFixedPrice, books: Books) -> Iterator[Event]:
    origin = books[FixedPrices].origin_of(action.tcc)
    require(not origin.final, f"{action.tcc} is final, so its award and price cannot change (19.2.3)")
    require(origin.mw, f"{action.tcc} is void")
    require(origin.tcc == action.tcc, f"{action.tcc} was reassigned from {origin.tcc}: correct that award")
    mw, (price, worksheet) = origin.mw if action.mw is None else action.mw, _quote(action, books, origin)
    require((mw, price) != (origin.mw, origin.price), f"{action.tcc} already has {mw} MW at {dollars(price)}")
    yield from correction(
        books,
        origin,
        FixedPriceCorrected(
            tcc=action.tcc,
            participant=origin.participant,
            mw=mw,
            price=price,
            worksheet=worksheet,
            networks=_admit(action, books, origin, mw) if mw != origin.mw else {},
            reason=action.reason,
            movements=(origin.lot(mw - origin.mw),) if mw != origin.mw else (),
        ),
    )


def _quote(action: CorrectFixedPrice, books: Books, origin: Award) -> tuple[Decimal, Worksheet | None]:
    path, old = (origin.poi, origin.pow), quote_of(books, origin).worksheet
    if action.price is not None:
        return action.price, None
    if action.mw is not None:
        return origin.price, old
    awarded: FixedPriceAwarded = books.record(origin.position).event
    if earlier := old or awarded.worksheet:
        new = refreshed(books, earlier, path)
    elif origin.kind == "historic" and not awarded.election:
        new = historic_worksheet(books, path, origin.awarded_at.date())
    else:
        raise Refused(f"the price of {action.tcc} was recorded as published: give the corrected `price`")
    return new.price(), new


def _admit(action: CorrectFixedPrice, books: Books, origin: Award, mw: Decimal) -> dict[str, str]:
    """Returns the networks on which added MW were tested."""
    register, requested_mw = books[FixedPrices], books.record(origin.position).event.requested_mw
    require(
        not (origin.ceded or origin.surrender) and register.members(register.set_of(origin))[-1] is origin,
        f"{action.tcc} has been reassigned, surrendered or renewed since, so only its price can be corrected",
    )
    require(mw <= requested_mw, f"only {requested_mw} MW were requested; void the award and request it again")
    networks = networks_for(books, None, origin.auction) if mw > origin.mw else {}
    limits = overloaded_by(books, networks, [origin.lot(mw - origin.mw)])
    require(not limits, f"{mw} MW would make existing TCCs infeasible, by overloading {limits}")
    return networks
