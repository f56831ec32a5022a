"""Nominating Non-Historic Fixed Price TCCs, and their renewal (19.2.2.3)."""

from collections.abc import Iterable, Iterator
from datetime import date
from operator import attrgetter

from domain.auctions.auction import Auction
from domain.auctions.state import Auctions
from domain.core.api import (
    ZERO,
    Books,
    Event,
    Record,
    Refused,
    decides,
    require,
    undoes,
)
from domain.core.calendar import days_later
from domain.fixed_price.actions import NominateFixedPrice, RenewFixedPrice
from domain.fixed_price.awarding import Purchase, awarded, wanted_lot
from domain.fixed_price.awards import annual_payment
from domain.fixed_price.events import FixedPriceNominated, PurchaseIntended
from domain.fixed_price.load_limits import load_zone, require_renewal_within_load, revised_eligibility
from domain.fixed_price.notices_of_intent import centralized, nominated_awards, open_to_correction
from domain.fixed_price.periods import INITIAL_YEARS, RENEWAL_YEARS
from domain.fixed_price.purchasers import require_credit
from domain.fixed_price.renewals import lapse, require_right_to_renew, restored_if_timely
from domain.fixed_price.round_prices import first_round_worksheet, prohibited_paths
from domain.fixed_price.state import FixedPrices, Offering, Offerings, buyer
from domain.fixed_price.worksheets import Quote
from domain.holdings.grants import new_tcc
from domain.network.state import Points


@decides(NominateFixedPrice)
def nominate_fixed_price(action: NominateFixedPrice, books: Books) -> Iterator[Event]:
    if action.reason:
        auction, offering = open_to_correction(books, action.auction), books[Offerings].of(action.auction)
    else:
        auction = centralized(books, action.auction, "to correct or add a nomination, give a `reason`")
        _require_in_time(books, action.auction)
        offering = not_yet_awarded(books, action.auction)
    yield from revised_eligibility(books, action.auction)
    poi, pow = books[Points].path(action.poi, action.pow)
    nominated = FixedPriceNominated.based_on(action, zone=load_zone(books[Points], pow), poi=poi, pow=pow)
    earlier = offering.nominations.get(action.tcc)
    require(not earlier or earlier.participant == action.participant, f"the name {action.tcc!r} is taken", "duplicate")
    require(earlier or action.mw, f"there is no nomination {action.tcc!r} to withdraw", "unknown_name")
    if action.mw:
        _require_name_free(books, nominated)
        _admit(books, auction, offering, nominated)
    yield nominated


@undoes(FixedPriceNominated)
def nomination_withdrawn(record: Record[FixedPriceNominated], books: Books, reason: str) -> Iterator[Event]:
    event = record.event
    open_to_correction(books, event.auction)
    latest = books.latest(FixedPriceNominated, auction=event.auction, tcc=event.tcc)
    stands = event.tcc in books[Offerings].of(event.auction).nominations and latest == record
    require(stands, "that nomination no longer stands: use nominate_fixed_price with a `reason`", "wrong_state")
    yield event.model_copy(update={"mw": ZERO, "reason": reason})


def _require_name_free(books: Books, nominated: FixedPriceNominated) -> None:
    """A nomination that has been awarded can be corrected under its name, as long as only its MW change."""
    award = {each.tcc: each for each in nominated_awards(books, nominated.auction)}.get(nominated.tcc)
    if award is None:
        new_tcc(books, nominated.tcc)
        return
    terms = attrgetter("participant", "on_behalf_of", "poi", "pow")
    problem = f"{award.tcc} was awarded on other terms: withdraw it with `mw: 0`, and nominate under a new `tcc`"
    require(terms(award) == terms(nominated), problem, "duplicate")


