"""Notices of Intent to Purchase and to Renew Non-Historic Fixed Price TCCs (19.2.2.1, 19.2.2.2)."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from domain.auctions.auction import Auction
from domain.auctions.state import Auctions
from domain.core.api import DAY, RULEBOOK, Books, Deadline, Event, decides, require
from domain.fixed_price.actions import Notice, NoticeToPurchase, NoticeToRenew, SetFixedPriceDeadlines
from domain.fixed_price.awards import Award
from domain.fixed_price.events import FixedPriceDeadlinesSet, PurchaseIntended, RenewalIntended
from domain.fixed_price.load_limits import eligibility, held_into, load_zone, revised_eligibility
from domain.fixed_price.periods import INITIAL_YEARS, RENEWAL_YEARS
from domain.fixed_price.purchasers import require_certified, require_lse
from domain.fixed_price.renewals import lapses_after, require_right_to_renew, restored_if_timely
from domain.fixed_price.round_prices import pricing_round
from domain.fixed_price.state import FixedPrices, Offerings
from domain.network.state import Points


@decides(SetFixedPriceDeadlines)
def set_fixed_price_deadlines(action: SetFixedPriceDeadlines, books: Books) -> Iterator[Event]:
    centralized(books, action.auction)
    require(action.notice_deadline or action.nomination_deadline, "give notice_deadline or nomination_deadline")
    old = books[Offerings].of(action.auction)
    notice = action.notice_deadline or old.notice_deadline
    nomination = action.nomination_deadline or old.nomination_deadline
    if notice and nomination:
        require(notice <= nomination, "nominations cannot be due before notices are")
    yield FixedPriceDeadlinesSet(auction=action.auction, notice_deadline=notice, nomination_deadline=nomination)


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
    held = held_into(books, lse, zone, term)
    eligible = eligibility(action.mw, held, action.average_load_mw, _certified_load_mw(action), action.limit_mw)
    no_room = f"{lse} holds {held.all_mw} MW into {action.zone}, and {eligible.limit} leaves room for no more"
    require(eligible.mw, no_room, "over_limit")
    if eligible.mw < action.mw:
        books.notes.append(f"{lse} is eligible for {eligible.mw} MW into {action.zone}, given {eligible.limit}")
    yield PurchaseIntended.based_on(
        action,
        zone=zone,
        pois=tuple(dict.fromkeys(map(books[Points].key, action.pois))),
        start=term.start,
        end=term.end,
        certified_load_mw=_certified_load_mw(action),
        held_mw=held.all_mw,
        eligible_mw=eligible.mw,
        edition=RULEBOOK,
    )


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
    )
    # A renewal comes before a purchase, whichever notice was given first.
    yield from revised_eligibility(books, action.auction)


def _require_renewable(books: Books, award: Award) -> None:
    register = books[FixedPrices]
    tcc_set = register.set_of(award)
    tcc = award.tcc
    require(award.kind == "non_historic", f"{tcc} is Historic: use convert_eta or extend_fixed_price", "not_permitted")
    require(register.latest(tcc_set) is award, f"{tcc} has already been renewed, or is void", "wrong_state")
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
            if not renewal.decided:
                award = books[FixedPrices].named(tcc)
                yield lapses_after(day, f"nomination of the renewal in {name}", "19.2.2.3.2", award, "not_renewed")


def centralized(books: Books, name: str) -> Auction:
    auction = books[Auctions].named(name)
    require(auction.opened.kind == "centralized", f"{name} is not a Centralized auction (19.2.2.1.1)", "not_permitted")
    require(not auction.closed_at, f"auction {name} has closed", "too_late")
    return auction


def _open_to_notices(action: Notice, books: Books, section: str) -> Auction:
    auction = centralized(books, action.auction)
    deadline = books[Offerings].of(auction.name).notice_deadline
    late = f"the deadline for notices in {auction.name} was {deadline} ({section})"
    require(books.today <= (deadline or date.max), late, "too_late")
    begun = f"a notice must come before the first round of {auction.name} (19.2.2.3.1)"
    require(not auction.has_cleared, begun, "too_late")
    require_certified(action.certified, section)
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
