"""Nominating and awarding Non-Historic Fixed Price TCCs (19.2.2.1.1, 19.2.2.3)."""

from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal

from domain.auctions.auction import Auction
from domain.auctions.available_capacity import FixedPriceShare, fixed_price_share
from domain.core.api import CLASSES, RULEBOOK, ZERO, Books, Event, Hours, Movement, Refused, decides, require, tidy
from domain.core.calendar import days_later
from domain.fixed_price.actions import AwardFixedPrice, NominateFixedPrice, RenewFixedPrice
from domain.fixed_price.awarding import Purchase, awarded, wanted_lot
from domain.fixed_price.awards import annual_payment
from domain.fixed_price.events import FixedPriceNominated, NominationsAllocated, PurchaseIntended
from domain.fixed_price.load_limits import load_zone, require_renewal_within_load, revised_eligibility
from domain.fixed_price.notices_of_intent import centralized
from domain.fixed_price.periods import INITIAL_YEARS, RENEWAL_YEARS
from domain.fixed_price.purchasers import require_credit
from domain.fixed_price.reduction import fitted_mw
from domain.fixed_price.renewals import lapse, require_right_to_renew, restored_if_timely
from domain.fixed_price.round_prices import first_round_worksheet, pricing_round, prohibited_paths
from domain.fixed_price.state import FixedPrices, Offering, Offerings, buyer
from domain.fixed_price.worksheets import Quote
from domain.holdings.grants import new_tcc
from domain.network.state import Points


@decides(NominateFixedPrice)
def nominate_fixed_price(action: NominateFixedPrice, books: Books) -> Iterator[Event]:
    auction = _open_to_nominations(books, action.auction)
    offering = _not_yet_awarded(books, action.auction)
    yield from revised_eligibility(books, action.auction)
    poi, pow = books[Points].path(action.poi, action.pow)
    nominated = FixedPriceNominated.based_on(action, zone=load_zone(books[Points], pow), poi=poi, pow=pow)
    earlier = offering.nominations.get(action.tcc)
    require(not earlier or earlier.participant == action.participant, f"the name {action.tcc!r} is taken", "duplicate")
    require(earlier or action.mw, f"there is no nomination {action.tcc!r} to withdraw", "unknown_name")
    if action.mw:
        new_tcc(books, action.tcc)
        _admit(books, auction, offering, nominated)
    yield nominated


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
    _require_eligible(intent, nominations)
    annual_cost = ZERO
    for each in nominations:
        if each.participant == participant:
            annual_cost += each.mw * first_round_worksheet(books, auction, (each.poi, each.pow), INITIAL_YEARS).price()
    require_credit(books, participant, annual_cost)


def _require_eligible(intent: PurchaseIntended, nominations: Iterable[FixedPriceNominated]) -> None:
    total_mw = sum(each.mw for each in nominations if buyer(each) == buyer(intent))
    require(
        total_mw <= intent.eligible_mw,
        f"{intent.participant} may nominate {intent.eligible_mw} MW into {intent.zone}, not {total_mw} MW (19.2.2.3.2)",
        "over_limit",
    )


@decides(AwardFixedPrice)
def award_fixed_price(action: AwardFixedPrice, books: Books) -> Iterator[Event]:
    auction = centralized(books, action.auction)
    offering = _not_yet_awarded(books, action.auction)
    require(offering.nominations, f"no Fixed Price TCCs are nominated in {action.auction}", "wrong_state")
    _require_its_turn(books, auction)
    yield from revised_eligibility(books, action.auction)
    for intent in offering.purchases:
        _require_eligible(intent, offering.nominations.values())
    wanted = nominated_lots(books, auction)
    networks = auction.opened.networks
    if networks:
        freed = _share_of_capacity(books, auction).freed
        fitted, certificate = fitted_mw(books, networks, wanted, scaling_factor(auction), also_fixed=freed)
    else:
        books.notes.append(f"feasibility was not tested, because auction {action.auction} has no network")
        fitted, certificate = [lot.mw for lot in wanted], None
    mw_by_tcc = {new_tcc(books, lot.tcc): mw for lot, mw in zip(wanted, fitted, strict=True)}
    yield NominationsAllocated(
        auction=action.auction,
        scale=scaling_factor(auction),
        networks=networks,
        mw=mw_by_tcc,
        certificate=certificate,
        edition=RULEBOOK,
        movements=tuple(_share_of_capacity(books, auction).used),
    )
    for lot in wanted:
        if mw := mw_by_tcc[lot.tcc]:
            quote = Quote.of(first_round_worksheet(books, auction, lot.path, INITIAL_YEARS))
            on_behalf_of = offering.nominations[lot.tcc].on_behalf_of
            purchase = Purchase(kind="non_historic", lot=lot, quote=quote, on_behalf_of=on_behalf_of)
            yield awarded(purchase, mw, auction, days_later(books.at, auction.opened.dispute_days))


