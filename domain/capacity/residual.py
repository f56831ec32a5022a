"""Residual Transmission Capacity, allocated as Original Residual TCCs (2000 edition, 5.0; 2009 edition, 4.0)."""

from collections.abc import Iterator, Sequence
from decimal import ROUND_FLOOR, Decimal
from typing import NamedTuple

from domain.auctions.opening import check_shares
from domain.capacity.actions import AllocateResidual, SharedInterface
from domain.capacity.events import Fit, InterfaceResidual, InterfaceShares, ResidualCapacityAllocated
from domain.capacity.fitting import NamedClaim, fit_claims, part_of
from domain.capacity.prorating import prorate
from domain.core.action_dates import require_not_before
from domain.core.api import (
    RULEBOOK,
    ZERO,
    Books,
    BooksAsFirstSeen,
    EntryReversed,
    Event,
    Movement,
    Record,
    Season,
    Term,
    counts_for,
    decides,
    look_up,
    require,
    season,
    tidy,
)
from domain.holdings.grants import valid_term
from domain.holdings.kinds import FIXED, KINDS
from domain.holdings.lots import movements, net
from domain.network.choice import networks_for
from domain.network.state import Points
from domain.network.study import study_of
from domain.participants.state import Participants
from solver.api import Stretch, Study

SECTION = "2000 edition, 5.0"
WHOLE_MW = Decimal(1)
# A path that puts less than this on an interface, per MW, does not cross it.
LEAST_SHIFT_FACTOR = 1e-3


class _Loading(NamedTuple):
    """These are an interface's flows in the path's direction: in the Operating Study, and from existing rights."""

    study_mw: Decimal
    used_mw: Decimal


def residual_mw(study_mw: Decimal, used_mw: Decimal) -> Decimal:
    """The residual is the study's flow less that of the existing rights, in whole MW (2000 edition, 5.0)."""
    return max(ZERO, (study_mw - used_mw).quantize(WHOLE_MW, ROUND_FLOOR))


def allocations_in_force(books: Books) -> Iterator[tuple[int, ResidualCapacityAllocated]]:
    for record in books.records(ResidualCapacityAllocated):
        if not books.reversal_of(record.position):
            yield record.position, record.event


def first_allocation(books: Books, name: str) -> Record[ResidualCapacityAllocated] | None:
    return next(books.records(ResidualCapacityAllocated, ref=name), None)


@counts_for(ResidualCapacityAllocated)
def replacements_keep_their_place(record: Record[ResidualCapacityAllocated], seen: BooksAsFirstSeen) -> bool:
    first = first_allocation(seen, record.event.allocation) or record
    return first.position < seen.first.position or seen.is_dated_before(first)


@decides(AllocateResidual)
def allocate_residual(action: AllocateResidual, books: Books) -> Iterator[Event]:
    term = valid_term(action.start, action.end)
    yield from _make_way(action, books, term)
    if first := first_allocation(books, action.allocation):
        # What was awarded since was fitted around the allocation, so it must not squeeze the replacement.
        books = BooksAsFirstSeen(books, first.position)
    interfaces = [_checked_interface(books, each) for each in action.interfaces]
    networks = networks_for(books, action.network)

    periods = term.capability_periods()
    cuts = [period.start for period in periods]
    rights = [each.movement for each in movements(books, during=term, kinds=KINDS)]
    dated = study_of(books, networks, [term], rights, cuts=cuts)
    # ETCNL is never outstanding, so the TCCs must not rely on its counterflow.
    without_etcnl = study_of(books, networks, [term], (each for each in rights if each.kind in FIXED), cuts=cuts)
    residuals: list[InterfaceResidual] = []
    moved: list[Movement] = []
    fits: list[Fit] = []
    for when in dict.fromkeys(season(period.start) for period in periods):
        own_periods = [period for period in periods if season(period.start) == when]
        study = part_of(dated, own_periods)
        loadings = [_tightest_loading(books, study, each, when) for each in interfaces]
        claims = [
            NamedClaim(each.interface, each.poi, each.pow, residual_mw(loading.study_mw, loading.used_mw))
            for each, loading in zip(interfaces, loadings, strict=True)
        ]
        further = [each for each in part_of(without_etcnl, own_periods).stretches if each not in study.stretches]
        both = Study(networks=study.networks, stretches=(*study.stretches, *further))
        fit = fit_claims(books, f"{when}s of {term}", both, claims, WHOLE_MW)
        fits.append(fit)
        for interface, loading, fitted in zip(interfaces, loadings, fit.claims, strict=True):
            residual = InterfaceResidual(
                interface=interface.interface,
                season=when,
                study_mw=loading.study_mw,
                used_mw=loading.used_mw,
                residual_mw=fitted.claimed_mw,
                feasible_mw=fitted.mw,
                by_owner=_owners_mw(interface, fitted.mw),
            )
            residuals.append(residual)
            moved += _original_residual_tccs(action.allocation, interface, residual, own_periods)

    yield ResidualCapacityAllocated.based_on(
        action,
        networks=dict(networks),
        interfaces=tuple(interfaces),
        residuals=tuple(residuals),
        fits=tuple(fits),
        edition=RULEBOOK,
        movements=tuple(net(moved)),
    )


