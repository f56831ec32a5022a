"""One-year extensions of Historic Fixed Price TCCs (19.2.1.4)."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Literal

from domain.core.actions import Action
from domain.core.books import Books
from domain.core.calendar import DAY, Term, add_months, capability_period
from domain.core.deadlines import Deadline
from domain.core.errors import Refused, require
from domain.core.events import Event
from domain.core.money import ZERO
from domain.core.values import Day, Name
from domain.fixed_price.awarding import HistoricPurchase, PublishedPrice
from domain.fixed_price.awards import Award, Offer, TccSet
from domain.fixed_price.etas import Etas
from domain.fixed_price.events import LAPSES, ExtensionDeclined, ExtensionOffered
from domain.fixed_price.pricing import extension_worksheet, refreshed, years_from
from domain.fixed_price.renewals import lapses_after, surrender_of
from domain.fixed_price.state import FixedPrices
from domain.holdings.lots import most

# An LSE that ended its TCCs by choice before this day may still extend them.
EARLY_TERMINATIONS_END = date(2018, 6, 1)
# The extensions from this day were offered late, at the prices of the Spring 2018 auction.
FIRST_EXTENSIONS = date(2018, 11, 1)
SPRING_2018 = date(2018, 5, 1)


def is_purchased(register: FixedPrices, tcc_set: TccSet, start: date) -> bool:
    year = years_from(start, 1)
    return any(each.kind == "extension" and year.covers(each.term) for each in register.members(tcc_set))


def open_offers(register: FixedPrices, tcc_set: TccSet) -> list[Offer]:
    offers = tcc_set.offers.items()
    return [offer for start, offer in offers if not offer.declined and not is_purchased(register, tcc_set, start)]


def why_not_extensible(register: FixedPrices, tcc_set: TccSet) -> str | None:
    historic = [each for each in register.members(tcc_set) if each.kind == "historic" or tcc_set.received_mw]
    if not (tcc_set.eta and historic):
        return "only Historic Fixed Price TCCs are extended"
    if tcc_set.lapsed == "no_notice":
        return LAPSES["no_notice"]
    surrender = surrender_of(register, tcc_set)
    if surrender and not surrender.elected:
        return f"they were surrendered from {surrender.start} for a missed payment (19.2.1.3)"
    stop = surrender.start if surrender else historic[-1].term.end + DAY
    if stop > tcc_set.full_term.end or tcc_set.full_term.start < stop < EARLY_TERMINATIONS_END:
        return None
    return f"they were not bought throughout their full term, {tcc_set.full_term} (19.2.1.4)"


def extensible_set(books: Books, tcc: str) -> tuple[Award, TccSet]:
    register = books[FixedPrices]
    award = register.named(tcc)
    tcc_set = register.set_of(award)
    reason = why_not_extensible(register, tcc_set)
    require(not reason, f"the TCCs {tcc} are not eligible for extension: {reason}")
    return award, tcc_set


def most_to_extend(books: Books, tcc_set: TccSet, term: Term) -> Decimal:
    register, eta = books[FixedPrices], books[Etas].named(tcc_set.eta or "")
    table_mw = own_mw = eta.terms.highest_mw
    firsts = sorted((register.sets[name] for name in eta.conversions), key=lambda each: each.full_term.end)
    if len(firsts) > 1 and firsts[0].name == tcc_set.name:
        own_mw = max(each.mw for each in register.members(tcc_set) if each.kind == "historic")
    extended = [
        each.lot(each.mw_on(each.term.end))
        for each in register.awards.values()
        if each.kind == "extension" and not each.surrender and register.set_of(each).eta == tcc_set.eta
    ]
    return max(ZERO, min((tcc_set.received_mw or own_mw) - tcc_set.ceded_mw, table_mw - most(extended, term)))


def answerable_offer(books: Books, tcc: str) -> tuple[Award, ExtensionOffered]:
    award, tcc_set = extensible_set(books, tcc)
    offers = open_offers(books[FixedPrices], tcc_set)
    require(offers, f"no offer to extend {tcc} awaits an answer (offer_extension; 19.2.1.4)")
    offer = offers[0].made
    require(
        books.today <= offer.notice_deadline, f"the deadline for the decision was {offer.notice_deadline} (19.2.1.4)"
    )
    return award, offer


class OfferExtension(Action):
    """The ISO offers the one-year extension that starts a year after the current Capability Period began."""

    action: Literal["offer_extension"] = "offer_extension"
    tcc: Name
    notice_deadline: Day
    price: PublishedPrice | None = None

    def decide(self, books: Books) -> Iterator[Event]:
        award, tcc_set = extensible_set(books, self.tcc)
        term = years_from(self._start(books.today, capability_period(tcc_set.full_term.end).end + DAY), 1)
        require(term.start not in tcc_set.offers, f"the extension for {term} is offered only once (19.2.1.4)")
        if unanswered := open_offers(books[FixedPrices], tcc_set):
            raise Refused(f"the offer for {unanswered[0].made.term} got no answer, which ends all offers (19.2.1.4)")
        require(
            books.today <= self.notice_deadline < term.start,
            f"notice_deadline must be from the day of the offer to {term.start - DAY} (19.2.1.4)",
        )
        most_mw, price, worksheet = most_to_extend(books, tcc_set, term), self.price, None
        require(most_mw, f"none of the ETA's MW are left for {award.participant} to extend (19.2.1.4)")
        if price is None:
            day = SPRING_2018 if term.start == FIRST_EXTENSIONS else books.today
            worksheet = extension_worksheet(books, (award.poi, award.pow), day)
            price = worksheet.price()
        yield ExtensionOffered(
            tcc=self.tcc,
            participant=award.participant,
            **term._asdict(),
            most_mw=most_mw,
            price=price,
            worksheet=worksheet,
            notice_deadline=self.notice_deadline,
        )

    def _start(self, today: date, first: date) -> date:
        if first == FIRST_EXTENSIONS and SPRING_2018 <= today < first:
            return first
        start = add_months(capability_period(today).start, 12)
        if start < first or start.month != first.month:
            following = max(first, add_months(start, 6))
            window = capability_period(add_months(following, -12))
            raise Refused(f"the extension from {following} is offered from {window} (19.2.1.4)")
        return start


class ExtendFixedPrice(HistoricPurchase):
    """Buy the extension on offer for the TCCs that it `extends`, as the new `tcc`."""

    action: Literal["extend_fixed_price"] = "extend_fixed_price"
    extends: Name

    def decide(self, books: Books) -> Iterator[Event]:
        award, offer = answerable_offer(books, self.extends)
        tcc_set, path = books[FixedPrices].set_of(award), (award.poi, award.pow)
        most_mw = most_to_extend(books, tcc_set, offer.term)
        require(self.mw <= most_mw, f"at most {most_mw} MW can be extended, not {self.mw} MW (19.2.1.4)")
        lot = self.certified_lot(books, award.participant, award.on_behalf_of, path, offer.term, "19.2.1.4")
        worksheet = offer.worksheet and refreshed(books, offer.worksheet, path)
        yield from self.award(
            books,
            lot,
            worksheet.price() if worksheet else offer.price,
            worksheet=worksheet,
            kind="extension",
            eta=tcc_set.eta,
            follows=award.tcc,
            on_behalf_of=award.on_behalf_of,
        )


class DeclineExtension(Action):
    """Decline the extension on offer. Unlike silence, this keeps the right to later ones."""

    action: Literal["decline_extension"] = "decline_extension"
    tcc: Name

    def decide(self, books: Books) -> Iterator[Event]:
        award, offer = answerable_offer(books, self.tcc)
        yield ExtensionDeclined(tcc=self.tcc, participant=award.participant, start=offer.start, end=offer.end)


def extension_deadlines(books: Books) -> Iterator[Deadline]:
    register = books[FixedPrices]
    for tcc_set in register.sets.values():
        for offer in () if why_not_extensible(register, tcc_set) else open_offers(register, tcc_set):
            what, last = f"decision on the extension for {offer.made.term}", register.members(tcc_set)[-1]
            yield lapses_after(offer.made.notice_deadline, what, "19.2.1.4", last, "no_notice")
