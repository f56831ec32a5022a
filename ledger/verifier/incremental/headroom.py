"""The Incremental TCCs that a later Developer gets by buying spare capacity (Headroom) in an upgrade (19.2.4.11)."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from ledger.format import events
from ledger.format.events import HeadroomEnded, HeadroomTransferred, ReservedTccsActivated, RoundPlan
from ledger.verifier.auctions.books import CENTRALIZED, Auction, Auctions
from ledger.verifier.core.books import Entries
from ledger.verifier.core.checking import CHECKED, Findings, State, check, fault, given, stated, unless
from ledger.verifier.core.consequences import moves
from ledger.verifier.core.quantities import DAY, Lot, Term, month_term, opposite, season, span, within
from ledger.verifier.fixed_price.offerings import renewals_under_notice
from ledger.verifier.holdings.books import FIXED_KINDS, Holdings
from ledger.verifier.holdings.legs import Legs
from ledger.verifier.incremental.books import RESERVE, Award, Expansions, beyond, common, given_to, next_period, since
from ledger.verifier.incremental.first_seen import as_first_made
from ledger.verifier.incremental.shares import keeps_its_status
from ledger.verifier.network.books import Networks
from ledger.verifier.network.feasibility import Overload, newly_broken
from ledger.verifier.network.points import Points
from ledger.verifier.participants.books import Participants


@check
@as_first_made
def headroom_transfer(event: HeadroomTransferred, state: State) -> Findings:
    """A Developer that paid for Headroom got only its share of the upgrade's Incremental TCCs, rounded down."""
    award, developer = state[Expansions].named(event.expansion).award("final"), event.participant
    yield from unless(award.expansion.has_headroom, "the Expansion has no Headroom")
    yield from unless(state[Participants].get(developer), f"{developer} is not registered")
    detail = f"{developer} is named as both the buyer and a source of the share"
    yield from unless(developer not in event.shares, detail)
    yield from unless(any(event.shares.values()) or event.reserved_share, "it takes no share")
    yield from unless(event.start >= award.made.start, "it starts before the award")
    yield from keeps_its_status(event, award)

    taken: list[Lot] = []
    for party, share in event.shares.items():
        wanted = _fraction(award, party, share, Term(event.start, award.term.end))
        taken += (drawn := common(wanted, award.share_of(party, event.start)))
        yield from _is_there(party, wanted, drawn)
    yield from moves(event, state, [*opposite(taken), *(given_to(taken, developer) if event.elects else ())])

    term = award.term
    if event.reserved_share and event.elects:
        term = award.elected_term(event.years)
    else:
        yield from stated(event, years=None)
    wanted = since(_fraction(award, RESERVE, event.reserved_share, term), next_period(event.today).start)
    drawn = common(wanted, award.expansion.reserved)
    yield from _is_there("the reserve", wanted, drawn)
    yield from moves(event, state, opposite(drawn), "reserved")
    yield from moves(event, state, given_to(drawn, developer) if event.elects else [], "waiting")


@check
@as_first_made
def reserve_activation(event: ReservedTccsActivated, state: State) -> Findings:
    """Reserved Incremental TCCs took effect once, in the Capability Period after the next Centralized auction."""
    coming = {transfer.position: (transfer, auction) for transfer, auction in coming_into_effect(state)}
    transfer, auction = given(coming.get(event.transfer), "the transfer of Headroom that it puts into effect")
    yield from unless(auction.closed and auction.closed.today <= event.today, "the next auction has not closed")
    yield from stated(event, expansion=transfer.expansion, participant=transfer.participant, reserved=())
    yield from stated(event, after_auction=auction.opened.auction, start=_first_day(auction))
    yield from moves(event, state, common(list(event.movements), since(transfer.waiting, event.start)))
    yield from nothing_more_fits(event, state)


@check
@as_first_made
def reserve_fits(event: ReservedTccsActivated, state: State) -> Findings:
    """Law 1: reserved Incremental TCCs did not take effect on capacity that had been sold."""
    return all_of_it_fits(event, state)


def all_of_it_fits(event: ReservedTccsActivated, state: State) -> Findings:
    yield CHECKED
    for overload in _overloads(event, state, list(event.movements))[:1]:
        yield fault(f"after it, {overload}, so capacity was sold twice")


