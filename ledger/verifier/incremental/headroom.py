"""Subsequent Developers that pay for Headroom on a System Deliverability Upgrade (19.2.4.11)."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from ledger.verifier.books.auctions import CENTRALIZED, Auction, Auctions
from ledger.verifier.books.participants import Participants
from ledger.verifier.calendar import Term, month_term, season, years_from
from ledger.verifier.consequences import moves
from ledger.verifier.events import Event, Part
from ledger.verifier.incremental.books import (
    RESERVE,
    Award,
    Expansions,
    common,
    given_to,
    next_period,
    since,
)
from ledger.verifier.incremental.shares import duration, keeps_its_status
from ledger.verifier.lots import Lot, opposite, within
from ledger.verifier.state import State
from ledger.verifier.verdicts import Findings, fault, stated, unless


def headroom_transfer(event: Event, state: State) -> Findings:
    """A subsequent Developer got its fractions of the award, rounded down, from the holders and the reserve."""
    award, developer = state[Expansions].named(event.expansion).awards["final"], event.participant
    yield from unless(award.expansion.has_headroom, "the Expansion has no Headroom")
    yield from unless(
        state[Participants].get(developer) and developer not in event.shares, f"{developer} cannot take it"
    )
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
        yield from duration(event, award)
        term = years_from(term.start, event.years)
    else:
        yield from stated(event, years=None)
    wanted = since(_fraction(award, RESERVE, event.reserved_share, term), next_period(event.today).start)
    drawn = common(wanted, award.expansion.total("reserved"))
    yield from _is_there("the reserve", wanted, drawn)
    yield from moves(event, state, opposite(drawn), "reserved")
    yield from moves(event, state, given_to(drawn, developer) if event.elects else [], "waiting")


def reserve_activation(event: Event, state: State) -> Findings:
    """Reserved TCCs took effect once, with the Capability Period after the next Centralized auction."""
    coming = {transfer.position: (transfer, auction) for transfer, auction in coming_into_effect(state)}
    transfer, auction = coming[event.transfer]
    yield from unless(auction.closed and auction.closed.today <= event.today, "that auction has not closed")
    yield from stated(event, expansion=transfer.expansion, participant=transfer.participant, reserved=())
    yield from stated(event, after_auction=auction.opened.auction, start=_first_day(auction))
    yield from moves(event, state, since(transfer.waiting, event.start))


def headroom_end(event: Event, state: State) -> Findings:
    """When an upgrade's Headroom ceased, all its reserved TCCs were terminated."""
    expansion = state[Expansions].named(event.expansion)
    yield from unless(expansion.has_headroom, "the Expansion has no Headroom")
    yield from stated(event, participant=expansion.request.participant, movements=())
    yield from moves(event, state, opposite(expansion.total("reserved")), "reserved")


def reserve_in_effect(event: Event, state: State) -> Findings:
    """No month was settled without the reserved TCCs that had come into effect by then."""
    for transfer, auction in coming_into_effect(state):
        if auction.closed and within(since(transfer.waiting, _first_day(auction)), month_term(event.month)):
            yield fault(f"the reserved TCCs of event {transfer.position} were not put into effect")


def reserve_coming_back(state: State, auction: Auction, plan: Part) -> Iterator[Lot]:
    """An auction holds fixed the reserved MW that take effect after it."""
    for transfer, first in coming_into_effect(state):
        if auction.opened.at >= first.opened.at:
            yield from within(since(transfer.waiting, _first_day(first)), plan.term)


def coming_into_effect(state: State) -> Iterator[tuple[Event, Auction]]:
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
