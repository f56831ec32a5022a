"""Whether an Incremental award still follows from its networks and the rights beside it, as corrected (law 4)."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from functools import partial

from ledger.format import events
from ledger.verifier.core.books import Entries
from ledger.verifier.core.checking import State
from ledger.verifier.disputes.later_inputs import LaterInputs
from ledger.verifier.incremental import capability, headroom, shares
from ledger.verifier.incremental.books import Award, Expansions
from ledger.verifier.incremental.first_seen import NetworkVersions, first_made, mistyped_version, seen_by_step
from ledger.verifier.laws.decisions import Decision, Lag, open_decisions
from ledger.verifier.network.feasibility import POWER_FLOW
from ledger.verifier.network.spare_capacity import Path, SpareCapacity

MOST_MW = Decimal(10**6)
# A gain so close to a whole number could be rounded either way.
DOUBT_MW = Decimal("0.001")


@open_decisions
def award_steps(state: State) -> Iterator[Decision]:
    for expansion in state[Expansions].all():
        for step in expansion.history:
            if isinstance(step, events.AwardStep) and (award := expansion.awards.get(getattr(step, "stage", "final"))):
                made, lags = step.in_place_of or step.position, partial(_lags, step, award, state)
                yield Decision(
                    "incremental award", step.expansion, f"expansion {step.expansion}", made, award.term, lags
                )


def _lags(step: events.AwardStep, award: Award, state: State) -> Iterator[Lag]:
    if not isinstance(step, events.IncrementalAwarded | events.IncrementalTerminated | events.ReservedTccsActivated):
        return
    first = first_made(step, state)
    has_new_network = any(load.position > step.position for load in state[NetworkVersions].seen_by(first))
    if not has_new_network and not _may_have_new_rights(step, first, state):
        return
    if isinstance(step, events.IncrementalAwarded):
        yield from _award_lags(step, seen_by_step(step, state, mistyped_version(step, state)))
        return
    seen = seen_by_step(step, state)
    if isinstance(step, events.IncrementalTerminated):
        found = list(shares.termination_findings(step, seen))
    else:
        found = [*headroom.nothing_more_fits(step, seen), *headroom.all_of_it_fits(step, seen)]
    for each in [each for each in found if each.verdict == "fault"][:1]:
        yield Lag(f"event {step.position} does not fit its corrected inputs ({each.detail})", False, step.position)


def _may_have_new_rights(step: events.AwardStep, first: events.Entry, state: State) -> bool:
    """A right was reversed that the step saw, or one was recorded late."""
    if any(original < first.position and step.position < by for original, by in state[Entries].reversed_by.items()):
        return True
    return any(each.position > step.position and each.at <= first.at for each in state[LaterInputs].entries)


def _award_lags(award: events.IncrementalAwarded, seen: State) -> Iterator[Lag]:
    studies = [("", award.quantities, award.after)] if any(each.capability for each in award.quantities) else []
    studies += [
        (f" with {name} out", each.quantities, each.networks)
        for name, each in award.partial_outages.items()
        if each.networks
    ]
    for label, quantities, after in studies:
        for each in quantities:
            gain_mw = _gain_mw(award, each, after, seen)
            if label:
                gain_mw = min(
                    gain_mw,
                    *(whole.mw for whole in award.quantities if (whole.path, whole.season) == (each.path, each.season)),
                )
            # Several paths share what they gain together, so one of them may rightly get less than its own gain.
            is_too_few = len(award.tccs) == 1 and each.mw + 1 < gain_mw + DOUBT_MW
            if each.mw > gain_mw + DOUBT_MW or is_too_few:
                detail = (
                    f"{each.poi} to {each.pow} has {each.mw} MW in {each.season}{label}, but gains {gain_mw:.1f} MW"
                )
                yield Lag(detail, abs(gain_mw - each.mw - 1) > DOUBT_MW, award.position)
                return
    if len(award.tccs) > 1:
        for fault in [each for each in capability.study_findings(award, seen) if each.verdict == "fault"][:1]:
            yield Lag(f"its proof does not cover its corrected inputs ({fault.detail})", False, award.position)


def _gain_mw(
    award: events.IncrementalAwarded, quantity: events.Quantity, after: Mapping[str, str], seen: State
) -> Decimal:
    rights = capability.outstanding(award, seen)
    old, new = (capability.spare_capacity(award, seen, rights, quantity.season, each) for each in (award.before, after))
    return max(Decimal(0), _most_mw(new, quantity.path) - _most_mw(old, quantity.path))


def _most_mw(spare: SpareCapacity, path: Path) -> Decimal:
    """What the path can carry by itself. Too many MW are cut by what the most overloaded limit calls for."""
    mw = MOST_MW if spare.has(path) else Decimal(0)
    while limits := tuple(spare.broken_by([(path, mw)])):
        factors = POWER_FLOW.path_flows(spare.study, limits, *path)
        cut_mw = max((each.flow_mw - each.limit_mw) / factor for each, factor in zip(limits, factors, strict=True))
        mw = max(Decimal(0), mw - max(Decimal(cut_mw), DOUBT_MW / 10))
    return mw
