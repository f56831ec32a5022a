"""The most MW that an award may have, on its ETA, its earlier term and its LSE's load and credit, as corrected."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from domain.auctions.credit import free_credit
from domain.core.api import ZERO, Books, BooksAsFirstSeen, Refused
from domain.fixed_price.awards import Award, annual_payment
from domain.fixed_price.events import FixedPriceAwarded
from domain.fixed_price.extensions import most_to_extend
from domain.fixed_price.load_limits import held_as_first_seen
from domain.fixed_price.purchasers import require_credit, require_lse
from domain.fixed_price.state import Eta, Etas, FixedPrices, Offerings
from domain.participants.corrections import Registrations


def entitled_mw(books: Books, award: Award) -> Decimal:
    return min([_by_right(books, award), *_on_corrected_registrations(books, award)])


def _on_corrected_registrations(books: Books, award: Award) -> Iterator[Decimal]:
    """The holder must have been eligible, and gets the whole MW whose annual payment its credit covered (19.2.3.1)."""
    made = books.record(award.position)
    histories = [Registrations(books, name) for name in (award.participant, award.on_behalf_of) if name]
    if award.is_nominated or not any(any(each.corrections(made)) for each in histories):
        return
    then = books.as_of(award.position - 1)
    then.at = made.at
    for history in histories:
        if registered := history.as_corrected(made):
            then.add(registered)
    try:
        require_lse(then, award.participant, award.on_behalf_of)
        require_credit(then, award.participant, ZERO)
    except Refused:
        yield ZERO
    free = max(ZERO, free_credit(then, award.participant))
    if annual_payment(award.requested_mw, award.price) > free:
        yield free // award.price


def _by_right(books: Books, award: Award) -> Decimal:
    """Whatever was recorded about later moves of load and later awards is left out."""
    register = books[FixedPrices]
    tcc_set = register.set_of(award)
    if award.kind == "extension":
        has_a_first_term = any(each.position < award.position for each in register.members(tcc_set))
        return most_to_extend(books, tcc_set, award.term, before=award.position) if has_a_first_term else ZERO
    if award.follows:
        earlier = register.named(award.follows)
        kept_mw = earlier.mw_on(earlier.term.end, before=award.position)
        return kept_mw if award.kind == "historic" else min(kept_mw, _renewable_mw(books, award, earlier))
    if award.kind == "historic":
        return _convertible_mw(books, award, books[Etas].named(tcc_set.eta or ""))
    first: FixedPriceAwarded = books.record(award.position).event
    return max(first.requested_mw, award.requested_mw)


def _convertible_mw(books: Books, award: Award, eta: Eta) -> Decimal:
    """A late election gets only the MW that the first conversion left (19.2.1.1, 19.2.1.1.1)."""
    terms = eta.terms
    if not terms.table_1a or award.awarded_at.date() > (terms.notice_deadline or date.max):
        return ZERO
    conversions = map(books[FixedPrices].named, eta.conversions)
    return max(ZERO, terms.highest_mw - sum(each.mw for each in conversions if each.position < award.position))


def _renewable_mw(books: Books, award: Award, earlier: Award) -> Decimal:
    """A renewal needs its notice, room within the LSE's load, and no payment missed before it (19.2.2.2)."""
    missed = books[FixedPrices].set_of(award).lapse_for("non_payment")
    renewal = books[Offerings].of(award.auction or "").renewals.get(earlier.tcc)
    if renewal is None or (missed and missed.last_day < award.awarded_at.date()):
        return ZERO
    intent = renewal.intent
    if renewal.came_with_load:
        return intent.mw
    held = held_as_first_seen(BooksAsFirstSeen(books, award.position), intent, renewing=earlier.tcc)
    return max(ZERO, min(intent.mw, intent.average_load_mw - held.all_mw))
