"""Requests, estimates and awards: who may have them, and when they take effect (19.2.4.1 to 19.2.4.5)."""

from datetime import date
from decimal import Decimal

from ledger.verifier.books.entries import Entries
from ledger.verifier.books.holdings import Holdings
from ledger.verifier.books.participants import Participants
from ledger.verifier.books.points import Points
from ledger.verifier.calendar import Term, capability_period
from ledger.verifier.consequences import moves
from ledger.verifier.events import Event
from ledger.verifier.incremental.books import EXPANSION_EVENTS, Expansion, Expansions, next_period, since
from ledger.verifier.lots import opposite
from ledger.verifier.state import State
from ledger.verifier.verdicts import Findings, fault, irregular, stated, unless

PROCEDURES_BEGIN = date(2008, 11, 1)
MOST_ESTIMATES = 3
LATE_DAYS = 90
GROUNDS = ("incomplete_request", "uncertain_effect", "external_control", "generator_dependent")
# Three thirds, each given to four decimals, still make the whole.
SHARE_TOLERANCE = Decimal("0.00011")


def estimate(event: Event, state: State) -> Findings:
    """An Expander got at most three estimates, before its award and its expected operation (19.2.4.2, 19.2.4.3)."""
    expansion, has_role = state[Expansions].named(event.expansion), state[Participants].has_role
    earlier, party = expansion.events("IncrementalEstimated"), event.participant
    yield from stated(event, estimate=len(earlier) + 1, start=event.expected_in_service or event.today, movements=())
    yield from unless(len(earlier) < MOST_ESTIMATES, "an Expansion gets at most three estimates")
    if earlier:
        yield from _is_undecided(event, expansion)
        yield from stated(event, deliverability_upgrade=expansion.request.deliverability_upgrade)
    may_ask = has_role(party, "transmission_owner") or (
        has_role(party, "expander") and not event.deliverability_upgrade
    )
    yield from unless(may_ask, f"{party} may not request this award")
    yield from unless(event.today >= PROCEDURES_BEGIN, "the procedures apply to requests from 1 November 2008")
    if expected := event.expected_in_service:
        in_window = event.today < expected <= _next_like_period(event.today).end
        yield from unless(in_window, "operation is not expected within the current or next like Capability Period")


def incremental_denial(event: Event, state: State) -> Findings:
    """An Expansion was found ineligible on one of the tariff's grounds, before any award (19.2.4.1)."""
    yield from _is_undecided(event, state[Expansions].named(event.expansion))
    yield from unless(event.ground in GROUNDS, f"the tariff knows no ground of {event.ground}")
    yield from stated(event, movements=())


def incremental_award(event: Event, state: State) -> Findings:
    """An award is for all the paths of one estimate, follows operation, and starts when 19.2.4.5 says."""
    expansion, points = state[Expansions].named(event.expansion), state[Points]
    awards, estimates = expansion.awards, expansion.events("IncrementalEstimated")
    yield from stated(event, participant=expansion.request.participant)
    yield from unless(not expansion.events("IncrementalDenied"), "the Expansion was found ineligible")
    yield from unless(event.stage in {"temporary", "final"} - awards.keys(), f"it can have no {event.stage} award")
    estimated = {each.estimate: each for each in estimates}[event.estimate]
    paths = {points.path(each) for each in estimated.quantities}
    yield from unless({each.path for each in event.quantities} == paths, "its paths are not those of its estimate")
    new_tccs = {tcc for tcc in event.tccs if not state[Holdings].has_tcc(tcc)}
    yield from unless(len(new_tccs) == len(event.tccs) == len(paths), "it does not name a new TCC for each path")
    units = {unit for generator in event.generator_units for unit in generator}
    yield from unless(units <= points.by_key.keys(), "a Generator's unit is no known point")
    yield from _timing(event, expansion)
    yield from _parties(event, state, expansion)
    temporary = awards.get("temporary")
    yield from moves(event, state, opposite(since(temporary.shares, event.start)) if temporary else [])
    if event.stage == "final":
        yield from _order_of_operation(event, state)


def expansion_step_reversal(event: Event, state: State) -> Findings:
    """An Expansion's steps were reversed latest first. An outage stands by itself."""
    undone = state[Entries].by_position.get(event.reverses)
    if undone and undone.type in EXPANSION_EVENTS and undone.type != "OutageRecorded":
        for later in state[Expansions].named(undone.expansion).history:
            stands_alone = later.type == "OutageRecorded" and undone.type != "IncrementalEstimated"
            if later.position > undone.position and not stands_alone:
                yield fault(f"event {later.position} rests on the step that it reverses")


def _is_undecided(event: Event, expansion: Expansion) -> Findings:
    yield from stated(event, participant=expansion.request.participant)
    yield from unless(not expansion.events("IncrementalDenied", "IncrementalAwarded"), "its request has been decided")


def _next_like_period(day: date) -> Term:
    return next_period(next_period(day).start)


def _timing(event: Event, expansion: Expansion) -> Findings:
    facts = [day for day in (event.in_service, event.limit_approved) if day]
    yield from unless(max(facts) <= event.today, "it comes before commercial operation, or its limit's approval")
    yield from unless(event.today <= (event.accept_by or date.max), "the deadline to accept it had passed")
    for other in expansion.awards.values():
        yield from stated(event, in_service=other.made.in_service)
    if event.stage == "final":
        late = [_next_like_period(day).start for day in facts if (next_period(day).start - day).days < LATE_DAYS]
        yield from stated(event, start=max([next_period(event.today).start, *late]))
        return
    final = expansion.awards.get("final")
    in_between = event.in_service <= event.start < (final.made.start if final else date.max)
    yield from unless(in_between, "a temporary award starts between operation and the final award")
    yield from stated(event, partial_outages={})


def _parties(event: Event, state: State, expansion: Expansion) -> Findings:
    if not expansion.request.deliverability_upgrade:
        yield from stated(event, shares={event.participant: 1})
    yield from unless(abs(sum(event.shares.values()) - 1) <= SHARE_TOLERANCE, "its parties' shares do not total 1")
    yield from unless(all(map(state[Participants].get, event.shares)), "a party to it is not registered")
    yield from unless(set(event.attachment_n) <= event.shares.keys(), "it exempts a party that has no share")


def _order_of_operation(event: Event, state: State) -> Findings:
    """Within a Capability Period, final awards follow the order of operation (19.2.4.5.2)."""
    verdict = fault if event.quantities[0].capability else irregular
    for other in state[Expansions].all():
        for began in {award.made.in_service for award in other.awards.values()} - {event.in_service}:
            out_of_turn = ("final" in other.awards) == (began > event.in_service)
            if out_of_turn and capability_period(began) == capability_period(event.in_service):
                yield verdict(f"it is out of turn with {other.request.expansion}, which began operation on {began}")
