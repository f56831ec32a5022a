"""Correcting an award's price, MW or revenue shares, until it is final (19.2.3)."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from domain.auctions.opening import check_shares
from domain.core.action_dates import require_not_before
from domain.core.api import (
    RULEBOOK,
    ZERO,
    Books,
    BooksAsFirstSeen,
    Event,
    Record,
    Refused,
    counts_for,
    decides,
    dollars,
    require,
    undoes,
)
from domain.core.first_seen import corrects_promises
from domain.fixed_price.actions import CorrectFixedPrice
from domain.fixed_price.awarding import turn_of
from domain.fixed_price.awards import Award, annual_payment
from domain.fixed_price.elections import price_source
from domain.fixed_price.entitlements import entitled_mw
from domain.fixed_price.events import FixedPriceAwarded, FixedPriceCorrected
from domain.fixed_price.late_facts import Step, made_again, set_aside
from domain.fixed_price.load_moves import Move
from domain.fixed_price.pricing import historic_worksheet, quote_of, refreshed
from domain.fixed_price.purchasers import require_credit
from domain.fixed_price.reduction import networks_with_note, outstanding_beside
from domain.fixed_price.round_prices import with_current_rounds
from domain.fixed_price.state import FixedPrices
from domain.fixed_price.worksheets import Quote, RoundsWorksheet, Worksheet
from domain.holdings.legs import on_networks
from domain.holdings.lots import with_current_points
from domain.network.feasibility import added_overloads
from domain.network.state import Points

MOST_NAMED_LIMITS = 10


@decides(CorrectFixedPrice)
def correct_fixed_price(action: CorrectFixedPrice, books: Books) -> Iterator[Event]:
    award = books[FixedPrices].origin_of(action.tcc)
    final = f"{action.tcc} is final, so its award and price cannot change (19.2.3); retire can still end its TCCs"
    require(not award.final, final, "final")
    require(award.requested_mw, f"{action.tcc} is void: make the award again, with a new `tcc`", "wrong_state")
    problem = f"{action.tcc} was reassigned from {award.tcc}: correct that award, or reverse the move of load"
    require(award.tcc == action.tcc, problem)
    require_not_before(books, books.record(award.position))
    check_shares(books, action.revenue_shares or {})

    quote = _corrected_quote(action, books, award)
    changes: dict[str, Any] = {}
    if action.revenue_shares not in (None, award.revenue_shares):
        changes["revenue_shares"] = action.revenue_shares
    if action.mw is not None and action.mw != award.mw:
        changes["mw"] = action.mw
    elif action.mw == 0:
        changes["requested_mw"] = ZERO
    # Giving the same price by hand cuts it loose from its worksheet, so that it no longer follows its inputs.
    cuts_loose = action.price is not None and quote_of(books, award).worksheet is not None
    if changes or quote.price != award.price or cuts_loose:
        yield from corrected(books, award, quote, action.reason, **changes)
        return
    unchanged = f"{action.tcc} already has {award.mw} MW at {dollars(quote.price)}"
    # An election has just followed the award that it took its price from, so a second correction is no mistake.
    require(award.election, unchanged, "duplicate")
    books.notes.append(unchanged)


@undoes(FixedPriceAwarded)
def award_made_void(record: Record[FixedPriceAwarded], books: Books, reason: str) -> Iterator[Event]:
    return correct_fixed_price(CorrectFixedPrice(tcc=record.event.tcc, mw=ZERO, reason=reason), books)


def corrected(
    books: Books, award: Award, quote: Quote, reason: str, mw: Decimal | None = None, **changes: Any
) -> Iterator[Event]:
    """Record the correction, and carry it to the moves of load, surrenders, bills and elections that rest on it."""
    register = books[FixedPrices]
    mw = award.mw if mw is None else mw
    added_mw = mw - award.mw
    steps = yield from set_aside(books, award, lambda step: bool(added_mw) and _took_from(books, award, step), reason)
    if added_mw > 0 and "requested_mw" not in changes:
        changes["networks"] = _networks_tested(books, award, mw)
    yield FixedPriceCorrected(
        tcc=award.tcc,
        participant=award.participant,
        mw=mw,
        price=quote.price,
        worksheet=quote.worksheet,
        reason=reason,
        movements=(award.lot(added_mw),) if added_mw else (),
        edition=RULEBOOK,
        **changes,
    )
    yield from made_again(books, award, steps, reason)

    for election in register.awards.values():
        source = price_source(books, election)
        if source and source.origin == award.tcc and election.mw:
            yield from repriced(books, election, f"it has the price of {award.tcc}, which was corrected: {reason}")


def _took_from(books: Books, award: Award, step: Step) -> bool:
    if isinstance(step, Move):
        return award.tcc in step.tccs
    first = books[FixedPrices].named(step.tcc)
    # The surrender of a first term takes the later ones with it.
    return first is award or (first.kind == "historic" and first.position < award.position < step.position)


def refitted(books: Books, award: Award, mw: Decimal, requested_mw: Decimal, reason: str) -> Iterator[Event]:
    """Give an award the MW that its inputs now call for."""
    books.notes.append(f"the MW of {award.tcc} follow, from {award.mw} to {mw}")
    return corrected(books, award, quote_of(books, award), reason, mw, requested_mw=requested_mw)


def repriced(books: Books, award: Award, reason: str) -> Iterator[Event]:
    """Bring an award's price into line with its inputs. A final price stays as it is."""
    quote = current_quote(books, award)
    if quote.price == award.price:
        return
    if award.final:
        books.notes.append(f"{award.tcc} is final, so it keeps its price, although {reason} (19.2.3)")
        return
    books.notes.append(f"the price of {award.tcc} follows, from {dollars(award.price)} to {dollars(quote.price)}")
    yield from corrected(books, award, quote, reason)


