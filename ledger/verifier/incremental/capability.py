"""The Transfer Capability that an Expansion adds, beside every right that its award would meet (19.2.4.5)."""

from collections.abc import Mapping, Sequence
from decimal import Decimal

from ledger.verifier.arithmetic import ZERO
from ledger.verifier.books.holdings import FIXED_KINDS, Holdings
from ledger.verifier.books.networks import Networks
from ledger.verifier.books.points import Points
from ledger.verifier.calendar import season, years_from
from ledger.verifier.events import Event, Part
from ledger.verifier.feasibility import POWER_FLOW
from ledger.verifier.fits import WHOLE_MW, Fitted, fit
from ledger.verifier.incremental.books import LONGEST_YEARS, Award, Expansions
from ledger.verifier.lots import Lot
from ledger.verifier.room import Path, Room
from ledger.verifier.state import State
from ledger.verifier.verdicts import Findings, amended, unless, unproved
from solver.api import Stretch

SEASONS = ("summer", "winter")
# A solver's 59.99999 MW are 60.
NOISE_MW = Decimal("0.00001")
FULL_WITHIN_MW = 0.001
# A path that barely loads a limit takes many MW to break it by a measurable amount.
PROBES_MW = (Decimal("0.01"), Decimal(10), Decimal(10_000))


def transfer_capability(event: Event, state: State) -> Findings:
    """Incremental quantities are the whole MW that the Expansion adds, and no capability that existed anyway."""
    yield from _quantities(event, state, "its quantities", event.quantities, event.after, ())
    for name, partial in event.partial_outages.items():
        label = f"the quantities of the state {name}"
        yield from _quantities(event, state, label, partial.quantities, partial.networks, event.quantities)
    for networks in (event.before, event.after):
        yield from unless(set(networks.values()) <= state[Networks].loaded.keys(), "it names an unknown network")


def study_is_current(event: Event, state: State) -> Findings:
    """No award was studied on a network that lacks an Expansion whose own award stands (19.2.4.5)."""
    expansions, loaded = state[Expansions], state[Networks].loaded
    for award in expansions.awards() if event.quantities[0].capability else ():
        if not _gives_way(award, event) and (award.shares or award.unanswered()):
            without = expansions.studied_without.get(award.made.position, {})
            if any(_is_same_system(old, loaded[event.before[when]]) for when, old in without.items()):
                yield amended(event, f"its study predates the Expansion {award.made.expansion}")
                return


def _is_same_system(one: Event, other: Event) -> bool:
    return all(one.model.get(part) == other.model.get(part) for part in ("case", "interfaces"))


def _quantities(
    event: Event, state: State, label: str, quantities: Sequence[Part], after: Mapping[str, str], caps: Sequence[Part]
) -> Findings:
    paths = {each.path for each in quantities}
    complete = sorted((each.path, each.season) for each in quantities) == [
        (p, s) for p in sorted(paths) for s in SEASONS
    ]
    yield from unless(paths and complete, f"{label} do not give each path once in each season")
    yield from unless({point for path in paths for point in path} <= state[Points].by_key.keys(), "a point is unknown")
    yield from unless(all(each.mw >= 0 and each.mw % 1 == 0 for each in quantities), f"{label} are not whole MW")
    if not any(each.capability for each in quantities):
        yield unproved(f"{label} were recorded as published")
        return
    rights = _outstanding(event, state)
    for when in SEASONS:
        old, new = (_room(event, state, rights, when, networks[when]) for networks in (event.before, after))
        most_mw = {each.path: each.mw for each in caps if each.season == when}
        for finding in _study(old, new, [each for each in quantities if each.season == when], most_mw):
            yield finding._replace(detail=f"{label} in {when}: {finding.detail}")


def _study(old: Room, new: Room, quantities: Sequence[Part], most_mw: Mapping[Path, Decimal]) -> Findings:
    spare = quantities[1:] or quantities
    yield from unless(not any(each.capability.set_fits for each in spare), "only the first of several paths has fits")
    gains_mw = []
    for each in quantities:
        path, found = " to ".join(each.path), each.capability
        for room, mw, when in ((old, found.before_mw, "without"), (new, found.after_mw, "with")):
            yield from unless(
                _is_reach(room, each.path, mw), f"{path} does not carry just {mw} MW {when} the Expansion"
            )
        gain_mw = found.after_mw - found.before_mw
        gain_mw = min(gain_mw, most_mw[each.path]) if most_mw else gain_mw
        gains_mw.append(gain_mw)
        yield from unless(
            each.mw <= max(ZERO, gain_mw + NOISE_MW), f"{path} has {each.mw} MW, but gains only {gain_mw}"
        )
        if len(quantities) == 1:
            yield from unless(each.mw + 1 > gain_mw, f"{path} has only {each.mw} MW, but gains {gain_mw}")
            set_aside = abs(found.before_mw - found.unused_mw) < FULL_WITHIN_MW
            yield from unless(set_aside, f"it sets aside {found.unused_mw} of the {found.before_mw} MW that existed")
    unused = [(each.path, each.capability.unused_mw) for each in quantities]
    fits = not old.broken_by(unused) and not _with_or_without(new, unused).broken_by((q.path, q.mw) for q in quantities)
    yield from unless(fits, "they are not feasible beside the outstanding rights and the capability that existed")
    if len(quantities) > 1:
        yield from _division(old, new, quantities, gains_mw)


