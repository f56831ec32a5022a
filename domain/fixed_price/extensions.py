"""One-year extensions of Historic Fixed Price TCCs (19.2.1.4)."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from math import inf

from domain.core.api import (
    DAY,
    ZERO,
    Books,
    Deadline,
    Event,
    Record,
    Refused,
    Term,
    decides,
    dollars,
    require,
    undoes,
    years_from,
)
from domain.core.calendar import add_months, capability_period
from domain.fixed_price.actions import DeclineExtension, ExtendFixedPrice, OfferExtension
from domain.fixed_price.awarding import Purchase, award_historic, certified_lot
from domain.fixed_price.awards import Award, Offer, TccSet
from domain.fixed_price.events import LAPSES, ExtensionDeclined, ExtensionOffered, ExtensionRepriced
from domain.fixed_price.renewals import lapses_after, restored, restored_if_timely, surrender_of
from domain.fixed_price.round_prices import extension_worksheet, with_current_rounds
from domain.fixed_price.state import Eta, Etas, FixedPrices
from domain.fixed_price.worksheets import Quote
from domain.holdings.lots import most

# An LSE that ended its TCCs by choice before this day may still extend them.
EARLY_TERMINATIONS_END = date(2018, 6, 1)
# The extensions from this day were offered late, at the prices of the Spring 2018 auction.
FIRST_EXTENSIONS = date(2018, 11, 1)
SPRING_2018 = date(2018, 5, 1)


@decides(OfferExtension)
def offer_extension(action: OfferExtension, books: Books) -> Iterator[Event]:
    register = books[FixedPrices]
    award = register.named(action.tcc)
    if action.reason:
        yield from _offer_corrected(action, books, award, action.reason)
        return
    tcc_set = _extensible_set(register, award)
    term = _term_on_offer(books.today, tcc_set)
    problem = f"the extension for {term} is offered only once (19.2.1.4); to correct the offer, give a `reason`"
    require(term.start not in tcc_set.offers, problem, "duplicate")
    if unanswered := open_offers(register, tcc_set):
        problem = f"the offer for {unanswered[0].made.term} got no answer, which ends all offers (19.2.1.4)"
        raise Refused(problem, code="not_eligible")
    require(
        books.today <= action.notice_deadline < term.start,
        f"notice_deadline must be from the day of the offer to {term.start - DAY} (19.2.1.4)",
    )
    most_mw = most_to_extend(books, tcc_set, term)
    require(most_mw, f"none of the ETA's MW are left for {award.participant} to extend (19.2.1.4)", "over_limit")
    price = action.price
    worksheet = None
    if price is None:
        priced_on = SPRING_2018 if term.start == FIRST_EXTENSIONS else books.today
        worksheet = extension_worksheet(books, award.path, priced_on)
        price = worksheet.price()
    yield ExtensionOffered(
        tcc=action.tcc,
        participant=award.participant,
        start=term.start,
        end=term.end,
        most_mw=most_mw,
        price=price,
        worksheet=worksheet,
        notice_deadline=action.notice_deadline,
    )


def _offer_corrected(action: OfferExtension, books: Books, award: Award, reason: str) -> Iterator[Event]:
    """The latest offer is corrected. It keeps its price unless another is given."""
    offers = books[FixedPrices].set_of(award).offers
    require(offers, f"no extension of {award.tcc} has been offered: leave out `reason`", "wrong_state")
    offer = offers[max(offers)].made
    require(action.notice_deadline < offer.start, f"notice_deadline must be before {offer.start} (19.2.1.4)")
    quote = Quote(offer.price, offer.worksheet) if action.price is None else Quote(action.price)
    yield from _restated(books, award, offer, reason, notice_deadline=action.notice_deadline, **quote._asdict())


@undoes(ExtensionOffered)
def offer_withdrawn(record: Record[ExtensionOffered], books: Books, reason: str) -> Iterator[Event]:
    award, offer = _standing_offer(books, record)
    return _restated(books, award, offer.made, reason, most_mw=ZERO)


@undoes(ExtensionDeclined)
def refusal_taken_back(record: Record[ExtensionDeclined], books: Books, reason: str) -> Iterator[Event]:
    """The offer is open again, with the deadline that it had."""
    award, offer = _standing_offer(books, record)
    require(offer.declined, f"the offer for {offer.made.term} is open again already", "duplicate")
    return _restated(books, award, offer.made, reason)


def _standing_offer(books: Books, record: Record[ExtensionOffered | ExtensionDeclined]) -> tuple[Award, Offer]:
    award = books[FixedPrices].named(record.event.tcc)
    offers = books[FixedPrices].set_of(award).offers
    require(record.event.start in offers, f"the offer for {record.event.term} has been withdrawn", "duplicate")
    return award, offers[record.event.start]


def _restated(books: Books, award: Award, offer: ExtensionOffered, reason: str, **changes: object) -> Iterator[Event]:
    """An offer that is made again awaits an answer again. A lapse goes if its deadline no longer came before it."""
    register = books[FixedPrices]
    tcc_set = register.set_of(award)
    problem = f"the extension for {offer.term} has been bought: correct or void that award with correct_fixed_price"
    require(not is_purchased(register, tcc_set, offer.start), problem, "wrong_state")
    yield ExtensionRepriced.based_on(offer, tcc=award.tcc, participant=award.participant, reason=reason, **changes)
    lapsed = tcc_set.lapse_for("no_notice")
    if lapsed and all(each.made.notice_deadline > lapsed.last_day for each in open_offers(register, tcc_set)):
        yield restored(award, "no_notice", reason)


def _term_on_offer(today: date, tcc_set: TccSet) -> Term:
    """An extension is offered in the Capability Period that begins a year before it does."""
    first_start = capability_period(tcc_set.full_term.end).end + DAY
    if first_start == FIRST_EXTENSIONS and SPRING_2018 <= today < first_start:
        return years_from(first_start, 1)
    start = add_months(capability_period(today).start, 12)
    if start < first_start or start.month != first_start.month:
        next_start = max(first_start, add_months(start, 6))
        window = capability_period(add_months(next_start, -12))
        raise Refused(f"the extension from {next_start} is offered from {window} (19.2.1.4)", code="too_early")
    return years_from(start, 1)


@decides(ExtendFixedPrice)
def extend_fixed_price(action: ExtendFixedPrice, books: Books) -> Iterator[Event]:
    award = books[FixedPrices].named(action.extends)
    tcc_set = books[FixedPrices].set_of(award)
    yield from restored_if_timely(books, award, "no_notice")
    offer = _answerable_offer(books, award)
    yield from repriced_offer(books, award, offer)
    offer = tcc_set.offers[offer.start].made
    most_mw = most_to_extend(books, tcc_set, offer.term)
    require(action.mw <= most_mw, f"at most {most_mw} MW can be extended, not {action.mw} MW (19.2.1.4)", "over_limit")
    lot = certified_lot(action, books, award, offer.term, "19.2.1.4")
    purchase = Purchase(
        kind="extension",
        lot=lot,
        quote=Quote(offer.price, offer.worksheet),
        on_behalf_of=award.on_behalf_of,
        eta=tcc_set.eta,
        follows=award.tcc,
    )
    yield award_historic(action, books, purchase)


@decides(DeclineExtension)
def decline_extension(action: DeclineExtension, books: Books) -> Iterator[Event]:
    award = books[FixedPrices].named(action.tcc)
    yield from restored_if_timely(books, award, "no_notice")
    offer = _answerable_offer(books, award)
    yield ExtensionDeclined(tcc=award.tcc, participant=award.participant, start=offer.start, end=offer.end)


def repriced_offer(books: Books, award: Award, offer: ExtensionOffered, reason: str | None = None) -> Iterator[Event]:
    """If the offer's rounds have been corrected, the LSE is offered the price that they now give."""
    if offer.worksheet is None:
        return
    worksheet = with_current_rounds(books, offer.worksheet, award.path)
    if worksheet.price() == offer.price:
        return
    books.notes.append(
        f"the offer to extend {award.tcc} follows, from {dollars(offer.price)} to {dollars(worksheet.price())}"
    )
    yield ExtensionRepriced.based_on(
        offer,
        tcc=award.tcc,
        participant=award.participant,
        price=worksheet.price(),
        worksheet=worksheet,
        reason=reason or f"auction {worksheet.auction}, which set its price, was corrected",
    )