def current_quote(books: Books, award: Award) -> Quote:
    """Give the price that the award would have had, if its inputs had been right the first time."""
    if source := price_source(books, award):
        return quote_of(books, source)
    quote = quote_of(books, award)
    return Quote.of(refreshed(books, quote.worksheet, award.path)) if quote.worksheet else quote


def _corrected_quote(action: CorrectFixedPrice, books: Books, award: Award) -> Quote:
    if action.price is not None:
        return Quote(action.price)
    if action.mw is not None or action.revenue_shares is not None:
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
    """Refuse MW that cannot be added by hand, or else give the networks on which they were tested.

    They must fit beside the rights that came first. Later ones may yet give way, so they are left to law 1.
    """
    most_mw = entitled_mw(books, award)
    if award.is_nominated:
        way_on = "nominate more with nominate_fixed_price and a `reason`"
    else:
        way_on = "correct what limits it first, with amend_eta, register_participant or the earlier term's correction"
    require(mw <= most_mw, f"{award.tcc} may have at most {most_mw} MW: {way_on}", "over_limit")
    if mw > award.requested_mw:
        require_credit(books, award.participant, annual_payment(mw, award.price))
    networks = networks_with_note(books, None, award.auction)
    if networks:
        added = [with_current_points(books[Points], award.lot(mw))]
        fixed = on_networks(books, networks, outstanding_beside(BooksAsFirstSeen(books, turn_of(books, award)), added))
        found = added_overloads(books, networks, fixed, added, with_promised=False)
        limits = ", ".join(sorted({each.limit.element for each in found})[:MOST_NAMED_LIMITS])
        problem = f"{mw} MW would make existing TCCs infeasible, by overloading {limits}"
        require(not found, f"{problem}; if a limit is wrong, use correct_limit and then catch_up", "infeasible")
    return networks


@counts_for(FixedPriceCorrected)
def corrections_keep_their_awards_place(record: Record[FixedPriceCorrected], seen: BooksAsFirstSeen) -> bool:
    return seen.counts(seen[FixedPrices].named(record.event.tcc).position)


@corrects_promises(FixedPriceCorrected)
def a_void_renewal_is_promised_again(event: FixedPriceCorrected, earlier: Books) -> bool:
    return event.new_request_mw == 0 and event.tcc in earlier[FixedPrices].awards
