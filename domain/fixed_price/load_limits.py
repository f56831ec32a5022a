"""The limit that an LSE's load in a zone sets on its Non-Historic Fixed Price TCCs (19.2.2.1.2, 19.2.2.2)."""

from collections.abc import Iterator
from decimal import Decimal
from functools import partial
from typing import NamedTuple

from domain.auctions.state import Auctions
from domain.core.api import (
    RULEBOOK,
    ZERO,
    Books,
    BooksAsFirstSeen,
    Derived,
    Entry,
    Event,
    Movement,
    Term,
    any_of,
    derives,
    events_since,
    movements_since,
    require,
    round_down,
)
from domain.fixed_price.awarding import wanted_lot
from domain.fixed_price.etas import GRANDFATHERED
from domain.fixed_price.events import (
    Intent,
    OfferingEvent,
    PurchaseIntended,
    RenewalIntended,
    RenewalRightLapsed,
    RenewalRightRestored,
)
from domain.fixed_price.state import Etas, FixedPrices, Offering, Offerings
from domain.holdings.legs import counted_once
from domain.holdings.lots import lots, most
from domain.network.state import Points

COUNTED_KINDS = (*GRANDFATHERED, "fixed_price")


class Held(NamedTuple):
    """These are the most MW into a zone that are held by an LSE, or on its behalf, at any time in a term."""

    historic_mw: Decimal
    """This counts Grandfathered TCCs and Rights, and Historic Fixed Price TCCs."""
    all_mw: Decimal
    """This also counts Non-Historic ones, and those under a notice to renew."""


class Eligibility(NamedTuple):
    mw: Decimal
    limit: str
    """This names the tightest limit."""


def eligibility(
    wanted_mw: Decimal, held: Held, average_load_mw: Decimal, certified_load_mw: Decimal, limit_mw: Decimal | None
) -> Eligibility:
    """An LSE may buy what its load leaves beside its other rights. A request that is cut gets whole MW."""
    room_mw = {
        "its average hourly load (19.2.2.1.2)": average_load_mw - held.all_mw,
        "the load that it certified (19.2.2.1)": certified_load_mw - held.historic_mw,
    }
    if limit_mw is not None:
        room_mw["the ISO's limit (19.2.2.1.2)"] = limit_mw
    tightest = min(room_mw, key=lambda limit: room_mw[limit])
    if wanted_mw <= room_mw[tightest]:
        return Eligibility(wanted_mw, tightest)
    return Eligibility(round_down(max(room_mw[tightest], ZERO), Decimal(1)), tightest)


def require_renewal_within_load(books: Books, intent: RenewalIntended, mw: Decimal) -> None:
    """Purchases and renewals together stay within the average load, whatever was bought since the notice."""
    lse = intent.on_behalf_of or intent.participant
    held = held_into(books, lse, _zone_of(books, intent), intent.term, renewing=intent.tcc)
    require(
        mw + held.all_mw <= intent.average_load_mw,
        f"with {held.all_mw} MW of other rights into {intent.zone}, {mw} MW would exceed {lse}'s average hourly load "
        f"of {intent.average_load_mw} MW (19.2.2.2)",
        "over_limit",
    )


def revised_eligibility(books: Books, auction: str, reason: str | None = None) -> Iterator[Event]:
    """The ISO tells an LSE afresh what it may buy, if its other rights into the zone have changed (19.2.2.1)."""
    for revised in _revisions(books, auction, reason):
        lse = revised.on_behalf_of or revised.participant
        books.notes.append(f"{lse} is now eligible to buy {revised.eligible_mw} MW into {revised.zone}")
        yield revised


def _revisions(books: Books, auction: str, reason: str | None = None) -> list[PurchaseIntended]:
    offering = books[Offerings].of(auction)
    if offering.allocated is not None or books[Auctions].named(auction).closed_at:
        return []
    revisions = []
    for intent in offering.purchases:
        held = held_into(books, intent.on_behalf_of or intent.participant, _zone_of(books, intent), intent.term)
        eligible = eligibility(intent.mw, held, intent.average_load_mw, intent.certified_load_mw, intent.limit_mw)
        if eligible.mw != intent.eligible_mw:
            why = reason or f"its other rights into the zone are now {held.all_mw} MW"
            changes = {"held_mw": held.all_mw, "eligible_mw": eligible.mw, "reason": why, "edition": RULEBOOK}
            revisions.append(intent.model_copy(update={**changes, "corrects": False}))
    return revisions


