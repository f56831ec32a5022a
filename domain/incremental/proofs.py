"""How `verify` checks each event of an Expansion, without a solver."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from domain.actions import Action
from domain.audit import Review, Unproven, findings
from domain.calendar import month_term
from domain.errors import Refused
from domain.events import Event
from domain.incremental.acceptance import AcceptIncremental, RejectIncremental
from domain.incremental.awards import temporary_ending
from domain.incremental.capability import Setting
from domain.incremental.charges import outage_entries
from domain.incremental.determination import settings
from domain.incremental.events import (
    Determination,
    HeadroomEnded,
    HeadroomTransferred,
    IncrementalAccepted,
    IncrementalAssigned,
    IncrementalAwarded,
    IncrementalRejected,
    IncrementalTerminated,
    Networks,
    OutageCharged,
    Quantity,
    ReservedTccsActivated,
    ShareChanged,
)
from domain.incremental.expansion import expansion_named
from domain.incremental.headroom import EndHeadroom, TransferHeadroom, coming_activations
from domain.incremental.termination import TerminateIncremental
from domain.incremental.timing import final_effective_date
from domain.incremental.transfers import AssignIncremental
from domain.network.points import Points
from domain.settlement.congestion import Congestion

# The action behind each event, with the event's name for each of its fields where that differs.
ACTIONS: dict[type[ShareChanged], tuple[type[Action], dict[str, str]]] = {
    IncrementalAccepted: (AcceptIncremental, {}),
    IncrementalRejected: (RejectIncremental, {}),
    IncrementalAssigned: (AssignIncremental, {"seller": "counterparty", "buyer": "participant"}),
    IncrementalTerminated: (TerminateIncremental, {"holder": "participant"}),
    HeadroomTransferred: (TransferHeadroom, {"developer": "participant"}),
    HeadroomEnded: (EndHeadroom, {}),
}


def _differences(recorded: Event, expected: Iterable[Event]) -> Iterator[str]:
    try:
        right = next(iter(expected), None)
    except Refused as refusal:
        yield f"its rule refuses it: {refusal}"
        return
    if right is None:
        yield "its rule gives no such event"
    elif wrong := [name for name, value in recorded if getattr(right, name) != value]:
        yield f"its {', '.join(wrong)} should be as in: {right.summary()}"


@findings.register
def _share_change(event: ShareChanged, review: Review) -> Iterable[str]:
    kind, renamed = ACTIONS[type(event)]
    names = kind.model_fields.keys() - {"action", "at", "key"}
    fields: dict[str, Any] = {name: getattr(event, renamed.get(name, name)) for name in names}
    if isinstance(event, IncrementalTerminated):
        name = review.before[Points].name
        fields["prohibited_points"] = tuple(map(name, event.prohibited_points))
        fields["prohibited"] = tuple((name(poi), name(pow)) for poi, pow in event.prohibited)
    return _differences(event, kind.model_construct(**fields).decide(review.before))


@findings.register
def _activation(event: ReservedTccsActivated, review: Review) -> Iterable[str]:
    coming = coming_activations(review.before)
    return _differences(
        event, (each for auction, each in coming if auction.closed_at and each.transfer == event.transfer)
    )


@findings.register
def _outage_charge(event: OutageCharged, review: Review) -> Iterable[str]:
    due = outage_entries(review.before, event.month, Congestion(review.before, month_term(event.month)))
    return _differences(event, (each for each in due if each.tags() == event.tags()))


@findings.register
def _determination(event: Determination, review: Review) -> Iterator[str]:
    books, in_service = review.before, None
    studies: dict[str, tuple[Networks, Sequence[Quantity], Sequence[Quantity]]] = {}
    studies["its quantities"] = event.after, event.quantities, ()
    if isinstance(event, IncrementalAwarded):
        in_service = event.in_service
        effective = final_effective_date(books.today, in_service, event.limit_approved)
        if event.stage == "final" and event.start != effective:
            yield f"it should take effect on {effective}, not {event.start} (19.2.4.5.2)"
        if event.movements != temporary_ending(expansion_named(books, event.expansion), event.start):
            yield "it does not end the temporary award on the day before it takes effect (19.2.4.5.1)"
        for state, partial in event.partial_outages.items():
            studies[f"the quantities of the state {state}"] = partial.networks, partial.quantities, event.quantities
    for label, (after, quantities, at_most) in studies.items():
        if any(each.mw < 0 or each.mw % 1 for each in quantities):
            yield f"{label} are not whole MW (19.2.4.5)"
        if not all(each.capability for each in quantities):
            yield Unproven(f"{label} were recorded as published")
            continue
        for season, setting in settings(books, event.expansion, event.start, in_service, event.after).items():
            own, caps = ([each for each in group if each.season == season] for group in (quantities, at_most))
            for problem in _study_problems(setting, event.before[season], after[season], own, caps):
                yield type(problem)(f"{label} in {season}: {problem}")


def _study_problems(
    setting: Setting, before: str, after: str, quantities: Sequence[Quantity], at_most: Sequence[Quantity]
) -> Iterator[str]:
    old, new = setting.system(before), setting.system(after)
    awarded, unused = {each.path: float(each.mw) for each in quantities}, {}
    short = False
    for each in quantities:
        if (capability := each.capability) is None:
            continue
        path, unused[each.path] = " to ".join(map(setting.books[Points].name, each.path)), float(capability.unused_mw)
        for system, mw in ((old, capability.before_mw), (new, capability.after_mw)):
            if not system.is_reach(each.path, float(mw)):
                yield f"the Transfer Capability of {path} on {system.name} is not {mw} MW"
        most = min([capability.gain_mw(), *(cap.mw for cap in at_most if cap.path == each.path)])
        if each.mw > most:
            yield f"{path} has {each.mw} MW, but gains only {most} MW (19.2.4.5)"
        short |= each.mw < most
    beside = new.with_and_without(unused)
    if not old.carries(unused) or not beside.carries(awarded):
        yield "they are not feasible beside the outstanding rights and the capability that exists anyway (19.2.4.5)"
    if len(quantities) > 1:
        yield Unproven("how the paths divide the gain is the solver's choice")
    elif short and beside.carries({path: mw + 1.001 for path, mw in awarded.items()}):
        yield "a further MW would fit (19.2.4.5)"
