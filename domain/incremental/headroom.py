"""Subsequent Developers that pay for Headroom on a System Deliverability Upgrade (19.2.4.11)."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from decimal import Decimal
from functools import partial

from domain.auctions.auction import CENTRALIZED, Auction
from domain.auctions.events import RoundPlan
from domain.auctions.state import Auctions
from domain.core.api import (
    Books,
    Deadline,
    Entry,
    Event,
    Movement,
    Record,
    Refused,
    Term,
    decides,
    require,
    season,
    span_of,
)
from domain.holdings.lots import with_current_points
from domain.incremental.acceptance import NOBODY, accepted_term
from domain.incremental.actions import EndHeadroom, TransferHeadroom
from domain.incremental.events import HeadroomEnded, HeadroomTransferred, ReservedTccsActivated
from domain.incremental.expansion import Award, Expansion, expansion_named, expansions, is_under_attachment_n
from domain.incremental.fitting import fitting
from domain.incremental.portfolios import beyond, common, during, given_to, removed, since
from domain.incremental.timing import next_period
from domain.settlement.months import MonthSettlement


def upgrade_with_headroom(books: Books, name: str) -> Expansion:
    expansion = expansion_named(books, name)
    problem = f"{name} is not a System Deliverability Upgrade (19.2.4.11)"
    require(expansion.request.deliverability_upgrade, problem, "not_permitted")
    require(expansion.has_headroom, f"{name} has no Headroom left (19.2.4.11)", "wrong_state")
    return expansion


def drawn(award: Award, source: str, held: Sequence[Movement], share: Decimal, term: Term) -> list[Movement]:
    """Draw a share of each of the award's quantities, rounded down, for as long as the source has it."""
    wanted = award.lots(source, term, lambda mw: mw * share // 1)
    taken = common(wanted, held)
    require(wanted or not share, f"a share of {share} is less than one MW of the award, or comes after its end")
    if short := _levels(wanted) - _levels(taken):
        tcc, when, mw = min(short)
        raise Refused(
            f"{source or 'the reserve'} does not have {mw} MW of {tcc} in {when} from {term.start}",
            code="insufficient_mw",
        )
    return taken


def _levels(held: Sequence[Movement]) -> set[tuple[str, str, Decimal]]:
    return {(lot.tcc, season(period.start), lot.mw) for lot in held for period in lot.term.capability_periods()}


@decides(TransferHeadroom)
def transfer_headroom(action: TransferHeadroom, books: Books) -> Iterator[Event]:
    award = upgrade_with_headroom(books, action.expansion).award("final")
    attachment_n = is_under_attachment_n(books, award, action.developer, action.attachment_n)
    require(any(action.shares.values()) or action.reserved_share, "give shares, or a reserved_share, or both")
    require(action.developer not in action.shares, f"{action.developer} cannot take a share from itself")
    start = max(action.start or next_period(books.today).start, award.made.start)
    term = Term(start, award.term.end)
    taken = [
        lot for party, share in action.shares.items() for lot in drawn(award, party, award.share_of(party), share, term)
    ]
    reserved = _from_reserve(action, books, award)
    yield HeadroomTransferred.based_on(
        action,
        participant=action.developer,
        start=start,
        attachment_n=attachment_n,
        movements=(*removed(taken), *(given_to(taken, action.developer) if action.elects else ())),
        reserved=removed(reserved),
        waiting=tuple(given_to(reserved, action.developer)) if action.elects else (),
    )


def _from_reserve(action: TransferHeadroom, books: Books, award: Award) -> list[Movement]:
    if not (action.reserved_share and action.elects):
        require(action.years is None, "years is the duration of reserved TCCs that are elected; others keep theirs")
    if not action.reserved_share:
        return []
    term = accepted_term(award, action.years) if action.elects else award.term
    term = Term(max(term.start, next_period(books.today).start), term.end)
    return drawn(award, NOBODY, award.expansion.reserved(), action.reserved_share, term)


@decides(EndHeadroom)
def end_headroom(action: EndHeadroom, books: Books) -> Iterator[Event]:
    expansion = upgrade_with_headroom(books, action.expansion)
    yield HeadroomEnded(
        expansion=action.expansion, participant=expansion.expander, reserved=removed(expansion.reserved())
    )


def next_centralized_auction(books: Books, after: datetime) -> Auction | None:
    auctions = books[Auctions].by_name.values()
    later = (each for each in auctions if each.opened.kind in CENTRALIZED and each.opened_at >= after)
    return min(later, key=lambda each: each.opened_at, default=None)


def activation(expansion: Expansion, transfer: Record[HeadroomTransferred], auction: Auction) -> ReservedTccsActivated:
    """Reserved TCCs take effect with the Capability Period that commences following the auction."""
    start = next_period((auction.closed_at or auction.opened_at).date()).start
    waiting = (with_current_points(expansion.points, lot) for lot in transfer.event.waiting)
    return ReservedTccsActivated(
        expansion=expansion.name,
        participant=transfer.event.participant,
        transfer=transfer.position,
        after_auction=auction.name,
        start=start,
        movements=tuple(since(waiting, start)),
    )


def activated(books: Books, coming: ReservedTccsActivated) -> Iterator[ReservedTccsActivated]:
    """The capacity of reserved TCCs may be sold, so they come back only as far as they fit (19.2.4.11, 19.9.7)."""
    wanted = list(coming.movements)
    after = expansion_named(books, coming.expansion).award("final").made.after
    networks = books[Auctions].named(coming.after_auction).opened.networks
    networks = networks or {str(each): name for each, name in after.items()}
    fitted = fitting(books, networks, wanted) if networks else wanted
    if withheld := beyond(wanted, fitted):
        days = span_of(lot.term for lot in withheld)
        books.notes.append(f"some reserved MW of {coming.expansion} cannot take effect from {days}, as they were sold")
    yield coming.model_copy(update={"movements": tuple(fitted)})


def coming_activations(books: Books) -> Iterator[tuple[Auction, ReservedTccsActivated]]:
    for expansion in expansions(books):
        for transfer in expansion.waiting_transfers():
            if auction := next_centralized_auction(books, transfer.at):
                yield auction, activation(expansion, transfer, auction)


def reserved_tccs_coming_back(books: Books, auction: Auction, plan: RoundPlan) -> Iterator[Movement]:
    for first, coming in coming_activations(books):
        if auction.opened_at >= first.opened_at:
            yield from during(coming.movements, plan.term)


def activation_deadlines(books: Books) -> Iterator[Deadline]:
    for auction, coming in coming_activations(books):
        yield Deadline(
            day=coming.start,
            what=f"reserved Incremental TCCs take effect, after auction {auction.name}",
            subject=coming.expansion,
            section="19.2.4.11",
            participant=coming.participant,
            takes_effect=auction.closed_at.date() if auction.closed_at else None,
            effect=partial(activated, books, coming),
        )


def require_reserved_tccs_activated(books: Books, so_far: MonthSettlement) -> list[Entry]:
    month, congestion = so_far.month, so_far.congestion
    for auction, coming in coming_activations(books):
        problem = f"{coming.summary()}: run_deadlines before settling {month} (19.2.4.11)"
        require(not (auction.closed_at and during(coming.movements, congestion.term)), problem, "stale")
    return []
