"""The offers to extend Historic Fixed Price TCCs by a year, and the answers to them (19.2.1.4)."""

from datetime import date
from decimal import Decimal
from math import inf

from ledger.format.events import ExtensionDeclined, ExtensionOffered, ExtensionRepriced, FixedPriceAwarded
from ledger.verifier.core.checking import Findings, State, amended, check, fault, problems, stated, unless
from ledger.verifier.core.quantities import DAY, ZERO, Term, add_months, capability_period, most, years_from
from ledger.verifier.fixed_price import prices
from ledger.verifier.fixed_price.awards import historic_purchase, priced_as, priced_by
from ledger.verifier.fixed_price.books import Contracts, Etas, highest_mw
from ledger.verifier.fixed_price.contracts import Contract, Series
from ledger.verifier.network.points import Points

EARLY_TERMINATIONS_END = date(2018, 6, 1)
# Terms that ended in this Capability Period were offered their first extension within it, at its spring's prices.
SUMMER_2018 = Term(date(2018, 5, 1), date(2018, 10, 31))


def is_extensible(series: Series) -> bool:
    """Its LSE bought the full term, or chose to stop before June 2018, and has answered every offer."""
    historic = [each for each in series.terms if each.kind == "historic" or series.received_mw is not None]
    surrender = series.surrender
    if not (series.eta and historic) or "no_notice" in series.lapses or (surrender and not surrender.elected):
        return False
    stop = surrender.start if surrender else historic[-1].term.end + DAY
    return stop > series.full_term.end or series.full_term.start < stop < EARLY_TERMINATIONS_END


@check
def extension_offer(event: ExtensionOffered, state: State) -> Findings:
    """Each extension was offered once, a year ahead, to a holder that qualified, at the latest one-year prices."""
    contract = state[Contracts].by_tcc[event.tcc]
    series = contract.series
    yield from unless(is_extensible(series), f"{event.tcc} does not qualify for extensions")
    yield from unless(event.start not in series.offers, "that year has been offered already")
    yield from unless(not series.open_offers(), "an earlier offer got no answer")

    first, summer_2018_ends = capability_period(series.full_term.end).end + DAY, SUMMER_2018.end + DAY
    start = add_months(capability_period(event.today).start, 12)
    if first == summer_2018_ends and capability_period(event.today) == SUMMER_2018:
        start = first
    yield from unless(start >= first and start.month == first.month, "no offer is due in this Capability Period")
    yield from unless(event.today <= event.notice_deadline < start, "its deadline is past, or is not before the term")
    term = years_from(start, 1)
    yield from stated(event, participant=contract.participant, term=term, most_mw=most_to_extend(state, series, term))
    day = SUMMER_2018.start if start == summer_2018_ends else event.today
    yield from priced_by(event, lambda: prices.extension(state, contract.path, day))


@check
def extension_repriced(event: ExtensionRepriced, state: State) -> Findings:
    """An offer of extension was corrected or withdrawn only before it was bought, and kept the tariff's price."""
    contract = state[Contracts].by_tcc[event.tcc]
    series, offer = contract.series, contract.series.offer(event.start)
    is_bought = any(each.kind == "extension" and offer.term.covers(each.term) for each in series.terms)
    yield from unless(not is_bought, "the offer has been taken up")
    yield from stated(event, participant=contract.participant, term=offer.term, most_mw=event.most_mw and offer.most_mw)
    yield from unless(event.notice_deadline < offer.start, "its deadline is not before the term")
    if problems(priced_as(event, offer)):
        yield from priced_by(event, lambda: prices.refreshed(state, offer, contract.path))


@check
def extension_declined(event: ExtensionDeclined, state: State) -> Findings:
    """Each extension that was declined was on offer to that holder, and the answer came by the deadline."""
    return _answers_the_offer(event, state[Contracts].by_tcc[event.tcc])


@check
def extension_award(event: FixedPriceAwarded, state: State) -> Findings:
    """Each extension has the path, term and price that were offered, and no more MW than the original agreement."""
    if event.kind != "extension":
        return
    contract = state[Contracts].followed_by(event)
    series, path = contract.series, state[Points].path(contract.award.made)
    yield from _answers_the_offer(event, contract)
    yield from stated(event, path=path, eta=series.eta, on_behalf_of=contract.on_behalf_of)
    yield from stated(event, election=None, full_years=10)
    most_mw = most_to_extend(state, series, event.term)
    yield from unless(event.requested_mw <= most_mw, f"it asks for {event.requested_mw} MW, of {most_mw} MW on offer")
    yield from historic_purchase(event, state)
    yield from extension_price(state, event, series.offer(event.start))


def priced_as_offered(state: State, event: FixedPriceAwarded, offer: prices.Priced) -> Findings:
    yield from priced_as(event, offer)
    now = prices.refreshed(state, offer, event.path)
    is_current = not now or prices.price_of(now) == offer.price
    yield from unless(is_current, "its offer was not repriced after the rounds behind it were corrected")


extension_price = amended(priced_as_offered)


def _answers_the_offer(event: ExtensionDeclined | FixedPriceAwarded, contract: Contract) -> Findings:
    offers = contract.series.open_offers()
    if not (offers and is_extensible(contract.series)):
        yield fault(f"no extension of {contract.tcc} is on offer")
        return
    yield from stated(event, participant=contract.participant, term=offers[0].term)
    yield from unless(event.today <= offers[0].notice_deadline, f"the answer was due by {offers[0].notice_deadline}")


def most_to_extend(state: State, series: Series, term: Term, before: float = inf) -> Decimal:
    """The agreement's MW, for all its series together. The first of two series is held to what it bought."""
    contracts, eta = state[Contracts], series.eta
    eta_mw = own_mw = highest_mw(state[Etas].named(eta))
    converted = sorted((each.series for each in contracts.conversions(eta)), key=lambda each: each.full_term.end)
    if series.received_mw is not None:
        own_mw = series.received_mw
    elif len(converted) > 1 and converted[0] is series:
        own_mw = max((each.mw for each in series.terms if each.kind == "historic"), default=ZERO)
    extensions = (each for each in contracts.by_tcc.values() if each.kind == "extension" and each.series.eta == eta)
    earlier = (each for each in extensions if not each.surrender and each.position < before)
    extended = [each.lot(each.mw_on(each.term.end, before)) for each in earlier]
    return max(ZERO, min(own_mw - series.ceded_mw(before), eta_mw - most(extended, term)))
