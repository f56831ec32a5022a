"""The MW of an award follow the network, the rights, the ETA and the notices that it was made on (law 4)."""

from collections.abc import Iterator
from decimal import Decimal
from functools import partial
from operator import attrgetter

from domain.auctions.auction import Auction
from domain.auctions.events import AuctionAmended, AuctionOpened
from domain.auctions.state import Auctions
from domain.core.api import (
    ZERO,
    Books,
    BooksAsFirstSeen,
    Derived,
    Entry,
    EntryReversed,
    Event,
    Term,
    any_of,
    derives,
    events_since,
)
from domain.core.staleness import InputsSince
from domain.disputes.changed_rights import known_to, rights_seen_since
from domain.fixed_price.allocations import allocated_again, reallocated
from domain.fixed_price.awarding import turn_of
from domain.fixed_price.awards import Award
from domain.fixed_price.corrections import corrected, refitted
from domain.fixed_price.entitlements import entitled_mw
from domain.fixed_price.events import (
    EtaAmended,
    FixedPriceCorrected,
    FixedPriceEvent,
    FixedPriceNominated,
    FixedPriceReassigned,
    OfferingEvent,
    PurchaseIntended,
    RenewalIntended,
    RenewalRightLapsed,
    RenewalRightRestored,
)
from domain.fixed_price.notices_of_intent import is_final, nominated_awards
from domain.fixed_price.periods import INITIAL_YEARS
from domain.fixed_price.pricing import quote_of
from domain.fixed_price.reduction import fitted_mw
from domain.fixed_price.round_prices import pricing_round
from domain.fixed_price.state import FixedPrices, Offering, Offerings
from domain.holdings.lots import net, opposites
from domain.network.events import NetworkLoaded, PointsMerged
from domain.participants.corrections import Registrations
from domain.participants.events import ParticipantRegistered

AWARD_INPUTS = (Entry, NetworkLoaded, PointsMerged, AuctionAmended, OfferingEvent, FixedPriceEvent)
ENTITLEMENT_INPUTS = (
    FixedPriceCorrected,
    FixedPriceReassigned,
    EntryReversed,
    RenewalRightLapsed,
    RenewalRightRestored,
)
CAUSE = "the inputs that its MW were worked out from were corrected"


@derives("award", inputs=(*AWARD_INPUTS, ParticipantRegistered))
def awards(books: Books) -> Iterator[Derived]:
    for award in books[FixedPrices].awards.values():
        if award.requested_mw and not award.final and not award.parent:
            yield _award_of(books, award)


def _award_of(books: Books, award: Award) -> Derived:
    register = books[FixedPrices]
    networks = books.record(award.position).event.networks
    turn = turn_of(books, award)

    def due_mw() -> Decimal:
        if award.is_nominated:
            return award.mw
        mw = min(award.requested_mw, entitled_mw(books, award))
        if mw and networks:
            [mw], _ = fitted_mw(BooksAsFirstSeen(books, turn), networks, [award.lot(mw)])
        return mw

    def difference() -> str | None:
        if (mw := due_mw()) != award.mw:
            return f"its inputs now give {mw} MW, not {award.mw} MW"
        return None if _shares_due(books, award) == award.revenue_shares else "its auction has other revenue shares"

    def refresh(reason: str | None) -> Iterator[Event]:
        if (mw := due_mw()) != award.mw:
            yield from refitted(books, award, mw, award.requested_mw, reason or CAUSE)
        if (shares := _shares_due(books, award)) != award.revenue_shares:
            reason = reason or f"the revenue shares of auction {award.auction} were corrected"
            yield from corrected(books, award, quote_of(books, award), reason, revenue_shares=shares)

    def is_on_its_path(event: Event) -> bool:
        other = register.awards.get(event.tags().tcc or "")
        is_about_renewal = isinstance(event, RenewalRightLapsed | RenewalRightRestored)
        return other is not None and (other is not award or is_about_renewal) and other.path == award.path

    inputs: list[InputsSince] = [
        events_since(books, (EtaAmended,), ref=register.set_of(award).eta or ""),
        events_since(books, (AuctionAmended,), auction=award.auction or ""),
        partial(_registrations_corrected, books, award),
    ]
    if award.follows or award.election:
        inputs.append(events_since(books, ENTITLEMENT_INPUTS, is_on_its_path))
    if networks or award.kind == "non_historic":
        inputs.append(_feasibility_inputs(books, turn, award.term, networks, award.kind == "non_historic"))
    if turn < award.position:
        # A replacement is first fitted beside all the rights, and may have more in its turn.
        inputs.append(lambda after: [award.position] if after < award.position else [])
    return Derived(
        subject=award.tcc,
        scope=f"tcc {award.tcc}",
        made=turn,
        position=turn if award.fitted_by == award.position else award.fitted_by,
        term=award.term,
        rests_on=[f"tcc {register.named(award.follows).origin}"] if award.follows else [],
        inputs_since=any_of(*inputs),
        difference=difference,
        refresh=refresh,
    )


