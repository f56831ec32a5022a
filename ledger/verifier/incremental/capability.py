"""The Transfer Capability that an Expansion adds, beside every right that its award would meet (19.2.4.5)."""

from collections.abc import Generator, Mapping, Sequence
from decimal import Decimal

from ledger.format.events import Determination, IncrementalAwarded, Quantity
from ledger.verifier.core.checking import CHECKED, Findings, State, check, fault, unless
from ledger.verifier.core.quantities import ZERO, Lot, season, years_from
from ledger.verifier.core.verdicts import Finding, Inconsistent, given, problems, unproved
from ledger.verifier.holdings.books import FIXED_KINDS, Holdings
from ledger.verifier.holdings.legs import Legs
from ledger.verifier.incremental.books import LONGEST_YEARS, Award, Expansions
from ledger.verifier.incremental.first_seen import mistyped_version, seen_by_step
from ledger.verifier.network.books import Networks
from ledger.verifier.network.feasibility import POWER_FLOW
from ledger.verifier.network.fits import WHOLE_MW, Fitted, fit
from ledger.verifier.network.points import Points
from ledger.verifier.network.spare_capacity import Path, SpareCapacity
from solver.api import Stretch

Quantities = Sequence[Quantity]

SEASONS = ("summer", "winter")
# Floating-point error must not cost a whole MW when a gain is rounded down.
NOISE_MW = Decimal("0.00001")
FULL_WITHIN_MW = 0.001
# A path that barely loads a limit takes many MW to break it by a measurable amount.
PROBES_MW = (Decimal("0.01"), Decimal(10), Decimal(10_000))


@check
def transfer_capability(event: Determination, state: State) -> Findings:
    """Each estimate and award of Incremental TCCs is the whole MW of Transfer Capability that its Expansion adds."""
    if isinstance(event, IncrementalAwarded) and ((wrong := mistyped_version(event, state)) or event.in_place_of):
        state = seen_by_step(event, state, wrong)
    return study_findings(event, state)


def study_findings(event: Determination, state: State) -> Findings:
    yield from _quantities(event, state, "its quantities", event.quantities, event.after, ())
    for name, partial in event.partial_outages.items() if isinstance(event, IncrementalAwarded) else ():
        label = f"the quantities of the Partial Outage state {name}"
        yield from _quantities(event, state, label, partial.quantities, partial.networks, event.quantities)
    for networks in (event.before, event.after):
        yield from unless(set(networks.values()) <= state[Networks].loaded.keys(), "it names an unknown network")


@check
def study_is_current(event: IncrementalAwarded, state: State) -> Findings:
    """No Expansion's award was studied on a network that lacks another Expansion with an award in force (19.2.4.5)."""
    expansions, loaded = state[Expansions], state[Networks].loaded
    is_new_study = not event.in_place_of and any(each.capability for each in event.quantities)
    for award in expansions.awards() if is_new_study else ():
        if not _gives_way(award, event) and (award.shares or award.unanswered()):
            for when, old in expansions.studied_without.get(award.made.position, {}).items():
                new = loaded[given(event.before.get(when), f"its {when} network")]
                if all(old.model.get(part) == new.model.get(part) for part in ("case", "interfaces")):
                    yield fault(f"its study predates the Expansion {award.made.expansion}")
                    return
                yield CHECKED


def _quantities(
    event: Determination, state: State, label: str, quantities: Quantities, after: Mapping[str, str], caps: Quantities
) -> Findings:
    paths = {each.path for each in quantities}
    is_complete = len({(each.path, each.season) for each in quantities}) == len(quantities) == len(SEASONS) * len(paths)
    yield from unless(paths and is_complete, f"{label} do not give each path once in each season")
    yield from unless({point for path in paths for point in path} <= state[Points].by_key.keys(), "a point is unknown")
    yield from unless(all(each.mw >= 0 and each.mw % 1 == 0 for each in quantities), f"{label} are not whole MW")
    if not any(each.capability for each in quantities):
        yield unproved(f"{label} were recorded as published")
        return
    rights = outstanding(event, state)
    for when in SEASONS:
        old, new = (spare_capacity(event, state, rights, when, networks) for networks in (event.before, after))
        most_mw = {each.path: each.mw for each in caps if each.season == when}
        for finding in problems(_study(old, new, [each for each in quantities if each.season == when], most_mw)):
            yield finding._replace(detail=f"{label} in {when}: {finding.detail}")


