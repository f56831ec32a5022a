"""Correcting an award, and making it final (19.2.3)."""

from datetime import datetime

from ledger.audit.checks.arithmetic import dollars
from ledger.audit.checks.books.auctions import Auctions
from ledger.audit.checks.books.disputes import Disputes
from ledger.audit.checks.books.entries import Entries
from ledger.audit.checks.books.networks import Networks
from ledger.audit.checks.books.points import Points
from ledger.audit.checks.consequences import moves
from ledger.audit.checks.events import Event
from ledger.audit.checks.fits import Fitted, fit
from ledger.audit.checks.fixed_price import prices
from ledger.audit.checks.fixed_price.awards import priced_as, priced_by, room_for
from ledger.audit.checks.fixed_price.books import Contracts
from ledger.audit.checks.fixed_price.contracts import Award
from ledger.audit.checks.fixed_price.sequels import Sequels
from ledger.audit.checks.state import State
from ledger.audit.checks.verdicts import Findings, fault, irregular, stated, unless


def fixed_price_correction(event: Event, state: State) -> Findings:
    """A correction came before finality, kept within the MW requested and feasible, and priced by the formula."""
    contract = state[Contracts].by_tcc[event.tcc]
    award, added_mw = contract.award, event.mw - contract.mw
    yield from unless(not award.final, f"{event.tcc} was already final")
    yield from unless(contract.mw and not contract.parent, f"{event.tcc} is no award that stands")
    yield from unless(added_mw or event.price != contract.price, "it corrects nothing")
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
    if added_mw and event.worksheet:
        yield from priced_as(event, award.priced)
    else:
        yield from priced_by(event, lambda: _worked_out_again(state, award, event.position))


def bill_reversal(event: Event, state: State) -> Findings:
    """A Fixed Price bill was reversed only because a correction changed it."""
    undone = state[Entries].by_position.get(event.reverses)
    if undone and undone.type == "FixedPriceBilled":
        yield from unless(state[Sequels].cause_of(undone), f"no correction changed the bill of event {undone.position}")


def award_dispute(event: Event, state: State) -> Findings:
    """A dispute about a Fixed Price award came in its dispute period, and the purchaser had paid first (19.2.1.3)."""
    if event.tcc is None:
        return
    contract = state[Contracts].by_tcc[event.tcc]
    award = contract.award
    in_period = award.made.today <= event.today and event.at <= (_disputes_until(state, award) or event.at)
    yield from unless(in_period and not award.final, f"it was opened outside the dispute period of {event.tcc}")
    if event.participant in (contract.participant, contract.on_behalf_of):
        overdue = any(year.bill and year.due <= event.today for year, _ in contract.unpaid())
        yield from unless(not overdue, "the purchaser had not first paid what was due")


def award_finality(event: Event, state: State) -> Findings:
    """An award became final once, after its dispute period, with no dispute open."""
    award = state[Contracts].by_tcc[event.tcc].award
    made, until = award.made, _disputes_until(state, award)
    yield from stated(event, tcc=made.tcc, participant=made.participant)
    yield from unless(not award.final, f"{event.tcc} was already final")
    yield from unless(until and event.at >= until, "its dispute period is not over")
    if made.kind == "non_historic":
        yield from unless(state[Auctions].by_name[made.auction].finalized, "the round that priced it is not final")
    for contract in award.contracts:
        for dispute in state[Disputes].still_open(tcc=contract.tcc):
            yield fault(f"the dispute {dispute} is still open")
    yield from _is_current(state, award)


def year_finality(event: Event, state: State) -> Findings:
    """A year's charges became final once, when the award was final and the year paid for."""
    contract = state[Contracts].by_tcc[event.tcc]
    year = contract.year(event.year)
    yield from stated(event, participant=contract.participant)
    yield from unless(contract.award.final, f"the award of {event.tcc} is not final")
    yield from unless(year.bill and not contract.is_unpaid(year), "the year is not billed and paid")
    yield from unless(not year.final, "the year was already final")


def fixed_prices_current(last: Event, state: State) -> Findings:
    """Each Fixed Price that is not final has followed the corrections of its inputs (law 4)."""
    for contract in state[Contracts].by_tcc.values():
        if contract.mw and not contract.parent and not contract.award.final:
            yield from _is_current(state, contract.award)


def _disputes_until(state: State, award: Award) -> datetime | None:
    """None while the auction during which it was awarded has yet to close."""
    own: datetime = award.made.disputes_until
    if award.made.auction is None:
        return own
    closed = state[Auctions].by_name[award.made.auction].closed
    return max(own, closed.disputes_until) if closed else None


def _is_current(state: State, award: Award) -> Findings:
    """A revised deflator changes no price that is already set."""
    if (sheet := prices.recorded(award.priced)) is None:
        return
    deflator = state[prices.Deflator].known_at(award.priced.position)
    try:
        price = prices.refreshed(state, sheet, award.made.path, deflator).price
    except LookupError:
        return
    if price != award.priced.price:
        detail = f"{award.made.tcc} costs {dollars(award.priced.price)}, but its inputs now give {dollars(price)}"
        yield irregular(detail, award.priced.position)


def _worked_out_again(state: State, award: Award, position: int) -> prices.Worksheet | None:
    made, deflator = award.made, state[prices.Deflator].known_at(position)
    if sheet := prices.recorded(award.priced) or prices.recorded(made):
        return prices.refreshed(state, sheet, made.path, deflator)
    has_formula = made.kind == "historic" and not made.election
    return prices.historic(state, made.path, made.today, deflator) if has_formula else None
