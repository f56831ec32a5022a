"""Existing Transmission Agreements, and their conversion into Historic Fixed Price TCCs (19.2.1.1)."""

from datetime import date
from decimal import Decimal

from ledger.format.events import ConversionRightLapsed, EtaAmended, EtaRegistered, FixedPriceAwarded
from ledger.verifier.capacity.grandfathered import GRANDFATHERED
from ledger.verifier.core.checking import Findings, State, amended, check, stated, unless
from ledger.verifier.core.consequences import moves
from ledger.verifier.core.quantities import DAY, Lot, Term, capability_period, opposite, within, years_from
from ledger.verifier.fixed_price import prices
from ledger.verifier.fixed_price.awards import historic_purchase, is_lse, priced_as, priced_by
from ledger.verifier.fixed_price.books import Contracts, Eta, Etas, highest_mw
from ledger.verifier.holdings.legs import Legs
from ledger.verifier.network.points import Points
from ledger.verifier.participants.books import Participants

FIRST_START = date(2008, 11, 1)
# The late election of 2008 pays the price that was calculated before that autumn's auction (19.2.1.1.1).
FIRST_PRICING = date(2008, 6, 1)
NYPA_ETAS_END_IN = 2013


@check
def eta_registration(event: EtaRegistered, state: State) -> Findings:
    """Each Existing Transmission Agreement was registered once, with known parties and points."""
    participants = state[Participants]
    yield from unless(event.eta not in state[Etas].terms, f"the ETA {event.eta} is already registered")
    yield from unless(participants.get(event.participant), f"{event.participant} is not registered")
    yield from unless(set(event.path) <= state[Points].by_key.keys(), "a point is unknown")
    if event.on_behalf_of:
        yield from is_lse(state, event.participant, event.on_behalf_of)
    if owner := event.transmission_owner:
        yield from unless(participants.has_role(owner, "transmission_owner"), f"{owner} is not a Transmission Owner")
    if event.right:
        granted = state[Legs].held(event.right, kinds=GRANDFATHERED)
        ends_in_time = granted and all(lot.end <= event.end for lot in granted)
        yield from unless(ends_in_time, f"{event.right} is not a grandfathered right that ends by {event.end}")


@check
def eta_amendment(event: EtaAmended, state: State) -> Findings:
    """No amendment changed an Existing Transmission Agreement's parties, or its path or end once it was converted."""
    old = state[Etas].terms[event.eta]
    yield from stated(event, participant=old.participant, on_behalf_of=old.on_behalf_of, postings=())
    yield from stated(event, transmission_owner=old.transmission_owner, right=old.right)
    yield from unless(set(event.path) <= state[Points].by_key.keys(), "a point is unknown")
    if state[Contracts].conversions(event.eta):
        yield from stated(event, path=state[Points].path(old), end=old.end)
    yield from unless(event.mw or not state[Contracts].conversions(event.eta), "it withdraws a converted agreement")
    if event.end > old.end and old.right:
        yield from moves(event, state, days_regained(state, event, Term(old.end + DAY, event.end)))
    elif event.movements or event.end != old.end:
        ended = state[Legs].held(old.right, Term(event.end + DAY, date.max)) if old.right else []
        yield from moves(event, state, opposite(ended))


@amended
def days_regained(state: State, event: EtaAmended, added: Term) -> list[Lot]:
    """A later end gives the right back whatever earlier amendments took of those days."""
    return opposite(within(state[Etas].taken[event.eta], added))


@check
def conversion_lapse(event: ConversionRightLapsed, state: State) -> Findings:
    """The right to convert an Existing Transmission Agreement lapsed only if no notice had come by the deadline."""
    terms = state[Etas].terms[event.eta]
    yield from stated(event, participant=terms.participant)
    yield from unless(event.today > (terms.notice_deadline or date.max), "the deadline for a notice has not passed")
    is_open = terms.table_1a and event.eta not in state[Etas].lapsed and not state[Contracts].conversions(event.eta)
    yield from unless(is_open, "the agreement had no unused right to convert")


