"""Nominating and awarding Non-Historic Fixed Price TCCs (19.2.2.1.1, 19.2.2.3)."""

from datetime import date
from decimal import Decimal

from ledger.verifier.arithmetic import ZERO
from ledger.verifier.auctions.sets import released_sets, relied_on, used_up
from ledger.verifier.books.auctions import Auction, Auctions
from ledger.verifier.books.holdings import FIXED_KINDS, Holdings
from ledger.verifier.books.points import Points
from ledger.verifier.calendar import CLASSES, Term, days_later
from ledger.verifier.consequences import moves
from ledger.verifier.events import Event
from ledger.verifier.fits import Fitted, fit
from ledger.verifier.fixed_price import prices
from ledger.verifier.fixed_price.awards import has_credit, priced_by
from ledger.verifier.fixed_price.books import Contracts
from ledger.verifier.fixed_price.notices import eligible_mw, held, is_under_way, load_zone
from ledger.verifier.fixed_price.offerings import Offering, Offerings, lse_of
from ledger.verifier.long_term import promised
from ledger.verifier.lots import Lot, opposite
from ledger.verifier.room import Room
from ledger.verifier.state import State
from ledger.verifier.verdicts import Findings, amended, fault, irregular, stated, unless

INITIAL_YEARS, RENEWAL_YEARS = 2, 1


def nomination(event: Event, state: State) -> Findings:
    """A nomination keeps to its notice's points and MW, and to the LSE's credit (19.2.2.3.2)."""
    auction, offering = _offering(event, state)
    points = state[Points]
    yield from _open_to_nominations(event, auction, offering)
    yield from unless(not offering.allocation, "the nominations have been awarded already")
    earlier = offering.nominations.get(event.tcc, event)
    yield from stated(event, participant=earlier.participant, zone=load_zone(points, event.pow))
    if not event.mw:
        return
    notice = offering.purchases[lse_of(event), event.zone]
    yield from stated(event, participant=notice.participant)
    yield from unless(event.poi in map(points.current, notice.pois), f"its notice did not name {event.poi}")
    prohibited = {tuple(map(points.current, path)) for path in auction.opened.prohibited}
    yield from unless(event.path not in prohibited, "the auction prohibits that path")
    own = [
        each for each in {**offering.nominations, event.tcc: event}.values() if each.participant == event.participant
    ]
    total_mw = sum(each.mw for each in own if (lse_of(each), each.zone) == (lse_of(event), event.zone))
    yield from unless(total_mw <= notice.eligible_mw, f"it nominates {total_mw} of {notice.eligible_mw} eligible MW")
    costs = (each.mw * prices.non_historic(state, auction, each.path, INITIAL_YEARS).price for each in own)
    yield from has_credit(state, event.participant, sum(costs, ZERO))


def nominations_allocated(event: Event, state: State) -> Findings:
    """Nominations got what fits in their share of the auction's capacity (19.2.2.1.1)."""
    auction, offering = _offering(event, state)
    yield from is_under_way(auction)
    yield from unless(not offering.allocation, "the nominations have been awarded already")
    steps = list(auction.steps("all"))
    waiting = [name for name in steps[: steps.index(None)] if name and not auction.rounds[name].results]
    yield from unless(not waiting, f"the rounds {waiting} come before the Fixed Price share")
    yield from stated(
        event,
        scale=round(_percent_left(auction) / auction.opened.fixed_price_percent, 12),
        networks=auction.opened.networks,
    )
    yield from unless(event.mw.keys() == offering.nominations.keys(), "it does not allocate what was nominated")
    for (lse, zone), notice in offering.purchases.items():
        total_mw = sum(each.mw for each in offering.nominations.values() if (lse_of(each), each.zone) == (lse, zone))
        if total_mw > (most_mw := eligible_mw(notice, state)):
            yield amended(event, f"{lse} has nominated {total_mw} MW into {zone}, but is now eligible for {most_mw} MW")

    term, room = prices.selling(auction, INITIAL_YEARS)[0].term, None
    freed, used = _share_of_released_capacity(event, state, auction, term)
    yield from moves(event, state, opposite(used))
    if event.networks:
        fixed = [*state[Holdings].lots(during=term, kinds=FIXED_KINDS), *promised(state), *opposite(freed)]
        room = Room.beside(state, fixed, event.networks, [term], scale=event.scale)
    nominated = sorted(offering.nominations.items())
    claims = [Fitted(tcc, state[Points].path(each), each.mw, event.mw[tcc]) for tcc, each in nominated]
    yield from fit(room, claims, event.certificate, may_leave_room=event.edition == 1)