def _division(old: Room, new: Room, quantities: Sequence[Part], gains_mw: Sequence[Decimal]) -> Findings:
    """The paths' gains are fitted for the greatest total, and scaled down to what the set gains as a whole."""
    if not (fits := quantities[0].capability.set_fits):
        yield unproved("the set's total gain, and how its paths divide it, are on trust")
        return
    found = [each.capability for each in quantities]
    beside = _with_or_without(new, [(each.path, each.capability.unused_mw) for each in quantities])
    yield from _set_fit(old, quantities, fits["before"], [each.before_mw for each in found])
    set_aside = all(
        abs(each.unused_mw - mw) < FULL_WITHIN_MW for each, mw in zip(found, fits["before"].mw, strict=True)
    )
    yield from unless(set_aside, "it does not set aside what the paths carried together without the Expansion")
    due_mw = [ZERO] * len(quantities)
    if max(gains_mw) > 0:
        yield from _set_fit(new, quantities, fits["after"], [each.after_mw for each in found])
        yield from _set_fit(beside, quantities, fits["gains"], [max(ZERO, mw) for mw in gains_mw])
        set_gain_mw = max(ZERO, sum(fits["after"].mw) - sum(each.unused_mw for each in found))
        scale = min(1, set_gain_mw / (sum(fits["gains"].mw) or 1))
        due_mw = [(mw * scale + NOISE_MW) // 1 for mw in fits["gains"].mw]
    yield from _set_fit(beside, quantities, fits["whole"], due_mw, WHOLE_MW)
    yield from unless(list(fits["whole"].mw) == [each.mw for each in quantities], "they are not the MW that fit")


def _set_fit(
    room: Room, quantities: Sequence[Part], recorded: Part, due_mw: Sequence[Decimal], step_mw: Decimal | None = None
) -> Findings:
    claims = []
    for each, due, claimed_mw, mw in zip(quantities, due_mw, recorded.claimed_mw, recorded.mw, strict=True):
        yield from unless(abs(claimed_mw - due) < FULL_WITHIN_MW, f"a test claims {claimed_mw} MW, and not {due} MW")
        if claimed_mw or mw:
            claims.append(Fitted(" to ".join(each.path), each.path, claimed_mw, mw))
    yield from fit(room, claims, recorded.certificate, step_mw, total_first=True)


def _gives_way(award: Award, event: Event) -> bool:
    """The Expansion's own awards do, and so do the temporary awards of those that entered operation after it."""
    made = award.made
    is_later = event.has("in_service") and made.stage == "temporary" and made.in_service > event.in_service
    return bool(is_later or made.expansion == event.expansion)


def _outstanding(event: Event, state: State) -> list[Lot]:
    """What is held, and what is still to be accepted or to take effect."""
    expansions = state[Expansions]
    giving_way = {tcc for award in expansions.awards() if _gives_way(award, event) for tcc in award.made.tccs}
    waiting = (lot for each in expansions.all() for transfer in each.waiting_transfers() for lot in transfer.waiting)
    held = state[Holdings].lots(during=years_from(event.start, LONGEST_YEARS), kinds=FIXED_KINDS)
    return [state[Points].lot(lot) for lot in (*held, *expansions.unaccepted(), *waiting) if lot.tcc not in giving_way]


def _room(event: Event, state: State, rights: list[Lot], when: str, network: str) -> Room:
    """Rights at points that exist only with the Expansion are left out of a network that lacks them."""
    model = state[Networks].model
    new_points = model(event.after[when]).points.keys() - model(network).points.keys()
    fixed = [lot for lot in rights if new_points.isdisjoint(lot.path)]
    periods = [
        each for each in years_from(event.start, LONGEST_YEARS).capability_periods() if season(each.start) == when
    ]
    return Room.beside(state, fixed, dict.fromkeys(SEASONS, network), periods)


def _is_reach(room: Room, path: Path, mw: Decimal) -> bool:
    """These MW fit, and fill a limit that more would break."""
    if not room.has(path):
        return mw == 0
    if room.broken_by([(path, mw)]):
        return False
    for more_mw in PROBES_MW:
        limits = tuple(room.broken_by([(path, mw + more_mw)]))
        for limit, factor in zip(
            limits, POWER_FLOW.path_flows(room.study, limits, *path) if limits else (), strict=True
        ):
            if limit.flow_mw - float(more_mw) * factor >= limit.limit_mw - FULL_WITHIN_MW:
                return True
    return False


def _with_or_without(room: Room, flows: Sequence[tuple[Path, Decimal]]) -> Room:
    """Capability that existed anyway may be sold or may lie idle, and an award must fit either way."""
    stretches = []
    for stretch in room.study.stretches:
        fixed_mw = dict(stretch.fixed_mw)
        for (poi, pow), mw in flows:
            if room.has((poi, pow)):
                fixed_mw[poi] = fixed_mw.get(poi, 0) + float(mw)
                fixed_mw[pow] = fixed_mw.get(pow, 0) - float(mw)
        stretches.append(Stretch(network=0, fixed_mw=fixed_mw))
    return room.and_also(stretches)