def nothing_more_fits(event: ReservedTccsActivated, state: State) -> Findings:
    transfer = state[Entries].by_position[event.transfer]
    waiting = since(transfer.waiting, event.start) if isinstance(transfer, HeadroomTransferred) else []
    current = state[Points].lot
    if not (withheld := beyond(map(current, waiting), map(current, event.movements))):
        return
    others = state[Holdings].lots(during=span(withheld), kinds=FIXED_KINDS)
    for term in span(withheld).cut_at(day for lot in (*others, *withheld) for day in (lot.start, lot.end + DAY)):
        if more := [lot._replace(mw=Decimal(1)) for lot in within(withheld, term)]:
            is_full = _overloads(event, state, [*within(event.movements, term), *more])
            yield from unless(is_full, f"it withholds MW from {term}, although more of them fit")


def _overloads(event: ReservedTccsActivated, state: State, added: list[Lot]) -> list[Overload]:
    """On the networks of the auction that they follow, both with and without the rights that are promised."""
    award = state[Expansions].named(event.expansion).award("final")
    networks = state[Auctions].by_name[event.after_auction].opened.networks or award.made.after
    if not (networks and added):
        return []
    points = set.intersection(*(set(state[Networks].model(name).points) for name in networks.values()))
    if not all(points.issuperset(state[Points].path(lot)) for lot in added):
        return []
    held = state[Legs].flows(state[Holdings].lots(during=span(added), kinds=FIXED_KINDS), points)
    held = [lot for lot in held if points.issuperset(lot.path)]
    promised = [*state[Expansions].unaccepted(), *renewals_under_notice(state, event.in_place_of or event.position)]
    return newly_broken(state, networks, held, added) or newly_broken(state, networks, [*held, *promised], added)


@check
@as_first_made
def headroom_end(event: HeadroomEnded, state: State) -> Findings:
    """When an upgrade's Headroom ceased, none of its Incremental TCCs stayed reserved."""
    expansion = state[Expansions].named(event.expansion)
    yield from unless(expansion.has_headroom, "the Expansion has no Headroom")
    yield from stated(event, participant=expansion.request.participant, movements=())
    yield from moves(event, state, opposite(expansion.reserved), "reserved")


@check
def reserve_in_effect(event: events.MonthFinalized | events.MonthSettled, state: State) -> Findings:
    """No month was settled before the reserved Incremental TCCs that were due in it had been put into effect."""
    if any(each.waiting for expansion in state[Expansions].all() for each in expansion.steps(HeadroomTransferred)):
        yield CHECKED
    for transfer, auction in coming_into_effect(state):
        if auction.closed and within(since(transfer.waiting, _first_day(auction)), month_term(event.month)):
            yield fault(f"the reserved TCCs of event {transfer.position} were not put into effect")


def reserve_coming_back(state: State, auction: Auction, plan: RoundPlan) -> Iterator[Lot]:
    """An auction holds fixed the reserved MW that take effect after it."""
    for transfer, first in coming_into_effect(state):
        if auction.opened.at >= first.opened.at:
            yield from within(since(transfer.waiting, _first_day(first)), plan.term)


def coming_into_effect(state: State) -> Iterator[tuple[HeadroomTransferred, Auction]]:
    """Each transfer that waits, with the first Centralized auction that was opened after it."""
    for transfer in (each for expansion in state[Expansions].all() for each in expansion.waiting_transfers()):
        centralized = (each for each in state[Auctions].by_name.values() if each.opened.kind in CENTRALIZED)
        if later := [each for each in centralized if each.opened.at >= transfer.at]:
            yield transfer, min(later, key=lambda each: each.opened.at)


def _first_day(auction: Auction) -> date:
    return next_period((auction.closed or auction.opened).today).start


def _fraction(award: Award, party: str, share: Decimal, term: Term) -> list[Lot]:
    return award.lots(party, term, lambda mw: mw * share // 1)


def _is_there(source: str, wanted: list[Lot], drawn: list[Lot]) -> Findings:
    """The source has the whole fraction in each season, although its own term may end sooner."""

    def seasonal_mw(lots: list[Lot]) -> set[tuple[str, str, Decimal]]:
        return {(lot.tcc, season(period.start), lot.mw) for lot in lots for period in lot.term.capability_periods()}

    return unless(seasonal_mw(wanted) <= seasonal_mw(drawn), f"{source} does not have that share")