def _admit(books: Books, auction: Auction, offering: Offering, nominated: FixedPriceNominated) -> None:
    points = books[Points]
    participant = nominated.participant
    poi, pow = points.name(nominated.poi), points.name(nominated.pow)
    intent = next((each for each in offering.purchases if buyer(each) == buyer(nominated)), None)
    if intent is None:
        problem = f"{participant} gave no notice of intent for the zone {nominated.zone} (19.2.2.1)"
        raise Refused(problem, code="not_eligible")
    listed_pois = [points.current(each) for each in intent.pois]
    require(nominated.poi in listed_pois, f"the notice did not list the POI {poi} (19.2.2.1)", "not_eligible")
    require(
        (nominated.poi, nominated.pow) not in prohibited_paths(points, auction),
        f"the path from {poi} to {pow} is prohibited (19.9.2)",
        "not_permitted",
    )
    nominations = (offering.nominations | {nominated.tcc: nominated}).values()
    require_eligible(intent, nominations)
    annual_cost = ZERO
    for each in nominations:
        if each.participant == participant:
            annual_cost += each.mw * first_round_worksheet(books, auction, (each.poi, each.pow), INITIAL_YEARS).price()
    require_credit(books, participant, annual_cost)


def require_eligible(intent: PurchaseIntended, nominations: Iterable[FixedPriceNominated]) -> None:
    total_mw = sum(each.mw for each in nominations if buyer(each) == buyer(intent))
    require(
        total_mw <= intent.eligible_mw,
        f"{intent.participant} may nominate {intent.eligible_mw} MW into {intent.zone}, not {total_mw} MW (19.2.2.3.2)",
        "over_limit",
    )


@decides(RenewFixedPrice)
def renew_fixed_price(action: RenewFixedPrice, books: Books) -> Iterator[Event]:
    auction = books[Auctions].named(action.auction)
    if not auction.closed_at or auction.closed_at < books.at:
        centralized(books, action.auction, "if the renewal came before that, give its own date in `at`")
    _require_in_time(books, action.auction)
    award = books[FixedPrices].named(action.renews)
    yield from restored_if_timely(books, award, "not_renewed")
    require_right_to_renew(books, award)
    renewal = books[Offerings].of(action.auction).renewals.get(action.renews)
    if renewal is None or not renewal.is_awaited:
        problem = f"no notice of intent to renew {action.renews} awaits its nomination (19.2.2.2)"
        raise Refused(problem, code="wrong_state")
    most_mw = min(renewal.intent.mw, award.mw_on(award.term.end))
    require(
        action.mw <= most_mw,
        f"{most_mw} MW of {action.renews} may be renewed, not {action.mw} MW (19.2.2.3.2)",
        "over_limit",
    )
    if not action.mw:
        yield lapse(award, "not_renewed")
        yield from revised_eligibility(books, action.auction)
        return
    if not renewal.came_with_load:
        require_renewal_within_load(books, renewal.intent, action.mw)
    lot = wanted_lot(books, new_tcc(books, action.tcc), award.participant, award.path, renewal.intent.term, action.mw)
    quote = Quote.of(first_round_worksheet(books, auction, lot.path, RENEWAL_YEARS))
    require_credit(books, award.participant, annual_payment(action.mw, quote.price))
    purchase = Purchase(kind="non_historic", lot=lot, quote=quote, on_behalf_of=award.on_behalf_of, follows=award.tcc)
    yield awarded(purchase, action.mw, auction, days_later(books.at, auction.opened.dispute_days))


def _require_in_time(books: Books, name: str) -> None:
    deadline = books[Offerings].of(name).nomination_deadline
    problem = f"the deadline for nominations in {name} was {deadline} (19.2.2.3.2)"
    require(books.today <= (deadline or date.max), problem, "too_late")


def not_yet_awarded(books: Books, auction: str) -> Offering:
    offering = books[Offerings].of(auction)
    problem = f"the Fixed Price TCCs of {auction} have already been awarded; to correct a nomination, give a `reason`"
    require(offering.allocated is None, problem, "wrong_state")
    return offering
