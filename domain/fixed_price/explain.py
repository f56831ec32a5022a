"""The arithmetic behind each Fixed Price event."""

from collections.abc import Iterator

from domain.core.api import ZERO, Line, Posting, Review, Term, dollars, explains
from domain.core.charges import FIXED_PRICE_REVENUE
from domain.fixed_price import events
from domain.fixed_price.awards import annual_payment
from domain.fixed_price.state import FixedPrices, Offerings
from domain.fixed_price.surrenders import mw_days
from domain.holdings.lots import least

Priced = events.FixedPriceAwarded | events.FixedPriceCorrected | events.ExtensionOffered
Cash = events.FixedPricePaymentReceived | events.FixedPricePaymentRefunded


@explains(events.FixedPriceAwarded, events.FixedPriceCorrected, events.ExtensionOffered)
def explain_price(event: Priced, review: Review, posting: Posting | None) -> Iterator[Line]:
    if isinstance(event, events.FixedPriceAwarded):
        if event.mw < event.requested_mw:
            yield f"{event.requested_mw} MW were requested, and {event.mw} MW fit beside the existing TCCs"
        if event.election:
            yield "The price is that of the TCCs offered for 2008-11-01 (19.2.1.1.1)"
    elif isinstance(event, events.FixedPriceCorrected) and event.requested_mw:
        yield f"Of the {event.requested_mw} MW requested, the corrected inputs allow {event.mw} MW"
    if event.worksheet:
        yield from event.worksheet.lines()
    else:
        yield f"The price of {dollars(event.price)} a MW-year was recorded as published"


@explains(events.FixedPriceBilled)
def explain_bill(event: events.FixedPriceBilled, review: Review, posting: Posting | None) -> Iterator[Line]:
    product = f"{event.mw} MW x {dollars(event.price)} a MW-year = {dollars(event.amount)}"
    yield f"The year from {event.year}, due on {event.due}: {product}"
    yield from _owners_share(review, event.tcc, posting)
    yield from explain_price(review.ledger.record(event.priced_by).event, review, None)


@explains(events.FixedPricePaymentReceived, events.FixedPricePaymentRefunded)
def explain_payment(event: Cash, review: Review, posting: Posting | None) -> Iterator[Line]:
    before = review.before[FixedPrices].named(event.tcc).balance()
    received = sum(each.amount for each in event.postings)
    step = "less the payment" if received > 0 else "plus the refund"
    yield f"Billed and unpaid {dollars(before)}, {step} of {dollars(event.amount)} = {dollars(before - received)}"
    if len(event.postings) > 1:
        yield f"It goes to the oldest bills first: {', '.join(dollars(each.amount) for each in event.postings)}"


@explains(events.FixedPriceYearReopened)
def explain_reopening(event: events.FixedPriceYearReopened, review: Review, posting: Posting | None) -> Iterator[Line]:
    award = review.before[FixedPrices].named(event.tcc)
    yield f"The charge of {dollars(award.charge(award.year(event.year)))} was final only because it had been paid"


@explains(events.FixedPriceSurrendered)
def explain_surrender(event: events.FixedPriceSurrendered, review: Review, posting: Posting | None) -> Iterator[Line]:
    award = review.before[FixedPrices].named(event.tcc)
    missed = award.year(event.start)
    if not event.elected and missed.bill and (owing := award.shortfall(missed)):
        cure_ended = award.last_day_to_pay(missed)
        yield f"{dollars(owing)} was due on {missed.due}, and unpaid when its cure ended on {cure_ended}"
    taken = [lot.reversed() for lot in event.movements]
    for lot in taken:
        yield f"{lot.mw} MW of {lot.tcc} are taken back for {lot.term}"
    for start, amount in event.cancelled.items():
        year = award.year(start)
        part = f"{mw_days(taken, year.term)} / {mw_days([award.lot(year.mw)], year.term)} MW-days taken back"
        yield f"The bill for {year.term} is cancelled: {dollars(year.billed)} x {part} = {dollars(amount)}"
    yield from _owners_share(review, event.tcc, posting)


@explains(events.FixedPriceReassigned)
def explain_reassignment(event: events.FixedPriceReassigned, review: Review, posting: Posting | None) -> Iterator[Line]:
    share = f"{event.load_mw} / {event.total_load_mw} MW of load"
    yield f"{event.held_mw} MW x {share}, rounded down to whole TCCs = {event.mw} MW (19.2.3)"
    term = Term(event.start, event.end or review.before[FixedPrices].named(event.tcc).term.end)
    fewest_mw, span = least(event.received, term)
    if fewest_mw < event.mw:
        yield f"MW that were already sold or offered stay so, which leaves {fewest_mw} MW to move for {span}"


@explains(events.FixedPriceYearAssumed)
def explain_assumption(event: events.FixedPriceYearAssumed, review: Review, posting: Posting | None) -> Iterator[Line]:
    award = review.before[FixedPrices].named(event.tcc)
    yield f"The year began before the load moved, and the old LSE surrendered it (event {event.surrender})"
    price = f"{event.mw} MW x {dollars(award.price)} = {dollars(annual_payment(event.mw, award.price))}"
    yield f"{event.participant} paid {dollars(award.held)} in time, which covers that year's {price} (19.2.3)"


@explains(events.NominationsAllocated)
def explain_allocation(event: events.NominationsAllocated, review: Review, posting: Posting | None) -> Iterator[Line]:
    yield f"Nominations x {event.scale} must fit beside the existing TCCs (19.2.2.1.1, 19.2.2.3.2)"
    nominations = review.before[Offerings].of(event.auction).nominations
    for tcc, nominated in sorted(nominations.items()):
        yield f"  {tcc}: {nominated.mw} MW nominated, {event.mw.get(tcc, ZERO)} MW awarded"


def _owners_share(review: Review, tcc: str, posting: Posting | None) -> Iterator[Line]:
    if posting is None or posting.kind != FIXED_PRICE_REVENUE.name:
        return
    shares = review.before[FixedPrices].named(tcc).revenue_shares
    if shares:
        share = f"{shares[posting.participant]} / {sum(shares.values(), ZERO)}"
        yield f"{posting.participant}'s share is {share}, by largest remainder: {dollars(posting.amount)}"
    else:
        yield "The award has no revenue shares, so its revenue is unallocated"