def offers_awaiting_answers(books: Books) -> Iterator[tuple[Award, Offer]]:
    """Give each offer that can still be taken up, with the latest award of its set."""
    register = books[FixedPrices]
    for tcc_set in register.sets.values():
        latest = register.latest(tcc_set)
        if latest and not why_not_extensible(register, tcc_set):
            for offer in open_offers(register, tcc_set):
                yield latest, offer


def extension_deadlines(books: Books) -> Iterator[Deadline]:
    for award, offer in offers_awaiting_answers(books):
        what = f"decision on the extension for {offer.made.term}"
        yield lapses_after(offer.made.notice_deadline, what, "19.2.1.4", award, "no_notice")


def is_purchased(register: FixedPrices, tcc_set: TccSet, start: date) -> bool:
    year = years_from(start, 1)
    bought = [each for each in map(register.named, tcc_set.tccs) if each.mw or (each.requested_mw and not each.parent)]
    return any(each.kind == "extension" and year.covers(each.term) for each in bought)


def open_offers(register: FixedPrices, tcc_set: TccSet) -> list[Offer]:
    not_declined = [offer for offer in tcc_set.offers.values() if not offer.declined]
    return [offer for offer in not_declined if not is_purchased(register, tcc_set, offer.made.start)]


def why_not_extensible(register: FixedPrices, tcc_set: TccSet) -> str | None:
    # A set that came with load may have begun with an extension.
    bought = [each for each in register.members(tcc_set) if each.kind == "historic" or tcc_set.came_with_load]
    if not tcc_set.eta or not bought:
        return "only Historic Fixed Price TCCs are extended"
    if tcc_set.lapse_for("no_notice"):
        return LAPSES["no_notice"]
    surrender = surrender_of(register, tcc_set)
    if surrender and not surrender.elected:
        return f"they were surrendered from {surrender.start} for a missed payment (19.2.1.3)"
    first_day_not_bought = surrender.start if surrender else bought[-1].term.end + DAY
    bought_throughout = first_day_not_bought > tcc_set.full_term.end
    ended_early_in_time = tcc_set.full_term.start < first_day_not_bought < EARLY_TERMINATIONS_END
    if bought_throughout or ended_early_in_time:
        return None
    return f"they were not bought throughout their full term, {tcc_set.full_term} (19.2.1.4)"


