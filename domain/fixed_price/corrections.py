"""Correcting an award's price or MW, until it is final (19.2.3)."""

from collections.abc import Iterator
from decimal import Decimal

from domain.core.action_dates import require_not_before
from domain.core.api import Books, Event, Refused, decides, dollars, require
from domain.fixed_price.actions import CorrectFixedPrice
from domain.fixed_price.awards import Award
from domain.fixed_price.billing import rebilled
from domain.fixed_price.elections import price_source
from domain.fixed_price.events import FixedPriceAwarded, FixedPriceCorrected
from domain.fixed_price.pricing import historic_worksheet, quote_of, refreshed
from domain.fixed_price.reduction import networks_with_note, outstanding_beside
from domain.fixed_price.round_prices import with_current_rounds
from domain.fixed_price.state import FixedPrices
from domain.fixed_price.worksheets import Quote, RoundsWorksheet, Worksheet
from domain.holdings.lots import with_current_points
from domain.network.feasibility import added_overloads
from domain.network.state import Points

MOST_NAMED_LIMITS = 10


@decides(CorrectFixedPrice)
def correct_fixed_price(action: CorrectFixedPrice, books: Books) -> Iterator[Event]:
    award = books[FixedPrices].origin_of(action.tcc)
    require(not award.final, f"{action.tcc} is final, so its award and price cannot change (19.2.3)", "final")
    require(award.mw, f"{action.tcc} is void", "wrong_state")
    require(award.tcc == action.tcc, f"{action.tcc} was reassigned from {award.tcc}: correct that award")
    require_not_before(books, books.record(award.position))
    mw = award.mw if action.mw is None else action.mw
    quote = _corrected_quote(action, books, award)
    # Giving the same price by hand cuts it loose from its worksheet, so that it no longer follows its inputs.
    cuts_loose = action.price is not None and quote_of(books, award).worksheet is not None
    if mw == award.mw and quote.price == award.price and not cuts_loose:
        unchanged = f"{action.tcc} already has {mw} MW at {dollars(quote.price)}"
        # An election has just followed the award that it took its price from, so a second correction is no mistake.
        require(award.election, unchanged, "duplicate")
        books.notes.append(unchanged)
        return
    networks = _networks_tested(books, award, mw) if mw != award.mw else {}
    yield from corrected(books, award, mw, quote, action.reason, networks)


def corrected(
    books: Books, award: Award, mw: Decimal, quote: Quote, reason: str, networks: dict[str, str] | None = None
) -> Iterator[Event]:
    """Record the correction, and carry it to the bills, and to any election that took this award's price."""
    register = books[FixedPrices]
    yield FixedPriceCorrected(
        tcc=award.tcc,
        participant=award.participant,
        mw=mw,
        price=quote.price,
        worksheet=quote.worksheet,
        networks=networks or {},
        reason=reason,
        movements=(award.lot(mw - award.mw),) if mw != award.mw else (),
    )
    for each in register.family(award):
        yield from rebilled(books, each, reason)
    for election in register.awards.values():
        source = price_source(books, election)
        if source and source.origin == award.tcc and election.mw:
            yield from repriced(books, election, f"it has the price of {award.tcc}, which was corrected: {reason}")


def repriced(books: Books, award: Award, reason: str) -> Iterator[Event]:
    """Bring an award's price into line with its inputs. A final price stays as it is."""
    quote = current_quote(books, award)
    if quote.price == award.price:
        return
    if award.final:
        books.notes.append(f"{award.tcc} is final, so it keeps its price, although {reason} (19.2.3)")
        return
    books.notes.append(f"the price of {award.tcc} follows, from {dollars(award.price)} to {dollars(quote.price)}")
    yield from corrected(books, award, award.mw, quote, reason)


def current_quote(books: Books, award: Award) -> Quote:
    """Give the price that the award would have had, if its inputs had been right the first time."""
    if source := price_source(books, award):
        return quote_of(books, source)
    quote = quote_of(books, award)
    return Quote.of(refreshed(books, quote.worksheet, award.path)) if quote.worksheet else quote


def _corrected_quote(action: CorrectFixedPrice, books: Books, award: Award) -> Quote:
    if action.price is not None:
        return Quote(action.price)
    if action.mw is not None:
        return quote_of(books, award)
    # Corrected inputs come first, so that they do not bring an unrelated revision of the deflator with them.
    quote = current_quote(books, award)
    if quote.price != award.price or price_source(books, award):
        return quote
    return Quote.of(_worksheet_afresh(books, award))


def _worksheet_afresh(books: Books, award: Award) -> Worksheet:
    """Work the price out again as of the same day, on all that is now recorded, the deflator included."""
    first: FixedPriceAwarded = books.record(award.position).event
    earlier = quote_of(books, award).worksheet or first.worksheet
    if isinstance(earlier, RoundsWorksheet):
        return with_current_rounds(books, earlier, award.path)
    if earlier:
        return historic_worksheet(books, award.path, earlier.priced_on)
    if award.kind == "historic" and not award.election:
        return historic_worksheet(books, award.path, award.awarded_at.date())
    problem = f"the price of {award.tcc} was recorded as published: give the corrected `price`"
    raise Refused(problem, code="missing_data")


def _networks_tested(books: Books, award: Award, mw: Decimal) -> dict[str, str]:
    """Refuse MW that the award cannot have, and give the networks on which added MW were tested."""
    register = books[FixedPrices]
    is_latest = register.latest(register.set_of(award)) is award
    problem = f"{award.tcc} has been reassigned, surrendered or renewed since, so only its price can be corrected"
    require(is_latest and not award.ceded and not award.surrender, problem, "wrong_state")
    requested_mw = books.record(award.position).event.requested_mw
    too_many = f"only {requested_mw} MW were requested; void the award and request it again"
    require(mw <= requested_mw, too_many, "over_limit")
    if mw < award.mw:
        return {}
    networks = networks_with_note(books, None, award.auction)
    if networks:
        added = [with_current_points(books[Points], award.lot(mw - award.mw))]
        fixed = [*outstanding_beside(books, added), *books.rules.promised_rights(books)]
        found = added_overloads(books, networks, fixed, added, with_promised=False)
        limits = ", ".join(sorted({each.limit.element for each in found})[:MOST_NAMED_LIMITS])
        require(not found, f"{mw} MW would make existing TCCs infeasible, by overloading {limits}", "infeasible")
    return networks
