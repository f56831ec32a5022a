"""Correcting an award, and keeping prices in line with their inputs (19.2.3; law 4)."""

from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal

from ledger.format import events
from ledger.format.events import FixedPriceCorrected, HistoricWorksheet, RoundPublished, RoundResult
from ledger.verifier.auctions.books import Auctions
from ledger.verifier.core.arithmetic import dollars
from ledger.verifier.core.checking import End, State, amended, check, unless_undone
from ledger.verifier.core.consequences import moves
from ledger.verifier.core.verdicts import CHECKED, Findings, Inconsistent, at_event, irregular, problems, stated, unless
from ledger.verifier.fixed_price import prices
from ledger.verifier.fixed_price.awards import has_credit, is_feasible, priced_as, priced_by
from ledger.verifier.fixed_price.books import Contracts
from ledger.verifier.fixed_price.contracts import Award, Contract
from ledger.verifier.fixed_price.entitlements import entitled_mw, has_mw_due, is_nominated
from ledger.verifier.fixed_price.extensions import is_extensible
from ledger.verifier.fixed_price.offerings import Offerings
from ledger.verifier.laws.sold_twice import change_by, is_still_overloaded
from ledger.verifier.network.fits import Fitted
from ledger.verifier.network.points import Points
from ledger.verifier.network.spare_capacity import Path
from ledger.verifier.participants.books import Participants


@check
def fixed_price_correction(event: FixedPriceCorrected, state: State) -> Findings:
    """A Fixed Price award was corrected only before it was final, to feasible MW and to the tariff's price."""
    contract = state[Contracts].by_tcc[event.tcc]
    award, added_mw = contract.award, event.mw - contract.mw
    yield from unless(not award.final, f"{event.tcc} was already final")
    is_nominated_again = event.requested_mw and is_nominated(contract)
    yield from unless(
        (award.requested_mw or is_nominated_again) and not contract.parent,
        f"{event.tcc} is not an award that is in force",
    )
    drops_its_worksheet = award.priced.worksheet and not event.worksheet
    changes_terms = event.revenue_shares is not None or event.requested_mw == 0
    corrects = added_mw or event.price != contract.price or drops_its_worksheet or changes_terms
    yield from unless(corrects, "it corrects nothing")
    for owner in event.revenue_shares or ():
        yield from unless(state[Participants].get(owner), f"{owner} has a revenue share, but is not registered")
    yield from stated(event, participant=contract.participant, postings=())
    yield from moves(event, state, [contract.lot(added_mw)])
    if added_mw:
        is_untouched = not any(shift.mw for shift in contract.shifts) and not contract.surrender
        yield from unless(is_untouched, "a shift of load or a surrender rests on the MW that it changes")
        yield from unless(event.mw >= 0, "its MW are below zero")
    if event.requested_mw == 0:
        yield from stated(event, mw=0, networks={})
    elif event.requested_mw is not None:
        offering = state[Offerings].of(award.made.auction or "")
        requested_mw = offering.nomination(event.tcc).mw if is_nominated(contract) else award.requested_mw
        yield from stated(event, requested_mw=requested_mw, networks={})
        yield from has_mw_due(contract, event.mw, state)
    elif added_mw > 0:
        most_mw = most_by_hand(event, state, contract)
        yield from unless(event.mw <= most_mw, f"it may have at most {most_mw} MW")
        if event.mw > award.requested_mw and event.mw > award.made.requested_mw:
            yield from has_credit(state, contract.participant, event.mw * contract.price)
        claim = Fitted(event.tcc, state[Points].path(award.made), added_mw, added_mw)
        change = change_by(event, state)
        findings = is_feasible(state, event.networks, contract.term, claim)
        yield from unless_undone(findings, lambda: not event.networks or is_still_overloaded(change, state))
    else:
        yield from stated(event, networks={})
    source = _price_source(state, award)
    if event.worksheet and (added_mw or changes_terms):
        yield from priced_as(event, award.priced)
    elif not source or problems(priced_as(event, source.priced)):
        yield from priced_by(event, lambda: _worked_out_again(state, award, event))