@derives("notice", inputs=(Entry, RenewalIntended, RenewalRightLapsed))
def eligibility_notices(books: Books) -> Iterator[Derived]:
    for auction, offering in books[Offerings].by_auction.items():
        if offering.purchases and offering.allocated is None:
            yield Derived(
                subject=auction,
                scope=f"notices {auction}",
                made=(opened := books[Auctions].named(auction).position),
                position=opened,
                term=None,
                inputs_since=any_of(
                    movements_since(books, None, COUNTED_KINDS),
                    events_since(books, (OfferingEvent, RenewalRightLapsed, RenewalRightRestored)),
                ),
                difference=partial(_eligibility_difference, books, auction),
                refresh=partial(revised_eligibility, books, auction),
            )


def _eligibility_difference(books: Books, auction: str) -> str:
    revisions = _revisions(books, auction)
    return "; ".join(f"{each.participant} may now buy {each.eligible_mw} MW into {each.zone}" for each in revisions)


def _zone_of(books: Books, intent: Intent) -> str:
    return books[Points].current(intent.zone)


def held_as_first_seen(seen: BooksAsFirstSeen, intent: Intent, renewing: str | None = None) -> Held:
    """Give the LSE's other rights as an award first saw them, with the notices to renew of that time."""
    awaited = [lot for lot in seen.rules.promised_rights(seen) if lot.kind == "fixed_price" and lot.tcc != renewing]
    return _held(seen, intent.on_behalf_of or intent.participant, _zone_of(seen, intent), intent.term, awaited)


def held_into(books: Books, lse: str, zone: str, term: Term, renewing: str | None = None) -> Held:
    offerings = books[Offerings].by_auction.values()
    awaited = [lot for each in offerings for lot in _awaiting_renewal(books, each) if lot.tcc != renewing]
    return _held(books, lse, zone, term, awaited)


def _held(books: Books, lse: str, zone: str, term: Term, awaited: list[Movement]) -> Held:
    awards = books[FixedPrices].awards
    # An ETA Agent's rights count for the LSE that it acts for.
    acting_for = {(each.tcc, each.participant): each.on_behalf_of for each in awards.values()}
    for eta in books[Etas].by_name.values():
        if eta.terms.right:
            acting_for[eta.terms.right, eta.terms.participant] = eta.terms.on_behalf_of
    rights = list(counted_once(books, lots(books, during=term, kinds=COUNTED_KINDS)))
    rights += awaited
    own = [lot for lot in rights if (acting_for.get((lot.tcc, lot.owner)) or lot.owner) == lse]
    into_zone = [lot for lot in own if load_zone(books[Points], lot.pow) == zone]
    historic = [lot for lot in into_zone if lot.tcc not in awards or awards[lot.tcc].kind != "non_historic"]
    return Held(historic_mw=most(historic, term), all_mw=most(into_zone, term))


def load_zone(points: Points, pow: str) -> str:
    """A point that lies in no zone is taken to be one."""
    return points.zone_of(pow) or points.current(pow)


def renewals_under_notice(books: Books) -> Iterator[Movement]:
    """Until its auction closes, every feasibility test leaves room for a renewal that has not been decided."""
    if not books[Offerings].by_auction:
        return
    then = books.as_recorded_then()
    for name, offering in then[Offerings].by_auction.items():
        if not then[Auctions].named(name).closed_at:
            yield from (intended_lot(then, each) for each in _awaited_then(offering, books[Offerings].of(name)))


def _awaited_then(then: Offering, now: Offering) -> Iterator[RenewalIntended]:
    """A notice that load has split counts with today's MW of each part, for the LSE that then had that part."""
    split = {*now.shares, *(each.tcc for each in now.shares.values())}
    yield from (each.intent for tcc, each in then.renewals.items() if tcc not in split and each.is_awaited)
    for tcc, part in now.renewals.items():
        if tcc in split and part.intent.mw:
            while tcc not in then.renewals and tcc in now.shares:
                tcc = now.shares[tcc].tcc
            if (whole := then.renewals.get(tcc)) and not whole.decided:
                yield whole.intent.model_copy(update={"mw": part.intent.mw})


def _awaiting_renewal(books: Books, offering: Offering) -> list[Movement]:
    return [intended_lot(books, each.intent) for each in offering.renewals.values() if each.is_awaited]


def intended_lot(books: Books, intent: RenewalIntended) -> Movement:
    return wanted_lot(books, intent.tcc, intent.participant, (intent.poi, intent.pow), intent.term, intent.mw)