def most_to_extend(books: Books, tcc_set: TccSet, term: Term, before: float = inf) -> Decimal:
    """A set extends no more than its own MW, and an ETA's sets together no more than Table 1A gives it.

    With a position, the extensions and moves of load that came after it are left out.
    """
    register = books[FixedPrices]
    eta = books[Etas].by_name.get(tcc_set.eta or "")
    if eta is None:
        return ZERO
    extensions = [each for each in register.awards.values() if each.kind == "extension" and not each.surrender]
    of_this_eta = [each for each in extensions if register.set_of(each).eta == tcc_set.eta and each.position < before]
    extended_mw = most([each.lot(each.mw_on(each.term.end, before)) for each in of_this_eta], term)
    own_mw = _entitled_mw(register, eta, tcc_set) - register.ceded_mw(tcc_set, before)
    return max(ZERO, min(own_mw, eta.terms.highest_mw - extended_mw))


def _entitled_mw(register: FixedPrices, eta: Eta, tcc_set: TccSet) -> Decimal:
    if tcc_set.came_with_load:
        return register.named(tcc_set.name).mw
    # Of an ETA's two sets, the one that ends first is held to the most that was bought for it.
    sets = sorted((register.sets[name] for name in eta.conversions), key=lambda each: each.full_term.end)
    if len(sets) > 1 and sets[0] is tcc_set:
        return max((each.mw for each in register.members(tcc_set) if each.kind == "historic"), default=ZERO)
    return eta.terms.highest_mw


def _extensible_set(register: FixedPrices, award: Award) -> TccSet:
    tcc_set = register.set_of(award)
    reason = why_not_extensible(register, tcc_set)
    require(not reason, f"the TCCs {award.tcc} are not eligible for extension: {reason}", "not_eligible")
    return tcc_set


def _answerable_offer(books: Books, award: Award) -> ExtensionOffered:
    register = books[FixedPrices]
    offers = open_offers(register, _extensible_set(register, award))
    require(offers, f"no offer to extend {award.tcc} awaits an answer (offer_extension; 19.2.1.4)", "wrong_state")
    offer = offers[0].made
    deadline = offer.notice_deadline
    require(books.today <= deadline, f"the deadline for the decision was {deadline} (19.2.1.4)", "too_late")
    return offer