@amended
def most_by_hand(correction: FixedPriceCorrected, state: State, contract: Contract) -> Decimal:
    return entitled_mw(contract, state)


@check
def fixed_prices_current(end: End, state: State) -> Findings:
    """Each Fixed Price that is not yet final reflects every correction of the prices behind it (law 4)."""
    for contract in state[Contracts].by_tcc.values():
        award, series = contract.award, contract.series
        # A correction of a round reaches a price at once. One of Day-Ahead prices may wait, and is listed as stale.
        is_open = contract.mw and not contract.parent and not award.final
        if is_open and not _price_source(state, award) and any(_corrected_rounds(state, award.priced)):
            yield from at_event(award.priced.position, price_is_current(state, award))
        for offer in series.open_offers() if contract.is_latest and is_extensible(series) else ():
            is_overdue = any(map(reprices_offers, _corrected_rounds(state, offer)))
            yield from _at_its_pricing(offer, is_overdue, _follows_inputs(state, offer, contract.path))


@amended
def reprices_offers(correction: RoundResult) -> bool:
    return True


def _at_its_pricing(priced: prices.Priced, is_overdue: bool, findings: Findings) -> Findings:
    judged = (each if is_overdue or each is CHECKED else irregular(each.detail) for each in findings)
    return at_event(priced.position, judged)


def price_is_current(state: State, award: Award) -> Findings:
    if (source := _price_source(state, award)) is None:
        return _follows_inputs(state, award.priced, award.made.path)
    detail = f"{award.made.tcc} no longer has the price of {source.made.tcc}, which it elected"
    return unless(source.priced.price == award.priced.price, detail)


def _follows_inputs(state: State, priced: prices.Priced, path: Path) -> Findings:
    # A worksheet that cannot be worked out at all is a fault of its own event.
    with suppress(Inconsistent):
        if sheet := prices.refreshed(state, priced, path):
            price = prices.price_of(sheet)
            detail = f"{priced.tcc} is priced at {dollars(priced.price)}, but its inputs now give {dollars(price)}"
            yield from unless(price == priced.price, detail)


def _corrected_rounds(state: State, priced: prices.Priced) -> Iterator[RoundResult]:
    """The corrections of the rounds in its worksheet that came after it."""
    sheet = priced.worksheet
    for part in sheet.auctions if isinstance(sheet, HistoricWorksheet) else [sheet]:
        if isinstance(part, events.AuctionPrices | events.RoundsWorksheet):
            for each in part.rounds:
                result = state[Auctions].by_name[part.auction].rounds[each.round].last_result
                if result.reason and result.position > priced.position and not isinstance(result, RoundPublished):
                    yield result


def _price_source(state: State, award: Award) -> Award | None:
    """The earlier award whose price one of the elections of 2008 took."""
    made, contracts = award.made, state[Contracts]
    if made.election == "replacement":
        return contracts.followed_by(made).award
    earlier = (each.award for each in contracts.conversions(made.eta) if each.position < made.position)
    return next(earlier, None) if made.election else None


def _worked_out_again(state: State, award: Award, correction: FixedPriceCorrected) -> prices.Worksheet | None:
    """A price follows its corrected inputs on the deflator that it had. With none corrected, it takes today's."""
    made = award.made
    earlier = award.priced if award.priced.worksheet else made
    sheet = earlier.worksheet
    if sheet is None and (made.kind != "historic" or made.election):
        return None
    if sheet and not (isinstance(sheet, HistoricWorksheet) and isinstance(correction.worksheet, HistoricWorksheet)):
        return prices.refreshed(state, earlier, made.path)
    followed = prices.refreshed(state, award.priced, made.path)
    if followed and prices.price_of(followed) != award.priced.price and keeps_deflator(state, correction, followed):
        return followed
    day = sheet.priced_on if isinstance(sheet, HistoricWorksheet) else made.today
    return prices.historic(state, made.path, day, correction)


@amended
def keeps_deflator(state: State, correction: FixedPriceCorrected, followed: prices.Worksheet) -> bool:
    return True