def _study(old: SpareCapacity, new: SpareCapacity, quantities: Quantities, most_mw: Mapping[Path, Decimal]) -> Findings:
    studies = [given(each.capability, f"the study of {each.poi} to {each.pow}") for each in quantities]
    misplaced = any(each.set_fits for each in studies[1:] or studies)
    yield from unless(not misplaced, "a joint test of the paths belongs only with the first of several")
    gains_mw = []
    for each, found in zip(quantities, studies, strict=True):
        path, gain_mw = " to ".join(each.path), found.after_mw - found.before_mw
        for spare, mw, when in ((old, found.before_mw, "without"), (new, found.after_mw, "with")):
            if not _is_most_that_fits(spare, each.path, mw):
                yield fault(f"the most that {path} can carry {when} the Expansion is not {mw} MW")
        if most_mw:
            gain_mw = min(gain_mw, given(most_mw.get(each.path), f"the award on {path}"))
        gains_mw.append(gain_mw)
        yield from unless(each.mw <= max(ZERO, gain_mw + NOISE_MW), f"{path} has {each.mw} MW but gains only {gain_mw}")
        if len(quantities) == 1:
            yield from unless(each.mw + 1 > gain_mw, f"{path} has only {each.mw} MW, but gains {gain_mw}")
            set_aside = abs(found.before_mw - found.unused_mw) < FULL_WITHIN_MW
            yield from unless(set_aside, f"it sets aside {found.unused_mw} of the {found.before_mw} MW that existed")
    unused = [(each.path, found.unused_mw) for each, found in zip(quantities, studies, strict=True)]
    beside = _with_or_without(new, unused)
    fits = not old.broken_by(unused) and not beside.broken_by((each.path, each.mw) for each in quantities)
    yield from unless(fits, "they are not feasible beside the outstanding rights and the capability that existed")
    if len(quantities) > 1 and not studies[0].set_fits:
        yield unproved("the total that the paths gain together, and how they divide it, are taken as recorded")
    elif len(quantities) > 1:
        yield from _division(old, new, beside, quantities, gains_mw)