def non_historic_award(event: Event, state: State) -> Findings:
    """Non-Historic Fixed Price TCCs are as nominated, at the price of the first round of their term (19.2.2.3.1)."""
    if event.kind != "non_historic":
        return
    auction, offering = _offering(event, state)
    opened, years = auction.opened, RENEWAL_YEARS if event.follows else INITIAL_YEARS
    asked = offering.renewals[event.follows] if event.follows else offering.nominations[event.tcc]
    yield from stated(event, participant=asked.participant, on_behalf_of=asked.on_behalf_of)
    yield from stated(event, path=state[Points].path(asked), term=prices.selling(auction, years)[0].term)
    yield from stated(event, eta=None, election=None, full_years=10, networks={}, revenue_shares=opened.revenue_shares)
    yield from stated(event, disputes_until=days_later(event.at, opened.dispute_days))
    yield from unless(event.worksheet, "it has no worksheet")
    yield from priced_by(event, lambda: prices.non_historic(state, auction, event.path, years))
    if event.follows:
        yield from _open_to_nominations(event, auction, offering)
        yield from _renewal(event, state, asked, offering)
    elif offering.allocation:
        yield from stated(event, requested_mw=asked.mw, mw=offering.allocation.mw[event.tcc])
    else:
        yield fault("its MW were not allocated")


def _renewal(event: Event, state: State, notice: Event, offering: Offering) -> Findings:
    contract = state[Contracts].by_tcc[event.follows]
    is_awaited = notice in offering.awaited_renewals() and contract.series.is_renewable
    yield from unless(is_awaited, f"no notice to renew {contract.tcc} stands")
    most_mw = min(notice.mw, contract.mw_on(contract.term.end))
    yield from unless(event.requested_mw == event.mw <= most_mw, f"at most {most_mw} MW are renewed, and none are cut")
    yield from has_credit(state, event.participant, event.mw * event.price)
    if event.mw + held(notice, state)[1] > notice.average_load_mw:
        yield (fault if state.edition > 1 else irregular)("with the LSE's other rights, it exceeds the average load")


def _offering(event: Event, state: State) -> tuple[Auction, Offering]:
    return state[Auctions].by_name[event.auction], state[Offerings].by_auction[event.auction]


def _open_to_nominations(event: Event, auction: Auction, offering: Offering) -> Findings:
    yield from is_under_way(auction)
    deadline = offering.nomination_deadline
    yield from unless(event.today <= (deadline or date.max), f"nominations were due by {deadline}")


def _percent_left(auction: Auction) -> Decimal:
    """The percent of capacity that no round has made available yet."""
    cleared = {name for name, each in auction.rounds.items() if each.results}
    return max(
        sum((percent for name, percent in auction.steps(hours).items() if name not in cleared), ZERO)
        for hours in CLASSES["all"]
    )


def _share_of_released_capacity(
    event: Event, state: State, auction: Auction, term: Term
) -> tuple[list[Lot], list[Lot]]:
    """The owners' MW that make way for the nominations, and from edition 2, those that the share uses up."""
    holdings = state[Holdings]
    if event.edition == 1:
        return holdings.lots(during=term, kinds=["original_residual"]), []
    sets = released_sets(
        holdings.movements(during=term, kinds=("etcnl", "original_residual")), term, auction.first_held("all"), state
    )
    outstanding = holdings.lots(during=term, kinds=FIXED_KINDS)
    counterflows = relied_on(state, auction.opened.networks, outstanding, list(promised(state)), sets)
    available = [each.available for holding, each in sets.items() if holding not in counterflows]
    fraction = auction.opened.fixed_price_percent / _percent_left(auction)
    freed = [lot for lots in available for lot in lots if lot.kind in FIXED_KINDS]
    return freed, [lot for lots in available for lot in used_up(lots, term, "all", fraction)]