def _make_way(action: AllocateResidual, books: Books, term: Term) -> Iterator[Event]:
    """Reverse the allocation that this one replaces. No other may have shared out the same interface and days."""
    names = [each.interface for each in action.interfaces]
    require(len(set(names)) == len(names), "an interface is given twice")
    for position, earlier in list(allocations_in_force(books)):
        same_name = earlier.allocation == action.allocation
        if same_name and action.reason:
            require_not_before(books, books.record(position))
            yield EntryReversed.of(books.record(position), action.reason)
            continue
        same_capacity = earlier.term.overlap(term) and any(each.interface in names for each in earlier.interfaces)
        problem = f"the allocation {earlier.allocation} stands; to replace it, give its name and a reason ({SECTION})"
        require(not (same_name or same_capacity), problem, "duplicate")


def _checked_interface(books: Books, given: SharedInterface) -> InterfaceShares:
    for owner in given.shares:
        books[Participants].named(owner, "transmission_owner", f"only they share residual capacity ({SECTION})")
    check_shares(books, given.shares)
    poi, pow = books[Points].path(given.poi, given.pow)
    return InterfaceShares.based_on(given, poi=poi, pow=pow)


def _owners_mw(interface: InterfaceShares, mw: Decimal) -> dict[str, Decimal]:
    owners = sorted(interface.shares)
    shares_mw = prorate(mw, [interface.shares[owner] for owner in owners], WHOLE_MW)
    return dict(zip(owners, shares_mw, strict=True))


def _original_residual_tccs(
    allocation: str, interface: InterfaceShares, residual: InterfaceResidual, periods: Sequence[Term]
) -> Iterator[Movement]:
    for owner, mw in residual.by_owner.items():
        tcc = f"{allocation}/{interface.interface}/{owner}"
        for start, end in periods:
            yield Movement(tcc, "original_residual", owner, owner, interface.poi, interface.pow, start, end, "all", mw)


def _tightest_loading(books: Books, study: Study, interface: InterfaceShares, when: Season) -> _Loading:
    networks = sorted({stretch.network for stretch in study.stretches})
    loadings = (each for network in networks for each in _loadings(books, study, network, interface, when))
    return min(loadings, key=lambda each: each.study_mw - each.used_mw)


def _loadings(books: Books, study: Study, network: int, interface: InterfaceShares, when: Season) -> Iterator[_Loading]:
    """Give the interface's loading in each stretch of one of the study's networks."""
    model = study.networks[network]
    name = interface.interface
    limits = look_up("interface", name, model.interfaces)
    problem = f"the network does not have both {interface.poi} and {interface.pow}"
    require({interface.poi, interface.pow} <= model.points.keys(), problem, "missing_data")
    idle = Stretch(network=network)
    one_mw = Stretch(network=network, fixed_mw={interface.poi: 1, interface.pow: -1})
    loaded = [each for each in study.stretches if each.network == network]
    flows = books.services.checker().interface_flows(Study(networks=study.networks, stretches=(idle, one_mw, *loaded)))
    idle_flow, one_mw_flow, *loaded_flows = (each[name] for each in flows)

    shift_factor = one_mw_flow - idle_flow
    problem = f"a TCC from {interface.poi} to {interface.pow} does not cross the interface {name} ({SECTION})"
    require(abs(shift_factor) > LEAST_SHIFT_FACTOR, problem)
    direction = 1 if shift_factor > 0 else -1
    study_mw = interface.summer_mw if when == "summer" else interface.winter_mw
    if study_mw is None:
        study_mw = _mw(limits.max_mw if direction > 0 else -limits.min_mw)
    for flow in loaded_flows:
        yield _Loading(study_mw, used_mw=_mw(direction * (flow - idle_flow)))


def _mw(flow: float) -> Decimal:
    return tidy(Decimal(f"{flow:.4f}"))
