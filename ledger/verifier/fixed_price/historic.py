"""Existing Transmission Agreements, and their conversion into Historic Fixed Price TCCs (19.2.1.1)."""

from datetime import date
from decimal import Decimal

from ledger.verifier.books.holdings import Holdings
from ledger.verifier.books.participants import Participants
from ledger.verifier.books.points import Points
from ledger.verifier.calendar import DAY, Term, capability_period, years_from
from ledger.verifier.capacity.grandfathered import GRANDFATHERED
from ledger.verifier.consequences import moves
from ledger.verifier.events import Event
from ledger.verifier.fixed_price import prices
from ledger.verifier.fixed_price.awards import historic_purchase, is_lse, priced_as, priced_by
from ledger.verifier.fixed_price.books import Contracts, Etas
from ledger.verifier.lots import opposite
from ledger.verifier.state import State
from ledger.verifier.verdicts import Findings, stated, unless

FIRST_START = date(2008, 11, 1)
# The late election of 2008 pays the price that was calculated before that autumn's auction (19.2.1.1.1).
FIRST_PRICING = date(2008, 6, 1)
NYPA_ETAS_END_IN = 2013


def eta_registration(event: Event, state: State) -> Findings:
    """Each agreement is registered once, between known parties and points, and outlasts its grandfathered right."""
    participants = state[Participants]
    yield from unless(event.eta not in state[Etas].terms, f"the ETA {event.eta} is already registered")
    yield from unless(participants.get(event.participant), f"{event.participant} is not registered")
    yield from unless(set(event.path) <= state[Points].by_key.keys(), "a point is unknown")
    if event.on_behalf_of:
        yield from is_lse(state, event.participant, event.on_behalf_of)
    if owner := event.transmission_owner:
        yield from unless(participants.has_role(owner, "transmission_owner"), f"{owner} is no Transmission Owner")
    if event.right:
        granted = state[Holdings].lots(tcc=event.right, kinds=GRANDFATHERED)
        yield from unless(
            granted and all(lot.end <= event.end for lot in granted), f"{event.right} does not end with it"
        )


def eta_amendment(event: Event, state: State) -> Findings:
    """An amendment leaves a converted agreement's path and end alone, and an earlier end terminates its right."""
    old = state[Etas].terms[event.eta]
    kept = "participant", "on_behalf_of", "transmission_owner", "right"
    yield from stated(event, postings=(), **{name: getattr(old, name) for name in kept})
    yield from unless(set(event.path) <= state[Points].by_key.keys(), "a point is unknown")
    if state[Contracts].conversions(event.eta):
        yield from stated(event, path=state[Points].path(old), end=old.end)
    if event.movements or event.end != old.end:
        ended = state[Holdings].lots(tcc=old.right, during=Term(event.end + DAY, date.max)) if old.right else []
        yield from moves(event, state, opposite(ended))


def conversion_lapse(event: Event, state: State) -> Findings:
    """The right to convert lapsed only when no notice had come by the deadline."""
    terms = state[Etas].terms[event.eta]
    yield from stated(event, participant=terms.participant)
    yield from unless(event.today > (terms.notice_deadline or date.max), "the deadline for a notice has not passed")
    is_open = terms.table_1a and event.eta not in state[Etas].lapsed and not state[Contracts].conversions(event.eta)
    yield from unless(is_open, "no right to convert was left to lapse")


def historic_award(event: Event, state: State) -> Findings:
    """Historic Fixed Price TCCs have the path, term, MW and price that 19.2.1 gives their agreement."""
    if event.kind != "historic":
        return
    eta = state[Etas].terms[event.eta]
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
    yield from _late_election(event, state) if event.election else _first_term(event, state, eta)


def _first_days(eta: Event) -> set[date]:
    """The day after the agreement ends, or the start of the next Capability Period."""
    return {FIRST_START} if eta.end < FIRST_START else {eta.end + DAY, capability_period(eta.end).end + DAY}


def _first_term(event: Event, state: State, eta: Event) -> Findings:
    """Five or ten years. NYPA's customers take five, of twelve in all."""
    yield from unless(not state[Contracts].conversions(event.eta), f"{event.eta} has been converted already")
    yield from unless(event.start in _first_days(eta), f"it cannot start on {event.start}, after an end on {eta.end}")
    nypa = event.full_years == 12 and eta.end.year == NYPA_ETAS_END_IN
    terms = [years_from(event.start, years) for years in ((5,) if nypa else (5, 10))]
    yield from unless(event.term in terms, f"its term, {event.term}, is not one that the tariff offers")
    yield from stated(event, full_years=12 if nypa else 10)
    yield from _at_most(event, state[Etas].highest_mw(event.eta))
    yield from _priced_on(event, state, event.today)


def _second_term(event: Event, state: State, eta: Event) -> Findings:
    """The rest of the full term, at a new price, or by the election of 2008 at the first."""
    first = state[Contracts].by_tcc[event.follows]
    series, start = first.series, first.term.end + DAY
    yield from stated(event, participant=first.participant, on_behalf_of=first.on_behalf_of, eta=series.eta)
    yield from stated(event, full_years=10)
    has_option = series.terms[-1:] == [first] and start <= series.full_term.end and series.is_renewable
    yield from unless(has_option and event.today < start, f"{first.tcc} has no option of a second term")
    seven_years = eta.end.year == NYPA_ETAS_END_IN and not event.election and event.term == years_from(start, 7)
    yield from stated(event, term=event.term if seven_years else Term(start, series.full_term.end))
    yield from _at_most(event, first.mw_on(first.term.end))
    yield from priced_as(event, first.award.priced) if event.election else _priced_on(event, state, event.today)


def _late_election(event: Event, state: State) -> Findings:
    """Ten years from a later Capability Period, at the price of 2008, for the MW that were not taken then."""
    earlier = state[Contracts].conversions(event.eta)
    yield from unless(not any(each.award.made.election for each in earlier), "the one-time election has been made")
    yield from unless(event.start > FIRST_START, "it does not start in a later Capability Period")
    yield from stated(event, term=years_from(capability_period(event.start).start, 10), full_years=10)
    yield from _at_most(event, state[Etas].highest_mw(event.eta) - sum(each.mw for each in earlier))
    yield from priced_as(event, earlier[0].award.priced) if earlier else _priced_on(event, state, FIRST_PRICING)


def _at_most(event: Event, most_mw: Decimal) -> Findings:
    return unless(event.requested_mw <= most_mw, f"it asks for {event.requested_mw} MW, of the {most_mw} MW allowed")


def _priced_on(event: Event, state: State, day: date) -> Findings:
    return priced_by(event, lambda: prices.historic(state, event.path, day, event))