def _division(
    old: SpareCapacity, new: SpareCapacity, beside: SpareCapacity, quantities: Quantities, gains_mw: list[Decimal]
) -> Findings:
    """The paths' gains are fitted for the greatest total, and scaled down to what the set gains as a whole."""
    studies = [each.capability for each in quantities if each.capability]

    def test(
        name: str, spare: SpareCapacity, due_mw: Sequence[Decimal], step_mw: Decimal | None = None
    ) -> Generator[Finding, None, list[Decimal]]:
        recorded = studies[0].set_fits.get(name)
        if not recorded or not len(recorded.claimed_mw) == len(recorded.mw) == len(quantities):
            raise Inconsistent(f"its joint test named {name} does not cover each path")
        claims = [
            Fitted(" to ".join(each.path), each.path, Decimal(str(claimed_mw)), Decimal(str(mw)))
            for each, claimed_mw, mw in zip(quantities, recorded.claimed_mw, recorded.mw, strict=True)
        ]
        for (_, _, claimed_mw, _), due in zip(claims, due_mw, strict=True):
            yield from unless(abs(claimed_mw - due) < FULL_WITHIN_MW, f"a test claims {claimed_mw} MW, not {due} MW")
        tested = [each for each in claims if each.claimed_mw or each.mw]
        yield from fit(spare, tested, recorded.certificate, step_mw, total_first=True)
        return [each.mw for each in claims]

    before_mw = yield from test("before", old, [each.before_mw for each in studies])
    set_aside = all(abs(each.unused_mw - mw) < FULL_WITHIN_MW for each, mw in zip(studies, before_mw, strict=True))
    yield from unless(set_aside, "it does not set aside what the paths carried together without the Expansion")
    due_mw = [ZERO] * len(quantities)
    if max(gains_mw) > 0:
        after_mw = yield from test("after", new, [each.after_mw for each in studies])
        fitted_mw = yield from test("gains", beside, [max(ZERO, mw) for mw in gains_mw])
        set_gain_mw = max(ZERO, sum(after_mw, ZERO) - sum(each.unused_mw for each in studies))
        scale = min(Decimal(1), set_gain_mw / (sum(fitted_mw) or 1))
        due_mw = [(mw * scale + NOISE_MW) // 1 for mw in fitted_mw]
    whole_mw = yield from test("whole", beside, due_mw, WHOLE_MW)
    yield from unless(whole_mw == [each.mw for each in quantities], "they are not the MW that fit")


def _gives_way(award: Award, event: Determination) -> bool:
    """The Expansion's own awards do, and so do the temporary awards of those that entered operation after it."""
    made = award.made
    is_later = isinstance(event, IncrementalAwarded) and made.in_service > event.in_service
    return (is_later and made.stage == "temporary") or made.expansion == event.expansion


def outstanding(event: Determination, state: State) -> list[Lot]:
    """What is held, and what is still to be accepted or to take effect."""
    expansions = state[Expansions]
    giving_way = {tcc for award in expansions.awards() if _gives_way(award, event) for tcc in award.made.tccs}
    waiting = (lot for each in expansions.all() for transfer in each.waiting_transfers() for lot in transfer.waiting)
    held = state[Holdings].lots(during=years_from(event.start, LONGEST_YEARS), kinds=FIXED_KINDS)
    return [state[Points].lot(lot) for lot in (*held, *expansions.unaccepted(), *waiting) if lot.tcc not in giving_way]


def spare_capacity(
    event: Determination, state: State, rights: list[Lot], when: str, networks: Mapping[str, str]
) -> SpareCapacity:
    """Rights at points that exist only with the Expansion are left out of a network that lacks them."""
    network, expanded = (given(each.get(when), f"its {when} network") for each in (networks, event.after))
    points = state[Networks].model(network).points.keys()
    new_points = state[Networks].model(expanded).points.keys() - points
    fixed = [lot for lot in state[Legs].flows(rights, points) if new_points.isdisjoint(lot.path)]
    periods = years_from(event.start, LONGEST_YEARS).capability_periods()
    in_season = [each for each in periods if season(each.start) == when]
    return SpareCapacity.beside(state, fixed, dict.fromkeys(SEASONS, network), in_season)


def _is_most_that_fits(spare: SpareCapacity, path: Path, mw: Decimal) -> bool:
    """These MW fit, and fill a limit that more would break."""
    if not spare.has(path):
        return mw == 0
    if spare.broken_by([(path, mw)]):
        return False
    for more_mw in PROBES_MW:
        limits = tuple(spare.broken_by([(path, mw + more_mw)]))
        factors = POWER_FLOW.path_flows(spare.study, limits, *path) if limits else ()
        for limit, factor in zip(limits, factors, strict=True):
            if limit.flow_mw - float(more_mw) * factor >= limit.limit_mw - FULL_WITHIN_MW:
                return True
    return False


def _with_or_without(spare: SpareCapacity, flows: Sequence[tuple[Path, Decimal]]) -> SpareCapacity:
    """Capability that existed anyway may be sold or may lie idle, and an award must fit either way."""
    stretches = []
    for stretch in spare.study.stretches:
        fixed_mw = dict(stretch.fixed_mw)
        for (poi, pow), mw in flows:
            if spare.has((poi, pow)):
                fixed_mw[poi] = fixed_mw.get(poi, 0) + float(mw)
                fixed_mw[pow] = fixed_mw.get(pow, 0) - float(mw)
        stretches.append(Stretch(network=0, fixed_mw=fixed_mw))
    return spare.and_also(stretches)