def _require_its_turn(books: Books, auction: Auction) -> None:
    """The Fixed Price share is the step that has no round."""
    steps = [name for name, _ in auction.steps("all")]
    share = steps.index(None)
    waiting = [name for name in steps[:share] if name and not auction.rounds[name].result]
    problem = f"round {', '.join(waiting)} comes before the Fixed Price share (fixed_price_after)"
    require(not waiting, problem, "too_early")
    if early := [name for name in steps[share:] if name and auction.rounds[name].result]:
        books.notes.append(f"round {', '.join(early)} cleared first, and may have sold the Fixed Price share")


def scaling_factor(auction: Auction) -> Decimal:
    """The factor is the percent not yet made available in earlier rounds, over the Fixed Price share (19.2.2.1.1)."""
    return tidy(round(_percent_left(auction) / auction.opened.fixed_price_percent, 12))


def _percent_left(auction: Auction) -> Decimal:
    return max(_percent_not_yet_available(auction, hours) for hours in CLASSES["all"])


def _share_of_capacity(books: Books, auction: Auction) -> FixedPriceShare:
    return fixed_price_share(books, auction, pricing_round(auction, INITIAL_YEARS), _percent_left(auction))


def _percent_not_yet_available(auction: Auction, hours: Hours) -> Decimal:
    cleared = {name for name, each in auction.rounds.items() if each.result}
    return sum((percent for name, percent in auction.steps(hours) if name not in cleared), ZERO)


def nominated_lots(books: Books, auction: Auction) -> list[Movement]:
    """The lots are sorted by name, so that the order of nomination changes nothing."""
    term = pricing_round(auction, INITIAL_YEARS).term
    nominations = books[Offerings].of(auction.name).nominations
    return [
        wanted_lot(books, tcc, each.participant, (each.poi, each.pow), term, each.mw)
        for tcc, each in sorted(nominations.items())
    ]


@decides(RenewFixedPrice)
def renew_fixed_price(action: RenewFixedPrice, books: Books) -> Iterator[Event]:
    auction = _open_to_nominations(books, action.auction)
    award = books[FixedPrices].named(action.renews)
    yield from restored_if_timely(books, award, "not_renewed")
    require_right_to_renew(books, award)
    renewal = books[Offerings].of(action.auction).renewals.get(action.renews)
    if renewal is None or renewal.decided:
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
    require_renewal_within_load(books, renewal.intent, action.mw)
    lot = wanted_lot(books, new_tcc(books, action.tcc), award.participant, award.path, renewal.intent.term, action.mw)
    quote = Quote.of(first_round_worksheet(books, auction, lot.path, RENEWAL_YEARS))
    require_credit(books, award.participant, annual_payment(action.mw, quote.price))
    purchase = Purchase(kind="non_historic", lot=lot, quote=quote, on_behalf_of=award.on_behalf_of, follows=award.tcc)
    yield awarded(purchase, action.mw, auction, days_later(books.at, auction.opened.dispute_days))


def _open_to_nominations(books: Books, name: str) -> Auction:
    auction = centralized(books, name)
    deadline = books[Offerings].of(name).nomination_deadline
    problem = f"the deadline for nominations in {name} was {deadline} (19.2.2.3.2)"
    require(books.today <= (deadline or date.max), problem, "too_late")
    return auction


def _not_yet_awarded(books: Books, auction: str) -> Offering:
    offering = books[Offerings].of(auction)
    require(offering.allocated is None, f"the Fixed Price TCCs of {auction} have already been awarded", "wrong_state")
    return offering
