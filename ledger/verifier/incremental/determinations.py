"""Requests, estimates and awards: who may have them, and when they take effect (19.2.4.1 to 19.2.4.5)."""

from datetime import date
from decimal import Decimal

from ledger.format import events
from ledger.format.events import IncrementalAwarded, IncrementalDenied, IncrementalEstimated, OutageRecorded
from ledger.verifier.core.books import Entries
from ledger.verifier.core.checking import Findings, State, check, fault, given, irregular, stated, unless
from ledger.verifier.core.consequences import moves
from ledger.verifier.core.quantities import ZERO, Term, capability_period, opposite
from ledger.verifier.holdings.books import Holdings
from ledger.verifier.incremental.books import Expansion, Expansions, next_period, since
from ledger.verifier.incremental.first_seen import as_first_made
from ledger.verifier.network.points import Points
from ledger.verifier.participants.books import Participants

PROCEDURES_BEGIN = date(2008, 11, 1)
MOST_ESTIMATES = 3
LATE_DAYS = 90
# Three thirds, each given to four decimals, still make the whole.
SHARE_TOLERANCE = Decimal("0.00011")


@check
def estimate(event: IncrementalEstimated, state: State) -> Findings:
    """An Expansion got at most three estimates, all before it was awarded or due in service (19.2.4.2, 19.2.4.3)."""
    expansion, has_role = state[Expansions].named(event.expansion), state[Participants].has_role
    earlier, party = expansion.steps(IncrementalEstimated), event.participant
    yield from stated(event, estimate=len(earlier) + 1, start=event.expected_in_service or event.today, movements=())
    yield from unless(len(earlier) < MOST_ESTIMATES, "an Expansion gets at most three estimates")
    if earlier:
        yield from _is_undecided(event, expansion)
        yield from stated(event, deliverability_upgrade=expansion.request.deliverability_upgrade)
    as_expander = has_role(party, "expander") and not event.deliverability_upgrade
    yield from unless(as_expander or has_role(party, "transmission_owner"), f"{party} may not request this award")
    yield from unless(event.today >= PROCEDURES_BEGIN, "the procedures apply to requests from 1 November 2008")
    if expected := event.expected_in_service:
        in_window = event.today < expected <= _next_like_period(event.today).end
        yield from unless(in_window, "operation is not expected within the current or next like Capability Period")


@check
def incremental_denial(event: IncrementalDenied, state: State) -> Findings:
    """An Expansion was found ineligible on one of the tariff's grounds, before any award (19.2.4.1)."""
    yield from _is_undecided(event, state[Expansions].named(event.expansion))
    yield from stated(event, movements=())


@check
@as_first_made
def incremental_award(event: IncrementalAwarded, state: State) -> Findings:
    """An Expansion's award came after it entered service, has the paths of one estimate, and starts on time."""
    expansion, points = state[Expansions].named(event.expansion), state[Points]
    awards, estimates = expansion.awards, expansion.steps(IncrementalEstimated)
    yield from stated(event, participant=expansion.request.participant)
    yield from unless(not expansion.steps(IncrementalDenied), "the Expansion was found ineligible")
    yield from unless(event.stage not in awards, f"the Expansion already has a {event.stage} award")
    estimated = given({each.estimate: each for each in estimates}.get(event.estimate), f"estimate {event.estimate}")
    paths = {points.path(each) for each in estimated.quantities}
    yield from unless(
        {points.path(each) for each in event.quantities} == paths, "its paths are not those of its estimate"
    )
    new_tccs = {tcc for tcc in event.tccs if not state[Holdings].has_tcc(tcc)}
    yield from unless(len(new_tccs) == len(event.tccs) == len(paths), "it does not name a new TCC for each path")
    units = {unit for generator in event.generator_units for unit in generator}
    yield from unless(units <= points.by_key.keys(), "a Generator's unit is not a known point")
    yield from _timing(event, expansion)
    yield from _parties(event, state, expansion)
    temporary = awards.get("temporary")
    yield from moves(event, state, opposite(since(temporary.shares, event.start)) if temporary else [])
    if event.stage == "final" and not event.in_place_of:
        yield from _order_of_operation(event, state)


@check
def expansion_step_reversal(event: events.EntryReversed, state: State) -> Findings:
    """No step in an Expansion's award was reversed while a later step depended on it."""
    undone = state[Entries].by_position.get(event.reverses)
    if isinstance(undone, events.ExpansionEvent) and not isinstance(undone, OutageRecorded):
        for step in state[Expansions].named(undone.expansion).history:
            is_independent = isinstance(step, OutageRecorded) and not isinstance(undone, IncrementalEstimated)
            detail = f"event {step.position} rests on the step that it reverses"
            yield from unless(step.position <= undone.position or is_independent, detail)


def _is_undecided(event: IncrementalEstimated | IncrementalDenied, expansion: Expansion) -> Findings:
    yield from stated(event, participant=expansion.request.participant)
    yield from unless(not (expansion.awards or expansion.steps(IncrementalDenied)), "its request has been decided")


def _next_like_period(day: date) -> Term:
    return next_period(next_period(day).start)


def _timing(event: IncrementalAwarded, expansion: Expansion) -> Findings:
    facts = [day for day in (event.in_service, event.limit_approved) if day]
    yield from unless(max(facts) <= event.today, "it comes before the Expansion entered service or got its limit")
    yield from unless(event.today <= (event.accept_by or date.max), "the deadline to accept it had passed")
    for other in expansion.awards.values():
        yield from stated(event, in_service=other.made.in_service)
    if event.stage == "final":
        late = [_next_like_period(day).start for day in facts if (next_period(day).start - day).days < LATE_DAYS]
        yield from stated(event, start=max([next_period(event.today).start, *late]))
        return
    final = expansion.awards.get("final")
    in_between = event.in_service <= event.start < (final.made.start if final else date.max)
    yield from unless(in_between, "a temporary award must start between commercial operation and the final award")
    yield from stated(event, partial_outages={})


def _parties(event: IncrementalAwarded, state: State, expansion: Expansion) -> Findings:
    if not expansion.request.deliverability_upgrade:
        yield from stated(event, shares={event.participant: 1})
    yield from unless(abs(sum(event.shares.values(), ZERO) - 1) <= SHARE_TOLERANCE, "its shares do not total 1")
    yield from unless(all(map(state[Participants].get, event.shares)), "a party to it is not registered")
    yield from unless(set(event.attachment_n) <= event.shares.keys(), "it exempts a party that has no share")


def _order_of_operation(event: IncrementalAwarded, state: State) -> Findings:
    """Within a Capability Period, final awards follow the order of operation (19.2.4.5.2)."""
    verdict = fault if any(each.capability for each in event.quantities) else irregular
    for other in state[Expansions].all():
        for began in {award.made.in_service for award in other.awards.values()} - {event.in_service}:
            out_of_turn = ("final" in other.awards) == (began > event.in_service)
            if out_of_turn and capability_period(began) == capability_period(event.in_service):
                yield verdict(f"it is out of turn with {other.request.expansion}, which began operation on {began}")