def _registrations_corrected(books: Books, award: Award, after: int) -> Iterator[int]:
    for name in filter(None, (award.participant, award.on_behalf_of)):
        corrections = Registrations(books, name).corrections(books.record(award.position))
        yield from (each.record.position for each in corrections if each.record.position > after)


def _shares_due(books: Books, award: Award) -> dict[str, Decimal]:
    """An award that has its auction's revenue shares follows their correction."""
    shares, of_auction = award.revenue_shares, None
    for record in books.records(AuctionOpened, AuctionAmended, auction=award.auction) if award.auction else ():
        assert isinstance(record.event, AuctionOpened | AuctionAmended)
        if (new := record.event.revenue_shares) is not None:
            is_later = record.position > max(award.position, award.shared_by)
            shares, of_auction = new if is_later and shares == of_auction else shares, new
    return shares


def _feasibility_inputs(
    books: Books, made: int, term: Term, networks: dict[str, str], load_matters: bool
) -> InputsSince:
    """Where the LSE's load sets a limit, it matters who holds a right, and not only how it flows."""

    def is_corrected(event: NetworkLoaded) -> bool:
        return bool(event.reason) and event.network in networks.values()

    rights = rights_seen_since(books, made, term, title_matters=lambda tcc: load_matters)
    return any_of(
        events_since(books, (NetworkLoaded,), is_corrected),
        events_since(books, (PointsMerged,)),
        events_since(books, (RenewalIntended, RenewalRightRestored), attrgetter("reason")),
        rights if load_matters else known_to(books, set(networks.values()), rights),
    )


@derives("allocation", inputs=AWARD_INPUTS)
def allocations(books: Books) -> Iterator[Derived]:
    for name, offering in books[Offerings].by_auction.items():
        if offering.allocated is not None and not is_final(books, name):
            yield _allocation_of(books, books[Auctions].named(name), offering)


def _allocation_of(books: Books, auction: Auction, offering: Offering) -> Derived:
    made, last = offering.allocations[0], books.record(offering.allocations[-1])
    term = pricing_round(auction, INITIAL_YEARS).term

    def difference() -> str | None:
        again = allocated_again(books, auction)
        awarded_mw = {each.tcc: each.mw for each in nominated_awards(books, auction.name)}
        for tcc in sorted({*again.mw, *awarded_mw}):
            if (mw := again.mw.get(tcc, ZERO)) != awarded_mw.get(tcc, ZERO):
                return f"its inputs now give {tcc} {mw} MW, not {awarded_mw.get(tcc, ZERO)} MW"
        uses_other_capacity = net([*again.movements, *opposites(last.event.movements)])
        return "it now uses up other MW of the owners' capacity" if uses_other_capacity else None

    def is_one_of_its_awards(event: FixedPriceCorrected) -> bool:
        return event.tcc in last.event.mw and event.requested_mw is None and bool(event.movements)

    return Derived(
        subject=auction.name,
        scope=f"nominations {auction.name}",
        made=made,
        position=last.position,
        term=term,
        inputs_since=any_of(
            _feasibility_inputs(books, made, term, last.event.networks, load_matters=True),
            events_since(books, (PurchaseIntended, FixedPriceNominated, AuctionAmended), auction=auction.name),
            events_since(books, (FixedPriceCorrected,), is_one_of_its_awards),
        ),
        difference=difference,
        refresh=lambda reason: reallocated(books, auction, reason or CAUSE),
    )