@check
def historic_award(event: FixedPriceAwarded, state: State) -> Findings:
    """Historic Fixed Price TCCs have the path, term, MW and price that the tariff gives their agreement (19.2.1)."""
    if event.kind != "historic":
        return
    eta = state[Etas].named(event.eta)
    yield from unless(eta.table_1a, f"{event.eta} is not listed in Table 1A")
    yield from stated(event, path=state[Points].path(eta))
    yield from historic_purchase(event, state)
    if event.election or not event.follows:
        in_time = event.today <= (eta.notice_deadline or date.max)
        yield from unless(in_time, f"the notice was due by {eta.notice_deadline}")
    if event.election:
        yield from stated(event, election="replacement" if event.follows else "late")
        yield from unless(FIRST_START in _first_days(eta), "the election is for TCCs offered from 1 November 2008")
    if event.follows:
        yield from _second_term(event, state, eta)
        return
    yield from stated(event, participant=eta.participant, on_behalf_of=eta.on_behalf_of)
    yield from _late_election(event, state, eta) if event.election else _first_term(event, state, eta)


def _first_days(eta: Eta) -> set[date]:
    """The day after the agreement ends, or the start of the next Capability Period."""
    return {FIRST_START} if eta.end < FIRST_START else {eta.end + DAY, capability_period(eta.end).end + DAY}


def _first_term(event: FixedPriceAwarded, state: State, eta: Eta) -> Findings:
    """Five or ten years. NYPA's customers take five, of twelve in all."""
    yield from unless(not state[Contracts].conversions(event.eta), f"{event.eta} has been converted already")
    yield from unless(event.start in _first_days(eta), f"it cannot start on {event.start}, as its ETA ends {eta.end}")
    nypa = event.full_years == 12 and eta.end.year == NYPA_ETAS_END_IN
    terms = [years_from(event.start, years) for years in ((5,) if nypa else (5, 10))]
    yield from unless(event.term in terms, f"its term, {event.term}, is not one that the tariff offers")
    yield from stated(event, full_years=12 if nypa else 10)
    yield from _at_most(event, highest_mw(eta))
    yield from _priced_on(event, state, event.today)


def _second_term(event: FixedPriceAwarded, state: State, eta: Eta) -> Findings:
    """The rest of the full term, at a new price, or by the election of 2008 at the first."""
    first = state[Contracts].followed_by(event)
    series, start = first.series, first.term.end + DAY
    yield from stated(event, participant=first.participant, on_behalf_of=first.on_behalf_of, eta=series.eta)
    yield from stated(event, full_years=10)
    has_option = first.is_latest and start <= series.full_term.end and series.is_renewable
    yield from unless(has_option and event.today < start, f"{first.tcc} has no option of a second term")
    seven_years = eta.end.year == NYPA_ETAS_END_IN and not event.election and event.term == years_from(start, 7)
    yield from stated(event, term=event.term if seven_years else Term(start, series.full_term.end))
    yield from _at_most(event, first.mw_on(first.term.end))
    yield from priced_as(event, first.award.priced) if event.election else _priced_on(event, state, event.today)


def _late_election(event: FixedPriceAwarded, state: State, eta: Eta) -> Findings:
    """Ten years from a later Capability Period, at the price of 2008, for the MW that were not taken then."""
    earlier = state[Contracts].conversions(event.eta)
    yield from unless(not any(each.award.made.election for each in earlier), "the one-time election has been made")
    yield from unless(event.start > FIRST_START, "it does not start in a later Capability Period")
    yield from stated(event, term=years_from(capability_period(event.start).start, 10), full_years=10)
    yield from _at_most(event, highest_mw(eta) - sum(each.mw for each in earlier))
    yield from priced_as(event, earlier[0].award.priced) if earlier else _priced_on(event, state, FIRST_PRICING)


def _at_most(event: FixedPriceAwarded, most_mw: Decimal) -> Findings:
    return unless(event.requested_mw <= most_mw, f"it asks for {event.requested_mw} MW, of the {most_mw} MW allowed")


def _priced_on(event: FixedPriceAwarded, state: State, day: date) -> Findings:
    return priced_by(event, lambda: prices.historic(state, event.path, day, event))
