"""Notices of Intent to Purchase and to Renew Non-Historic Fixed Price TCCs (19.2.2.1, 19.2.2.2)."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from domain.auctions.auction import Auction
from domain.auctions.state import Auctions
from domain.core.api import (
    DAY,
    RULEBOOK,
    ZERO,
    Books,
    BooksAsFirstSeen,
    Deadline,
    Event,
    Record,
    Refused,
    decides,
    require,
    undoes,
)
from domain.core.first_seen import corrects_promises
from domain.fixed_price.actions import Notice, NoticeToPurchase, NoticeToRenew, SetFixedPriceDeadlines
from domain.fixed_price.awards import Award
from domain.fixed_price.events import FixedPriceDeadlinesSet, PurchaseIntended, RenewalIntended
from domain.fixed_price.load_limits import eligibility, held_as_first_seen, held_into, load_zone, revised_eligibility
from domain.fixed_price.periods import INITIAL_YEARS, RENEWAL_YEARS
from domain.fixed_price.purchasers import require_certified, require_lse
from domain.fixed_price.renewals import lapses_after, require_right_to_renew, restored, restored_if_timely
from domain.fixed_price.round_prices import pricing_round
from domain.fixed_price.state import FixedPrices, Offerings, buyer
from domain.network.state import Points


@decides(SetFixedPriceDeadlines)
def set_fixed_price_deadlines(action: SetFixedPriceDeadlines, books: Books) -> Iterator[Event]:
    is_closed = books[Auctions].named(action.auction).closed_at
    (open_to_correction if is_closed else centralized)(books, action.auction)
    require(action.notice_deadline or action.nomination_deadline, "give notice_deadline or nomination_deadline")
    old = books[Offerings].of(action.auction)
    old_deadline = old.nomination_deadline or date.max
    notice = action.notice_deadline or old.notice_deadline
    nomination = action.nomination_deadline or old.nomination_deadline
    if notice and nomination:
        require(notice <= nomination, "nominations cannot be due before notices are")
    yield FixedPriceDeadlinesSet(auction=action.auction, notice_deadline=notice, nomination_deadline=nomination)
    for award in map(books[FixedPrices].named, old.renewals):
        lapsed = books[FixedPrices].set_of(award).lapse_for("not_renewed")
        if lapsed and old_deadline <= lapsed.last_day < min(nomination or date.max, award.term.end):
            yield restored(award, "not_renewed", f"nominations in {action.auction} are now due by {nomination}")


@decides(NoticeToPurchase)
def notice_to_purchase(action: NoticeToPurchase, books: Books) -> Iterator[Event]:
    auction = _open_to_notices(action, books, "19.2.2.1")
    require_lse(books, action.participant, action.on_behalf_of)
    problem = f"auction {action.auction} sets no capacity aside for them (fixed_price_percent; 19.2.2.1.1)"
    require(auction.opened.fixed_price_percent, problem, "not_permitted")
    lse = action.on_behalf_of or action.participant
    zone = _named_zone(books[Points], action.zone)
    term = pricing_round(auction, INITIAL_YEARS).term
    no_load = f"{lse} served no load in {action.zone} in the last Capability Period (19.2.2.1)"
    require(action.average_load_mw, no_load, "not_eligible")
    for other in books[Offerings].of(action.auction).purchases:
        same_load = (other.on_behalf_of or other.participant) == lse and other.zone == zone
        taken = f"{other.participant} has already given notice for {lse}'s load in {action.zone}"
        require(not same_load or other.participant == action.participant, taken, "duplicate")
    intent = PurchaseIntended.based_on(
        action,
        zone=zone,
        pois=tuple(dict.fromkeys(map(books[Points].key, action.pois))),
        start=term.start,
        end=term.end,
        certified_load_mw=_certified_load_mw(action),
        held_mw=ZERO,
        eligible_mw=ZERO,
        edition=RULEBOOK,
        corrects=action.reason is not None,
    )
    allocations = books[Offerings].of(action.auction).allocations
    if allocations:
        held = held_as_first_seen(BooksAsFirstSeen(books, allocations[0]), intent)
    else:
        held = held_into(books, lse, zone, term)
    eligible = eligibility(action.mw, held, action.average_load_mw, _certified_load_mw(action), action.limit_mw)
    no_room = f"{lse} holds {held.all_mw} MW into {action.zone}, and {eligible.limit} leaves room for no more"
    require(eligible.mw or action.reason, no_room, "over_limit")
    if eligible.mw < action.mw:
        books.notes.append(f"{lse} is eligible for {eligible.mw} MW into {action.zone}, given {eligible.limit}")
    yield intent.model_copy(update={"held_mw": held.all_mw, "eligible_mw": eligible.mw})


@undoes(PurchaseIntended)
def notice_to_purchase_withdrawn(record: Record[PurchaseIntended], books: Books, reason: str) -> Iterator[Event]:
    """Its nominations go with it."""
    event, offering = record.event, books[Offerings].of(record.event.auction)
    open_to_correction(books, event.auction)
    require(buyer(event) in map(buyer, offering.purchases), "that notice has been withdrawn already", "duplicate")
    withdrawn = {"mw": ZERO, "reason": reason}
    for nominated in [each for each in offering.nominations.values() if buyer(each) == buyer(event)]:
        yield nominated.model_copy(update=withdrawn)
    yield event.model_copy(update={**withdrawn, "eligible_mw": ZERO, "edition": RULEBOOK, "corrects": True})


@undoes(RenewalIntended)
def notice_to_renew_withdrawn(record: Record[RenewalIntended], books: Books, reason: str) -> Iterator[Event]:
    event = record.event
    open_to_correction(books, event.auction)
    yield from _withdrawn(books, record, event.tcc, reason)
    yield from revised_eligibility(books, event.auction)


def _withdrawn(books: Books, record: Record[RenewalIntended], tcc: str, reason: str) -> Iterator[Event]:
    """The shares that followed load go with the notice, and so does a lapse that rested only on it."""
    award, offering = books[FixedPrices].named(tcc), books[Offerings].of(record.event.auction)
    renewal = offering.renewals.get(tcc)
    if renewal is None:
        raise Refused("that notice has been withdrawn already", code="duplicate")
    problem = f"it has been taken up: first void {renewal.awarded_as}, with correct_fixed_price and `mw: 0`"
    require(not renewal.awarded_as, problem, "wrong_state")
    yield renewal.intent.model_copy(update={"mw": ZERO, "reason": reason})
    lapsed = books[FixedPrices].set_of(award).lapse_for("not_renewed")
    if lapsed and lapsed.position > record.position and lapsed.last_day < award.term.end:
        yield restored(award, "not_renewed", reason)
    for new_tcc, new in list(offering.renewals.items()):
        if new.came_with_load and offering.shares[new_tcc].tcc == tcc:
            yield from _withdrawn(books, record, new_tcc, reason)


@decides(NoticeToRenew)
def notice_to_renew(action: NoticeToRenew, books: Books) -> Iterator[Event]:
    auction = _open_to_notices(action, books, "19.2.2.2")
    award = books[FixedPrices].named(action.tcc)
    term = pricing_round(auction, RENEWAL_YEARS).term
    yield from restored_if_timely(books, award, "not_renewed")
    _require_renewable(books, award)
    problem = f"{award.tcc} ends on {award.term.end}, but {auction.name} sells the year from {term.start} (19.2.2.3.2)"
    require(term.start == award.term.end + DAY, problem)
    own_mw = award.mw_on(award.term.end)
    too_many = f"{award.participant} may renew {own_mw} MW of {award.tcc}, not {action.mw} MW"
    require(action.mw <= own_mw, too_many, "over_limit")
    lse = award.on_behalf_of or award.participant
    zone = load_zone(books[Points], award.pow)
    held = held_into(books, lse, zone, term, renewing=award.tcc)
    require(
        action.mw + held.all_mw < action.average_load_mw,
        f"with {held.all_mw} MW of other rights into {zone}, {action.mw} MW would equal or exceed {lse}'s average "
        f"hourly load of {action.average_load_mw} MW (19.2.2.2)",
        "over_limit",
    )
    require(
        action.mw + held.historic_mw <= _certified_load_mw(action),
        f"with {held.historic_mw} MW of other rights into {zone}, {action.mw} MW would exceed the "
        f"{_certified_load_mw(action)} MW of load that {lse} certified (19.2.2.2)",
        "over_limit",
    )
    yield RenewalIntended.based_on(
        award,
        auction=action.auction,
        zone=zone,
        start=term.start,
        end=term.end,
        mw=action.mw,
        average_load_mw=action.average_load_mw,
        certified_load_mw=_certified_load_mw(action),
        held_mw=held.all_mw,
        reason=action.reason,
    )
    # A renewal comes before a purchase, whichever notice was given first.
    yield from revised_eligibility(books, action.auction)


def _require_renewable(books: Books, award: Award) -> None:
    register = books[FixedPrices]
    tcc_set = register.set_of(award)
    tcc = award.tcc
    require(award.kind == "non_historic", f"{tcc} is Historic: use convert_eta or extend_fixed_price", "not_permitted")
    renewed = f"{tcc} has already been renewed, or is void; correct_fixed_price corrects or voids a renewal"
    require(register.latest(tcc_set) is award, renewed, "wrong_state")
    require_right_to_renew(books, award)
    has_years_left = award.term.end < tcc_set.full_term.end
    require(has_years_left, f"{tcc} has reached its total of ten years (19.2.2.2)", "over_limit")


def nomination_deadlines(books: Books) -> Iterator[Deadline]:
    for name, offering in books[Offerings].by_auction.items():
        auction = books[Auctions].named(name)
        if offering.notice_deadline and not auction.has_cleared:
            yield Deadline(offering.notice_deadline, "notices of intent for Fixed Price TCCs", name, "19.2.2.1")
        day = offering.nomination_deadline
        if day is None:
            continue
        if offering.allocated is None and not auction.closed_at:
            for intent in offering.purchases:
                what = f"nomination of Fixed Price TCCs into {intent.zone}"
                yield Deadline(day, what, name, "19.2.2.3.2", intent.participant)
        for tcc, renewal in offering.renewals.items():
            if renewal.is_awaited:
                award = books[FixedPrices].named(tcc)
                yield lapses_after(day, f"nomination of the renewal in {name}", "19.2.2.3.2", award, "not_renewed")


def centralized(books: Books, name: str, way_on: str = "reverse its close first") -> Auction:
    auction = books[Auctions].named(name)
    require(auction.opened.kind == "centralized", f"{name} is not a Centralized auction (19.2.2.1.1)", "not_permitted")
    require(not auction.closed_at, f"auction {name} has closed: {way_on}", "too_late")
    return auction


def nominated_awards(books: Books, auction: str) -> list[Award]:
    return [each for each in books[FixedPrices].awards.values() if each.auction == auction and each.is_nominated]


def is_final(books: Books, auction: str) -> bool:
    """Nominations share their capacity, so their allocation is final once one of them is, or else with the auction."""
    awards = [each for each in nominated_awards(books, auction) if each.mw]
    return any(each.final for each in awards) if awards else books[Auctions].named(auction).final


def open_to_correction(books: Books, name: str) -> Auction:
    auction = books[Auctions].named(name)
    require(auction.opened.kind == "centralized", f"{name} is not a Centralized auction (19.2.2.1.1)", "not_permitted")
    problem = f"the Fixed Price TCCs of {name} are final (19.2.3); retire can still end them"
    require(not is_final(books, name), problem, "final")
    return auction


def _open_to_notices(action: Notice, books: Books, section: str) -> Auction:
    """A correction says what the LSE's notice was, so it is not held to the deadline."""
    require_certified(action.certified, section)
    if action.reason:
        return open_to_correction(books, action.auction)
    auction = centralized(books, action.auction, "to correct or add a notice, give a `reason`")
    deadline = books[Offerings].of(auction.name).notice_deadline
    way_on = "; to correct a notice, give a `reason`"
    late = f"the deadline for notices in {auction.name} was {deadline} ({section})"
    require(books.today <= (deadline or date.max), late + way_on, "too_late")
    begun = f"a notice must come before the first round of {auction.name} (19.2.2.3.1)"
    require(not auction.has_cleared, begun + way_on, "too_late")
    return auction


def _certified_load_mw(action: Notice) -> Decimal:
    return action.average_load_mw if action.certified_load_mw is None else action.certified_load_mw


def _named_zone(points: Points, name: str) -> str:
    """A zone is a point, or else a name that some point gives as its zone."""
    if not points.find(name) and name in map(points.zone_of, points.by_key):
        return name
    zone = points.key(name)
    require(load_zone(points, zone) == zone, f"{name} is no Load Zone: it lies in {points.zone_of(zone)}")
    return zone


@corrects_promises(RenewalIntended)
def a_corrected_notice_stood_from_the_start(event: RenewalIntended, earlier: Books) -> bool:
    return bool(event.reason) and event.auction in earlier[Auctions].by_name
