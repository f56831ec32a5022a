"""The room that is kept for Non-Historic Fixed Price TCCs under a notice to renew."""

from collections.abc import Iterator

from ledger.verifier.books.auctions import Auction, Auctions
from ledger.verifier.events import Event, Part
from ledger.verifier.fixed_price.books import Contracts
from ledger.verifier.fixed_price.offerings import Offerings
from ledger.verifier.lots import Lot
from ledger.verifier.state import State


def intended(notice: Event) -> Lot:
    party = notice.participant
    return Lot(notice.tcc, "fixed_price", party, party, *notice.path, *notice.term, "all", notice.mw)


def under_notice(state: State, before: float) -> Iterator[Lot]:
    """They are held fixed until the renewal is decided, or its auction closes."""
    for name, offering in state[Offerings].by_auction.items():
        closed = offering.renewals and state[Auctions].by_name[name].closed
        if not closed or closed.position >= before:
            yield from (intended(notice) for notice in offering.awaited_renewals(before) if notice.position < before)


def as_first_seen(state: State, auction: Auction, plan: Part) -> Iterator[Lot]:
    """What takes a rerun back to the notices that the round first saw, before the awards that came after it."""
    name, results = auction.opened.auction, auction.rounds[plan.round].results
    if not results or not (offering := state[Offerings].by_auction.get(name)):
        return
    yield from map(intended, offering.awaited_renewals(results[0].position))
    if not auction.closed:
        yield from (intended(notice).times(-1) for notice in offering.awaited_renewals())
    for contract in state[Contracts].by_tcc.values():
        is_later = contract.position > results[0].position and not contract.parent
        if is_later and (contract.kind, contract.award.made.auction) == ("non_historic", name):
            yield contract.lot(-contract.mw)
