"""How `verify` checks each event of an Expansion, without a solver."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from domain.core.actions import Action
from domain.core.audit import Review, Unproven, findings, mismatches
from domain.core.calendar import month_term
from domain.core.errors import Refused
from domain.core.money import ZERO
from domain.incremental.acceptance import AcceptIncremental, RejectIncremental
from domain.incremental.awards import temporary_ending
from domain.incremental.capability import Setting
from domain.incremental.charges import outage_entries
from domain.incremental.determination import settings
from domain.incremental.events import (
    NOISE_MW,
    Determination,
    ExpansionEvent,
    HeadroomEnded,
    HeadroomTransferred,
    IncrementalAccepted,
    IncrementalAssigned,
    IncrementalAwarded,
    IncrementalDenied,
    IncrementalRejected,
    IncrementalTerminated,
    Networks,
    OutageCharged,
    OutageRecorded,
    Quantity,
    ReservedTccsActivated,
)
from domain.incremental.expansion import expansion_named
from domain.incremental.headroom import EndHeadroom, TransferHeadroom, coming_activations
from domain.incremental.outages import RecordOutage
from domain.incremental.requests import DenyIncremental
from domain.incremental.termination import TerminateIncremental
from domain.incremental.timing import final_effective_date
from domain.incremental.transfers import AssignIncremental
from domain.network.points import Points
from domain.settlement.congestion import Congestion

# The action behind each event, with the event's name for each of its fields where that differs.
ACTIONS: dict[type[ExpansionEvent], tuple[type[Action], dict[str, str]]] = {
    IncrementalAccepted: (AcceptIncremental, {}),
    IncrementalRejected: (RejectIncremental, {}),
    IncrementalAssigned: (AssignIncremental, {"seller": "counterparty", "buyer": "participant"}),
    IncrementalTerminated: (TerminateIncremental, {"holder": "participant"}),
    HeadroomTransferred: (TransferHeadroom, {"developer": "participant"}),
    HeadroomEnded: (EndHeadroom, {}),
    IncrementalDenied: (DenyIncremental, {}),
    OutageRecorded: (RecordOutage, {}),
}


@findings.register
def _step(event: ExpansionEvent, review: Review) -> Iterator[str]:
    kind, renamed = ACTIONS[type(event)]
    names = kind.model_fields.keys() - {"action", "at", "key"}
    fields: dict[str, Any] = {name: getattr(event, renamed.get(name, name)) for name in names}
    if isinstance(event, IncrementalTerminated):
        name = review.before[Points].name
        fields["prohibited_points"] = tuple(map(name, event.prohibited_points))
        fields["prohibited"] = tuple((name(poi), name(pow)) for poi, pow in event.prohibited)
    try:
        yield from mismatches(review, kind.model_construct(**fields).decide(review.before), [review.record])
    except Refused as refusal:
        yield f"its rule refuses it: {refusal}"


@findings.register
def _activation(event: ReservedTccsActivated, review: Review) -> Iterator[str]:
    coming = (each for auction, each in coming_activations(review.before) if auction.closed_at)
    return mismatches(review, (each for each in coming if each.transfer == event.transfer), [review.record])


@findings.register
def _outage_charge(event: OutageCharged, review: Review) -> Iterator[str]:
    due = outage_entries(review.before, event.month, Congestion(review.before, month_term(event.month)))
    # With positions of its own, so that the charge must still be found in a month's settlement.
    alone = replace(review, accounted_for=set())
    return mismatches(alone, (each for each in due if each.tags() == event.tags()), [review.record])


@findings.register
def _determination(event: Determination, review: Review) -> Iterator[str]:
    books, in_service = review.before, None
    studies: dict[str, tuple[Networks, Sequence[Quantity], Sequence[Quantity]]] = {}
    studies["its quantities"] = event.after, event.quantities, ()
    if event.postings or (event.movements and not isinstance(event, IncrementalAwarded)):
        yield "it moves money or MW, which a determination does not"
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
    for each in quantities:
        if (capability := each.capability) is None:
            continue
        path, unused[each.path] = " to ".join(map(setting.books[Points].name, each.path)), float(capability.unused_mw)
        for system, mw in ((old, capability.before_mw), (new, capability.after_mw)):
            if not system.is_reach(each.path, float(mw)):
                yield f"the Transfer Capability of {path} on {system.name} is not {mw} MW"
        caps = [cap.mw for cap in at_most if cap.path == each.path]
        gain = min([capability.after_mw - capability.before_mw, *caps])
        if each.mw > max(ZERO, gain + NOISE_MW):
            yield f"{path} has {each.mw} MW, but gains only {gain} MW (19.2.4.5)"
        if each.mw + 1 <= gain and len(quantities) == 1:
            yield f"{path} has only {each.mw} MW, but gains {gain} MW (19.2.4.5)"
    if not old.carries(unused) or not new.with_and_without(unused).carries(awarded):
        yield "they are not feasible beside the outstanding rights and the capability that exists anyway (19.2.4.5)"
    if len(quantities) > 1:
        yield Unproven("the set's total gain, and how its paths divide it, are the solver's word")
