"""The sets of capacity that an auction releases: ETCNL, Original Residual TCCs and withheld capacity."""

from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from typing import NamedTuple

from ledger.verifier.auctions.books import Round
from ledger.verifier.core.lots import by_holding, levels, net, opposite, span, within
from ledger.verifier.core.quantities import CLASSES, ZERO, Holding, Lot, Term
from ledger.verifier.core.state import State
from ledger.verifier.disputes.rerun_rights import when_bidding_began
from ledger.verifier.holdings.books import FIXED_KINDS, Moved
from ledger.verifier.network.books import Networks, network_on
from ledger.verifier.network.feasibility import POWER_FLOW, Overload, newly_broken
from solver.api import Stretch, Study

# The ledger stores a fraction of a set to this precision.
MW_DECIMALS = 9


class ReleasedSet(NamedTuple):
    at_start: list[Lot]
    """Its lots when bidding began."""
    available: list[Lot]
    """What is left of them. MW that it has gained since are not released."""


def released_sets(moved: list[Moved], term: Term, first: Round | None, state: State) -> dict[Holding, ReleasedSet]:
    """`first` is the round with which bidding began, or None if it begins now."""
    at_start = when_bidding_began(state, moved, first)
    positions = {position for position, _ in at_start}
    before = within((lot for _, lot in at_start), term)
    since = by_holding(within((lot for position, lot in moved if position not in positions), term))
    return {
        holding: ReleasedSet(lots, net([*lots, *(lot for lot in net(since.get(holding, ())) if lot.mw < 0)]))
        for holding, lots in by_holding(net(before)).items()
    }


def used_up(
    available: list[Lot], term: Term, hours: str, fraction: Decimal, more_mw: Decimal = ZERO, taken_mw: Decimal = ZERO
) -> list[Lot]:
    """A step uses up its fraction of what is left, day by day.

    `more_mw` are valued in it besides, and `taken_mw` were valued earlier than the percents alone would say.
    """
    used = []
    for days, each, left_mw in levels(available, term, hours):
        if (mw := min(left_mw, round((left_mw + taken_mw) * fraction + more_mw, MW_DECIMALS))) > 0:
            used.append(available[0]._replace(start=days.start, end=days.end, hours=each, mw=mw))
    return net(used)


def relied_on(
    state: State,
    networks: Mapping[str, str],
    outstanding: list[Lot],
    promised: list[Lot],
    sets: Mapping[Holding, ReleasedSet],
) -> set[Holding]:
    """The counterflows: those sets without which the other rights would overload a limit."""
    leaving = {holding: each.available for holding, each in sets.items() if holding.kind in FIXED_KINDS}
    kept: set[Holding] = set()
    # Keeping one set can load another limit, for which a further set is then relied on.
    while networks and (removal := opposite(lot for each in leaving.keys() - kept for lot in leaving[each])):
        broken = list(_broken(state, networks, outstanding, removal))
        broken = broken or list(_broken(state, networks, [*outstanding, *promised], removal) if promised else ())
        needed = {
            holding
            for holding in leaving.keys() - kept
            for hours, overload in broken
            if within(leaving[holding], overload.term, hours) and _flow(state, networks, overload, holding) < -1e-9
        }
        if not needed:
            break
        kept |= needed
    return kept


def _broken(
    state: State, networks: Mapping[str, str], fixed: Iterable[Lot], added: list[Lot]
) -> Iterator[tuple[str, Overload]]:
    term = span(added)
    for hours in ("all",) if all(lot.hours == "all" for lot in added) else CLASSES["all"]:
        for overload in newly_broken(state, networks, within(fixed, term, hours), within(added, term, hours)):
            yield hours, overload


def _flow(state: State, networks: Mapping[str, str], overload: Overload, holding: Holding) -> float:
    """What one MW of the holding puts on the overloaded limit."""
    model = state[Networks].model(network_on(networks, overload.term.start))
    study = Study(networks=(model,), stretches=(Stretch(network=0),))
    limit = overload.limit.model_copy(update={"stretch": 0})
    return POWER_FLOW.path_flows(study, (limit,), holding.poi, holding.pow)[0]
