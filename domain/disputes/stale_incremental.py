"""An Incremental award follows its networks and the rights beside it. Every later step follows the award (19.2.4)."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from domain.core.api import RULEBOOK, Action, Books, Derived, Entry, Event, Record, Refused, any_of, derives, require
from domain.core.history import MovementFilter
from domain.core.remaking import made_again, place_of
from domain.core.staleness import InputsSince
from domain.disputes.changed_rights import known_to, rights_seen_since
from domain.holdings.lots import net, opposites, with_current_points
from domain.incremental import actions, events
from domain.incremental.awards import temporary_ending
from domain.incremental.determination import settings, studied
from domain.incremental.events import AwardStep, IncrementalAwarded
from domain.incremental.expansion import Expansion, expansion_named, expansions
from domain.incremental.first_seen import StepAsFirstSeen, corrected_versions, retyped_from
from domain.incremental.headroom import activated, coming_activations
from domain.network.events import NetworkLoaded
from domain.network.state import Points
from domain.participants.corrections import Registrations
from domain.participants.events import ParticipantRegistered
from domain.trading.actions import AssignIncremental

# A step keeps its other fields, which are the terms that its parties gave.
WORKED_OUT = {"movements", "reserved", "waiting", "credit_used", "edition"}


@derives("incremental award", inputs=(NetworkLoaded, Entry, ParticipantRegistered))
def award_steps(books: Books) -> Iterator[Derived]:
    """No action makes an award final. If it has earned rent in a final month, it can only be left to stand."""
    for expansion in expansions(books):
        steps = expansion.records(AwardStep)
        for index, step in enumerate(steps):
            if award := expansion.awards.get(_stage_of(step.event)):
                yield Derived(
                    subject=expansion.name,
                    scope=f"expansion {expansion.name}",
                    made=place_of(step),
                    position=step.position,
                    term=award.term,
                    inputs_since=_inputs(books, expansion, step),
                    difference=partial(_difference, books, step),
                    refresh=partial(_refresh, books, steps[index:]),
                )


def _stage_of(step: AwardStep) -> events.Stage:
    return step.stage if isinstance(step, IncrementalAwarded | events.AwardAnswered) else "final"


def _inputs(books: Books, expansion: Expansion, step: Record[Any]) -> InputsSince:
    event, place = step.event, place_of(step)
    award = expansion.award(_stage_of(event))

    def own_tccs(after: int) -> Iterator[int]:
        seen = StepAsFirstSeen(books, place)
        for tcc in (tcc for each in expansion.awards.values() for tcc in each.made.tccs):
            moved = books.movements(MovementFilter(tcc=tcc, after=after))
            yield from filter(seen.counts, {each.position for each in moved})

    def networks(after: int) -> Iterator[int]:
        for name in _networks_studied(event):
            yield from (each.position for each in corrected_versions(books, name, place) if each.position > after)

    def registrations(after: int) -> Iterator[int]:
        changes = Registrations(books, event.participant).corrections(books.record(place))
        return (each.record.position for each in changes if each.record.position > after)

    def auctions_networks(after: int) -> Iterator[int]:
        return (each.position for each in books.records(NetworkLoaded, after=after) if each.event.reason)

    rights = rights_seen_since(books, place, award.term)
    match event:
        case IncrementalAwarded() if _networks_studied(event):
            if wrong := retyped_from(books, expansion.name, event.stage, event.start, place):
                rights = rights_seen_since(books, wrong, award.term)
            return any_of(networks, own_tccs, known_to(books, event.after.values(), rights))
        case events.ReservedTccsActivated():
            return any_of(auctions_networks, rights)
        case events.IncrementalAssigned():
            return any_of(registrations, own_tccs)
        case events.AwardAnswered():
            return any_of()
    return own_tccs


def _networks_studied(award: IncrementalAwarded) -> set[str]:
    studied_on = [each.networks for each in award.partial_outages.values() if each.networks]
    if studied_on or award.quantities[0].capability:
        studied_on += [award.before, award.after]
    return {name for networks in studied_on for name in networks.values()}


def _difference(books: Books, step: Record[Any]) -> str | None:
    old, new = step.event, _decided_again(books, step)
    if isinstance(old, IncrementalAwarded) and isinstance(new, IncrementalAwarded) and _mw(old) != _mw(new):
        if old.totals() == new.totals():
            return f"the {old.stage} award's paths or Partial Outage Incremental TCCs would get other MW"
        return f"the {old.stage} award is of {old.totals()}, but would be of {new.totals()}"
    for field in ("movements", "reserved", "waiting"):
        changes = [*getattr(new, field, ()), *opposites(getattr(old, field, ()))]
        if net(with_current_points(books[Points], lot) for lot in changes):
            return f"event {step.position} would move other MW ({old.summary()})"
    return None


def _mw(award: IncrementalAwarded) -> list[object]:
    states = (award.quantities, *(each.quantities for each in award.partial_outages.values()))
    return [each.mw for quantities in states for each in quantities]


def _refresh(books: Books, steps: list[Record[Any]], reason: str | None) -> Iterator[Event]:
    why = reason or f"an input of the award for {steps[0].event.expansion} was corrected"
    return made_again(books, steps, why, partial(_decided_again, books))


def _decided_again(books: Books, step: Record[Any]) -> AwardStep:
    old: AwardStep = step.event
    seen = StepAsFirstSeen(books, place_of(step))
    expansion = expansion_named(seen, old.expansion)
    if isinstance(old, IncrementalAwarded):
        return _awarded_again(seen, expansion, old)
    if isinstance(old, events.ReservedTccsActivated):
        return _activated_again(seen, old)
    if isinstance(old, events.AwardAnswered) and old.participant not in expansion.award(old.stage).unanswered():
        # The answer is kept, in case a further correction gives the party MW again.
        return old.model_copy(update={"movements": (), "reserved": ()})
    try:
        action = _action_of(old)
        (new,) = seen.rules.actions[type(action)](action, seen)
    except Refused as refusal:
        raise refusal.prefixed(f"event {step.position} would fail, so reverse it first: ") from None
    return old.model_copy(update={name: value for name, value in new if name in WORKED_OUT})


def _awarded_again(seen: StepAsFirstSeen, expansion: Expansion, old: IncrementalAwarded) -> IncrementalAwarded:
    quantities, states = old.quantities, dict(old.partial_outages)
    if _networks_studied(old):
        wrong = retyped_from(seen, expansion.name, old.stage, old.start, seen.first.position)
        by_season = settings(seen, expansion.name, old.start, old.in_service, old.after, wrong)
        paths = list(dict.fromkeys(map(expansion.path_of, quantities)))
        if quantities[0].capability:
            quantities = studied(by_season, old.before, old.after, paths)
        for state, outage in old.partial_outages.items():
            if outage.networks:
                found = studied(by_season, old.before, outage.networks, paths, at_most=quantities)
                states[state] = events.PartialOutage(networks=outage.networks, quantities=found)
    ended = temporary_ending(expansion, old.start)
    return old.model_copy(
        update={"quantities": quantities, "partial_outages": states, "movements": ended, "edition": RULEBOOK}
    )


def _activated_again(seen: Books, old: events.ReservedTccsActivated) -> events.ReservedTccsActivated:
    transfer = place_of(seen.record(old.transfer))
    coming = [each for _, each in coming_activations(seen) if place_of(seen.record(each.transfer)) == transfer]
    require(coming, f"{old.participant} would have no reserved MW of {old.expansion}: reverse their activation first")
    return next(activated(seen, coming[0]))


def _action_of(step: AwardStep) -> Action:
    """Give the action that recorded a step."""

    def action(kind: type[Action], **renamed: Any) -> Action:
        return kind(**{name: value for name, value in step if name in kind.model_fields} | renamed)

    match step:
        case events.IncrementalAccepted():
            return action(actions.AcceptIncremental)
        case events.IncrementalRejected():
            return action(actions.RejectIncremental)
        case events.IncrementalAssigned():
            return action(AssignIncremental, seller=step.counterparty, buyer=step.participant)
        case events.IncrementalTerminated():
            return action(actions.TerminateIncremental, holder=step.participant, prohibited_points=(), prohibited=())
        case events.HeadroomTransferred():
            return action(actions.TransferHeadroom, developer=step.participant)
        case events.HeadroomEnded():
            return action(actions.EndHeadroom)
    raise TypeError(f"no action is known to record {type(step).__name__}")
