"""Checking each Fixed Price event against its rule, on the books as they stood before it."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from domain.auctions.register import Auctions
from domain.core.audit import Review, Unproven, findings, mismatches
from domain.core.books import Books
from domain.core.calendar import DAY, Term
from domain.core.errors import Refused
from domain.core.events import Entry, EntryReversed, Movement
from domain.core.money import ZERO, dollars
from domain.fixed_price import events
from domain.fixed_price.awarding import wanted_lot
from domain.fixed_price.billing import bill
from domain.fixed_price.defaults import surrendered
from domain.fixed_price.etas import EtaAmended, Etas
from domain.fixed_price.feasibility import fit_request, overloaded, overloaded_by
from domain.fixed_price.intents import NominationsAllocated, Offerings
from domain.fixed_price.nominations import allocation_request, nominated_lots, scaling_factor
from domain.fixed_price.pricing import refreshed
from domain.fixed_price.reassignment import reassigned_mw, reassignment
from domain.fixed_price.register import FixedPrices
from domain.fixed_price.worksheets import Worksheet
from domain.holdings.lots import lots
from solver.api import FitRequest


def _same_entry(event: Entry, review: Review, expected: Entry) -> Iterator[str]:
    return mismatches(review, [expected], [review.record._replace(event=event)])


def _follows_reversal(review: Review, position: int) -> bool:
    reversal = review.before.latest(EntryReversed, ref=str(position))
    if reversal:
        review.accounted_for.add(reversal.position)
    return reversal is not None


def _price_findings(
    books: Books, price: Decimal, worksheet: Worksheet | None, path: tuple[str, str], inherited: bool = False
) -> Iterator[str]:
    if price < 0:
        yield "its price is below zero"
    if worksheet is None:
        yield Unproven(f"its price of {dollars(price)} was recorded as published")
        return
    if worksheet.price() != price:
        yield f"its worksheet gives {dollars(worksheet.price())}, not {dollars(price)}"
    try:
        if not inherited and (fresh := refreshed(books, worksheet, path)) != worksheet:
            yield f"its worksheet differs from the ledger's inputs, which give {dollars(fresh.price())}"
    except Refused as refusal:
        yield f"its price cannot be computed from the ledger: {refusal}"


def _fit_findings(books: Books, request: FitRequest, wanted: Sequence[Movement], mw: list[Decimal]) -> Iterator[str]:
    whole = [lot.mw for lot in wanted]
    if limits := overloaded(books, request, mw):
        yield f"it overloads {limits}"
    elif mw != whole and not overloaded(books, request, whole if len(mw) > 1 else [min(mw[0] + 1, whole[0])]):
        yield "it was reduced by more than feasibility needs"
    elif mw != whole and len(mw) > 1:
        yield Unproven("its reduction is feasible, but only the solver says that it is shared best")


@findings.register
def _award(event: events.FixedPriceAwarded, review: Review) -> Iterator[str]:
    books, path = review.before, (event.poi, event.pow)
    wanted = wanted_lot(books, event.tcc, event.participant, path, event.term, event.requested_mw)
    if event.movements != (wanted._replace(mw=event.mw),) or event.postings:
        yield "its movements are not the MW that it awards"
    if event.mw > event.requested_mw:
        yield f"it awards more than the {event.requested_mw} MW requested"
    if event.eta and event.mw > (table_mw := books[Etas].named(event.eta).terms.highest_mw) and not event.follows:
        yield f"it awards more than the ETA's {table_mw} MW"
    if event.kind == "non_historic" and not event.follows:
        if (books[Offerings].of(event.auction or "").allocated or {}).get(event.tcc) != event.mw:
            yield "its MW are not those that were allocated"
    elif event.networks:
        yield from _fit_findings(books, fit_request(books, event.networks, [wanted]), [wanted], [event.mw])
    elif event.mw != event.requested_mw:
        yield "it was reduced with no feasibility test"
    earlier = [event.follows] if event.follows else [*books[Etas].named(event.eta).conversions] if event.eta else []
    inherited = bool(event.election and earlier)
    if inherited and event.price != books[FixedPrices].named(earlier[0]).price:
        yield f"it does not have the price of {earlier[0]}"
    yield from _price_findings(books, event.price, event.worksheet, path, inherited)


@findings.register
def _allocation(event: NominationsAllocated, review: Review) -> Iterator[str]:
    books = review.before
    auction = books[Auctions].named(event.auction)
    wanted = nominated_lots(books, auction)
    mw = [event.mw.get(lot.tcc, ZERO) for lot in wanted]
    if event.scale != scaling_factor(auction):
        yield f"its scaling factor should be {scaling_factor(auction)}, not {event.scale}"
    if len(event.mw) != len(wanted) or any(each > lot.mw for each, lot in zip(mw, wanted, strict=True)):
        yield "it allocates MW that were not nominated"
    elif auction.opened.networks:
        yield from _fit_findings(books, allocation_request(books, auction), wanted, mw)


@findings.register
def _offer(event: events.ExtensionOffered, review: Review) -> Iterator[str]:
    award = review.before[FixedPrices].named(event.tcc)
    return _price_findings(review.before, event.price, event.worksheet, (award.poi, award.pow))


@findings.register
def _correction(event: events.FixedPriceCorrected, review: Review) -> Iterator[str]:
    books = review.before
    award = books[FixedPrices].named(event.tcc)
    if award.final:
        yield f"{event.tcc} was already final"
    if event.movements != ((award.lot(event.mw - award.mw),) if event.mw != award.mw else ()):
        yield "its movements are not the change in MW"
    elif limits := overloaded_by(books, event.networks, event.movements):
        yield f"it overloads {limits}"
    yield from _price_findings(books, event.price, event.worksheet, (award.poi, award.pow), event.price == award.price)


@findings.register
def _bill(event: events.FixedPriceBilled, review: Review) -> Iterator[str]:
    award = review.before[FixedPrices].named(event.tcc)
    year = award.year(event.year)
    if year.bill and not _follows_reversal(review, year.bill):
        yield f"the year was already billed, at position {year.bill}"
    yield from _same_entry(event, review, bill(award, year, event.due))


@findings.register
def _payment(
    event: events.FixedPricePaymentReceived | events.FixedPricePaymentRefunded, review: Review
) -> Iterator[str]:
    sign = 1 if isinstance(event, events.FixedPricePaymentReceived) else -1
    payer = review.before[FixedPrices].named(event.tcc).participant
    own = [each.amount for each in event.postings if (each.participant, each.kind) == (payer, "payment")]
    if len(own) < len(event.postings) or sign * sum(own) != event.amount:
        yield f"its postings are not {dollars(event.amount)} of {payer}'s payments"


@findings.register
def _surrender(event: events.FixedPriceSurrendered, review: Review) -> Iterator[str]:
    books, register = review.before, review.before[FixedPrices]
    award = register.named(event.tcc)
    members = register.members(register.set_of(award))
    overdue = any(award.last_day_to_pay(year) < books.today for year, _ in award.unpaid())
    if not (event.elected or overdue or any(each.surrender and each.kind == "historic" for each in members)):
        yield "no payment was past its cure period"
    yield from _same_entry(event, review, surrendered(books, award, event.start, event.elected))


@findings.register
def _reinstatement(event: events.FixedPriceReinstated, review: Review) -> Iterator[str]:
    surrender = review.before[FixedPrices].named(event.tcc).surrender
    if not (surrender and _follows_reversal(review, surrender.position)):
        yield f"no surrender of {event.tcc} was reversed"


@findings.register
def _reassignment(event: events.FixedPriceReassigned, review: Review) -> Iterator[str]:
    award = review.before[FixedPrices].named(event.tcc)
    held_mw, term = award.mw_on(event.start), Term(event.start, award.term.end)
    mw = reassigned_mw(held_mw, event.load_mw, event.total_load_mw)
    moved = reassignment(review.before, award, term, mw, event.counterparty, event.new_tcc or "")
    return _same_entry(event, review, event.model_copy(update={"held_mw": held_mw, "mw": mw, "movements": moved}))


@findings.register
def _amendment(event: EtaAmended, review: Review) -> Iterator[str]:
    if event.movements:
        ended = lots(review.before, tcc=event.right or "", during=Term(event.end + DAY, date.max))
        yield from _same_entry(
            event, review, event.model_copy(update={"movements": tuple(lot.reversed() for lot in ended)})
        )
