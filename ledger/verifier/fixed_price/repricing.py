"""Correcting an award, and keeping prices in line with their inputs (19.2.3; law 4)."""

from collections.abc import Iterator

from ledger.verifier.arithmetic import dollars
from ledger.verifier.books.auctions import Auctions
from ledger.verifier.books.networks import Networks
from ledger.verifier.books.points import Points
from ledger.verifier.consequences import moves
from ledger.verifier.events import Event
from ledger.verifier.fits import Fitted, fit
from ledger.verifier.fixed_price import prices
from ledger.verifier.fixed_price.awards import priced_as, priced_by, room_for
from ledger.verifier.fixed_price.books import Contracts
from ledger.verifier.fixed_price.contracts import Award
from ledger.verifier.fixed_price.extensions import is_extensible
from ledger.verifier.state import State
from ledger.verifier.verdicts import Findings, fault, irregular, stated, unless


def fixed_price_correction(event: Event, state: State) -> Findings:
    """A correction came before finality, kept within the MW requested and feasible, and priced by the formula."""
    contract = state[Contracts].by_tcc[event.tcc]
    award, added_mw = contract.award, event.mw - contract.mw
    yield from unless(not award.final, f"{event.tcc} was already final")
    yield from unless(contract.mw and not contract.parent, f"{event.tcc} is no award that stands")
    drops_its_worksheet = award.priced.worksheet and not event.worksheet
    yield from unless(added_mw or event.price != contract.price or drops_its_worksheet, "it corrects nothing")
    yield from stated(event, participant=contract.participant, postings=())
    yield from moves(event, state, [contract.lot(added_mw)])
    if added_mw:
        is_untouched = not contract.shifts and not contract.surrender and contract.series.terms[-1] is contract
        yield from unless(is_untouched, "later events rest on the MW that it changes")
        yield from unless(0 <= event.mw <= award.made.requested_mw, f"{award.made.requested_mw} MW were requested")
    if added_mw > 0:
        yield from unless(event.networks or not state[Networks].loaded, "it took no feasibility test on the network")
        claim = Fitted(event.tcc, state[Points].path(award.made), added_mw, added_mw)
        yield from fit(room_for(state, event.networks, contract.term), [claim])
    else:
        yield from stated(event, networks={})
    source = _price_source(state, award)
    if added_mw and event.worksheet:
        yield from priced_as(event, award.priced)
    elif source and not any(priced_as(event, source.priced)):
        return
    else:
        yield from priced_by(event, lambda: _worked_out_again(state, award, event))


def fixed_prices_current(last: Event, state: State) -> Findings:
    """Each Fixed Price that is not final, and each open offer, has followed the corrections of its inputs."""
    for contract in state[Contracts].by_tcc.values():
        award, series = contract.award, contract.series
        if contract.mw and not contract.parent and not award.final:
            # A correction of a round reaches a price at once. One of Day-Ahead prices may wait, and is listed as stale.
            is_overdue = not _price_source(state, award) and any(_corrected_rounds(state, award.priced))
            for detail in stale_price(state, award):
                yield (fault if is_overdue else irregular)(detail, award.priced.position)
        for offer in series.open_offers() if series.terms[-1:] == [contract] and is_extensible(series) else ():
            is_overdue = any(result.edition > 1 for result in _corrected_rounds(state, offer))
            for detail in _stale(state, offer, contract.path):
                yield (fault if is_overdue else irregular)(detail, offer.position)


def stale_price(state: State, award: Award) -> Iterator[str]:
    """How the award's price differs from what its inputs now give, if it does."""
    if (source := _price_source(state, award)) is None:
        yield from _stale(state, award.priced, award.made.path)
    elif source.priced.price != award.priced.price:
        yield f"{award.made.tcc} no longer has the price of {source.made.tcc}, which it elected"


def _stale(state: State, priced: Event, path: prices.Path) -> Iterator[str]:
    if sheet := prices.recorded(priced):
        try:
            price = prices.refreshed(state, sheet, path).price
        except LookupError:
            return
        if price != priced.price:
            yield f"{priced.tcc} is priced at {dollars(priced.price)}, but its inputs now give {dollars(price)}"


def _corrected_rounds(state: State, priced: Event) -> Iterator[Event]:
    """The corrections of the rounds in its worksheet that came after it."""
    sheet = prices.recorded(priced)
    for auction, rounds in sheet.rounds_by_auction() if sheet else ():
        for each in rounds:
            result = state[Auctions].by_name[auction].rounds[each.round].results[-1]
            if result.reason and result.position > priced.position and result.type != "RoundPublished":
                yield result


def _price_source(state: State, award: Award) -> Award | None:
    """The earlier award whose price one of the elections of 2008 took."""
    made, contracts = award.made, state[Contracts]
    if made.election == "replacement":
        return contracts.by_tcc[made.follows].award
    earlier = (each.award for each in contracts.conversions(made.eta) if each.position < made.position)
    return next(earlier, None) if made.election else None


def _worked_out_again(state: State, award: Award, correction: Event) -> prices.Worksheet | None:
    """A price follows its rounds and congestion on the deflator that it had.

    It is worked out afresh, on today's deflator, if those have not changed, and in edition 1 always.
    """
    made, own, last = award.made, prices.recorded(correction), prices.recorded(award.priced)
    earlier = last or prices.recorded(made)
    if earlier is None and (made.kind != "historic" or made.election):
        return None
    if earlier and not (isinstance(earlier, prices.FromHistory) and isinstance(own, prices.FromHistory)):
        return prices.refreshed(state, earlier, made.path)
    followed = last and prices.refreshed(state, last, made.path)
    if followed and followed.price != award.priced.price and (own == followed or state.edition > 1):
        return followed
    day = earlier.priced_on if isinstance(earlier, prices.FromHistory) else made.today
    return prices.historic(state, made.path, day, correction)
