"""Subsequent Developers that pay for Headroom on a System Deliverability Upgrade (19.2.4.11)."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from functools import partial
from typing import Literal

from domain.auctions.events import RoundPlan
from domain.auctions.state import CENTRALIZED, Auction, Auctions
from domain.core.actions import Action
from domain.core.books import Books
from domain.core.calendar import Term, season
from domain.core.deadlines import Deadline
from domain.core.errors import Refused, require
from domain.core.events import Entry, Event, Movement, Record
from domain.core.money import ZERO
from domain.core.values import Day, Name, Share
from domain.holdings.lots import with_current_points
from domain.incremental.acceptance import NOBODY, accepted_term
from domain.incremental.events import HeadroomEnded, HeadroomTransferred, ReservedTccsActivated
from domain.incremental.expansion import Award, Expansion, expansion_named, expansions
from domain.incremental.parties import is_under_attachment_n
from domain.incremental.portfolios import common, during, given_to, removed, since
from domain.incremental.timing import next_period
from domain.settlement.congestion import Congestion


def upgrade_with_headroom(books: Books, name: str) -> Expansion:
    expansion = expansion_named(books, name)
    require(expansion.request.deliverability_upgrade, f"{name} is not a System Deliverability Upgrade (19.2.4.11)")
    require(expansion.has_headroom, f"{name} has no Headroom left (19.2.4.11)")
    return expansion


def drawn(award: Award, source: str, held: Sequence[Movement], share: Decimal, term: Term) -> list[Movement]:
    """A share of each of the award's quantities, rounded down, for as long as the source has it."""
    wanted = award.lots(source, term, lambda mw: mw * share // 1)
    taken = common(wanted, held)
    require(wanted or not share, f"a share of {share} is less than one MW of the award, or comes after its end")
    if short := _levels(wanted) - _levels(taken):
        tcc, when, mw = min(short)
        raise Refused(f"{source or 'the reserve'} does not have {mw} MW of {tcc} in {when} from {term.start}")
    return taken


def _levels(held: Sequence[Movement]) -> set[tuple[str, str, Decimal]]:
    return {(lot.tcc, season(period.start), lot.mw) for lot in held for period in lot.term.capability_periods()}


class TransferHeadroom(Action):
    """A subsequent Developer paid for Headroom. It gets `shares` of the award from holders, and `reserved_share`."""

    action: Literal["transfer_headroom"] = "transfer_headroom"
    expansion: Name
    developer: Name
    shares: dict[Name, Share] = {}
    reserved_share: Share = ZERO
    years: int | None = None
    start: Day | None = None
    elects: bool = True
    attachment_n: bool | None = None

    def decide(self, books: Books) -> Iterator[Event]:
        award = upgrade_with_headroom(books, self.expansion).award("final")
        attachment_n = is_under_attachment_n(books, award, self.developer, self.attachment_n)
        require(any(self.shares.values()) or self.reserved_share, "give shares, or a reserved_share, or both")
        require(self.developer not in self.shares, f"{self.developer} cannot take a share from itself")
        start = max(self.start or next_period(books.today).start, award.made.start)
        term = Term(start, award.term.end)
        taken = [
            lot
            for party, share in self.shares.items()
            for lot in drawn(award, party, award.share_of(party), share, term)
        ]
        reserved = self._from_reserve(books, award)
        yield HeadroomTransferred(
            **self.model_dump(include={"expansion", "shares", "reserved_share", "years", "elects"}),
            participant=self.developer,
            start=start,
            attachment_n=attachment_n,
            movements=(*removed(taken), *(given_to(taken, self.developer) if self.elects else ())),
            reserved=removed(reserved),
            waiting=tuple(given_to(reserved, self.developer)) if self.elects else (),
        )

    def _from_reserve(self, books: Books, award: Award) -> list[Movement]:
        if not (self.reserved_share and self.elects):
            require(self.years is None, "years is the duration of reserved TCCs that are elected; others keep theirs")
        if not self.reserved_share:
            return []
        term = accepted_term(award, self.years) if self.elects else award.term
        term = Term(max(term.start, next_period(books.today).start), term.end)
        return drawn(award, NOBODY, award.expansion.reserved(), self.reserved_share, term)


class EndHeadroom(Action):
    """The Headroom on a System Deliverability Upgrade has ceased to exist, so its reserved TCCs terminate."""

    action: Literal["end_headroom"] = "end_headroom"
    expansion: Name

    def decide(self, books: Books) -> Iterator[Event]:
        expansion = upgrade_with_headroom(books, self.expansion)
        yield HeadroomEnded(
            expansion=self.expansion, participant=expansion.expander, reserved=removed(expansion.reserved())
        )


def next_centralized_auction(books: Books, after: datetime) -> Auction | None:
    auctions = books[Auctions].by_name.values()
    later = (each for each in auctions if each.opened.kind in CENTRALIZED and each.opened_at >= after)
    return min(later, key=lambda each: each.opened_at, default=None)


def activation(expansion: Expansion, transfer: Record[HeadroomTransferred], auction: Auction) -> ReservedTccsActivated:
    """With the Capability Period that commences following the auction."""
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
        closed: date | None = auction.closed_at.date() if auction.closed_at else None
        what = f"reserved Incremental TCCs take effect, after auction {auction.name}"
        effect = partial(iter, [coming])
        yield Deadline(coming.start, what, coming.expansion, "19.2.4.11", coming.participant, None, closed, effect)


def require_reserved_tccs_activated(books: Books, month: str, congestion: Congestion) -> list[Entry]:
    for auction, coming in coming_activations(books):
        require(
            not (auction.closed_at and during(coming.movements, congestion.term)),
            f"{coming.summary()}: run_deadlines before settling {month} (19.2.4.11)",
        )
    return []
