"""Residual Transmission Capacity, allocated as Original Residual TCCs (2000 edition, 5.0; 2009 edition, 4.0)."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import ROUND_FLOOR, Decimal
from typing import Annotated, Literal

from pydantic import Field

from domain.auctions.events import Dated
from domain.auctions.opening import check_shares, networks_named
from domain.capacity.fitting import Fit, Fitter, Wish, part_of
from domain.capacity.prorating import prorate
from domain.core.actions import Action, Input
from domain.core.books import Books
from domain.core.calendar import Season, Term, season
from domain.core.errors import Refused, require, unknown
from domain.core.events import Entry, EntryReversed, Event, Movement, Posting, Value
from domain.core.explain import Line, Remark, Review
from domain.core.money import ZERO, tidy
from domain.core.values import Day, Dollars, MwOrZero, Name, Reason
from domain.holdings.grants import valid_term
from domain.holdings.kinds import KINDS
from domain.holdings.lots import movements, net
from domain.network.state import Points
from domain.network.study import study_of
from domain.participants.state import Participants
from solver.api import Stretch, Study

RULE = "2000 edition, 5.0"
WHOLE = Decimal(1)
# A path that puts less than this on an interface, per MW, does not cross it.
LEAST_SHIFT_FACTOR = 1e-3


class InterfaceShares(Value):
    interface: str
    poi: str
    pow: str
    shares: dict[str, Decimal]
    summer_mw: Decimal | None = None
    winter_mw: Decimal | None = None


class InterfaceResidual(Value):
    interface: str
    season: Season
    study_mw: Decimal
    used_mw: Decimal
    residual_mw: Decimal
    feasible_mw: Decimal
    by_owner: dict[str, Decimal]


class ResidualCapacityAllocated(Entry, Dated):
    reversible = True
    ref_field = "allocation"

    allocation: str
    networks: dict[str, str]
    interfaces: tuple[InterfaceShares, ...]
    residuals: tuple[InterfaceResidual, ...]
    fits: tuple[Fit, ...] = ()
    reason: str | None = None

    def summary(self) -> str:
        names = ", ".join(each.interface for each in self.interfaces)
        return f"The residual capacity of {names} was allocated as Original Residual TCCs, {self.term}"


def allocations_in_force(books: Books) -> Iterator[tuple[int, ResidualCapacityAllocated]]:
    for position, _, event, *_ in books.records(ResidualCapacityAllocated):
        if not books.latest(EntryReversed, ref=str(position)):
            yield position, event


class SharedInterface(Input):
    interface: Name
    poi: Name
    pow: Name
    shares: Annotated[dict[Name, Dollars], Field(min_length=1)]
    summer_mw: MwOrZero | None = None
    winter_mw: MwOrZero | None = None


class AllocateResidual(Action):
    """Allocate what is left of each interface's Operating Study flow (by default, its limit) by the owners' shares.

    With a `reason`, it replaces the allocation of the same name.
    """

    action: Literal["allocate_residual"] = "allocate_residual"
    allocation: Name
    network: Name | dict[Name, Name]
    start: Day
    end: Day
    interfaces: Annotated[tuple[SharedInterface, ...], Field(min_length=1, max_length=1000)]
    reason: Reason | None = None

    def decide(self, books: Books) -> Iterator[Event]:
        term, names = valid_term(self.start, self.end), [each.interface for each in self.interfaces]
        require(len(set(names)) == len(names), "an interface is given twice")
        for position, earlier in list(allocations_in_force(books)):
            if self.reason and earlier.allocation == self.allocation:
                yield EntryReversed.of(books.record(position), self.reason)
                continue
            repeats = earlier.term.overlap(term) and any(each.interface in names for each in earlier.interfaces)
            require(
                not repeats and earlier.allocation != self.allocation,
                f"the allocation {earlier.allocation} stands; to replace it, give its name and a reason ({RULE})",
            )
        interfaces = []
        for each in self.interfaces:
            for owner in each.shares:
                books[Participants].named(owner, "transmission_owner", f"only they share residual capacity ({RULE})")
            check_shares(books, each.shares)
            poi, pow = books[Points].path(each.poi, each.pow)
            interfaces.append(InterfaceShares(**dict(each) | {"poi": poi, "pow": pow}))
        networks = networks_named(books, self.network)
        yield _allocated(books, self.allocation, networks, term, interfaces, Fitter(books), self.reason)


def _allocated(
    books: Books, name: str, networks: Mapping[str, str], term: Term, interfaces: Sequence[InterfaceShares],
    fitter: Fitter, reason: str | None,
) -> ResidualCapacityAllocated:  # fmt: skip
    periods = term.capability_periods()
    rights = (each for _, each in movements(books, during=term, kinds=KINDS))
    dated = study_of(books, networks, [term], rights, cuts=(each.start for each in periods))
    residuals: list[InterfaceResidual] = []
    moved: list[Movement] = []
    for when in dict.fromkeys(season(each.start) for each in periods):
        own_periods = [each for each in periods if season(each.start) == when]
        study = part_of(dated, own_periods)
        flows = [_flows(books, study, each, when) for each in interfaces]
        left = [max(ZERO, (study_mw - used_mw).quantize(WHOLE, ROUND_FLOOR)) + 0 for study_mw, used_mw in flows]
        wishes = [Wish(each.interface, each.poi, each.pow, mw) for each, mw in zip(interfaces, left, strict=True)]
        fitted = fitter(f"{when}s of {term}", study, wishes, WHOLE)
        for each, (study_mw, used_mw), residual_mw, mw in zip(interfaces, flows, left, fitted, strict=True):
            owners = sorted(each.shares)
            by_owner = dict(zip(owners, prorate(mw, [each.shares[owner] for owner in owners], WHOLE), strict=True))
            quantities = {"study_mw": study_mw, "used_mw": used_mw, "residual_mw": residual_mw, "feasible_mw": mw}
            residuals.append(InterfaceResidual(interface=each.interface, season=when, by_owner=by_owner, **quantities))
            for owner, share_mw in by_owner.items():
                whose = f"{name}/{each.interface}/{owner}", "original_residual", owner, owner, each.poi, each.pow
                moved += [Movement(*whose, *part, "all", share_mw) for part in own_periods]
    return ResidualCapacityAllocated(
        allocation=name,
        networks=dict(networks),
        start=term.start,
        end=term.end,
        interfaces=tuple(interfaces),
        residuals=tuple(residuals),
        fits=tuple(fitter.fits),
        reason=reason,
        movements=tuple(net(moved)),
    )


def _flows(books: Books, study: Study, given: InterfaceShares, when: Season) -> tuple[Decimal, Decimal]:
    """The study's flow and that of existing rights, in the path's direction, where they leave least room."""
    found = []
    for network in sorted({stretch.network for stretch in study.stretches}):
        model = study.networks[network]
        if given.interface not in model.interfaces:
            raise unknown("interface", given.interface, model.interfaces)
        if not {given.poi, given.pow} <= model.points.keys():
            raise Refused(f"the network does not have both {given.poi} and {given.pow}")
        probes = Stretch(network=network), Stretch(network=network, fixed_mw={given.poi: 1, given.pow: -1})
        stretches = (*probes, *(each for each in study.stretches if each.network == network))
        flows = books.services.checker().interface_flows(Study(networks=study.networks, stretches=stretches))
        idle, one_mw, *loaded = (each[given.interface] for each in flows)
        require(
            abs(one_mw - idle) > LEAST_SHIFT_FACTOR,
            f"a TCC from {given.poi} to {given.pow} does not cross the interface {given.interface} ({RULE})",
        )
        limits, sign = model.interfaces[given.interface], 1 if one_mw > idle else -1
        study_mw = given.summer_mw if when == "summer" else given.winter_mw
        if study_mw is None:
            study_mw = _mw(limits.max_mw if sign > 0 else -limits.min_mw)
        found += [(study_mw, _mw(sign * (flow - idle))) for flow in loaded]
    return min(found, key=lambda each: each[0] - each[1])


def _mw(flow: float) -> Decimal:
    return tidy(Decimal(f"{flow:.4f}"))


def explain_residual_capacity(
    event: ResidualCapacityAllocated, review: Review, posting: Posting | None
) -> Iterator[Line]:
    for each in event.residuals:
        flows = f"{each.study_mw} MW in the study - {each.used_mw} MW of existing rights"
        owners = ", ".join(f"{owner} {mw}" for owner, mw in each.by_owner.items())
        yield Remark(f"{each.interface}, {each.season}: {flows} leave {each.residual_mw} whole MW", network=True)
        yield f"  {each.feasible_mw} MW across {each.interface} are feasible, and go by the recorded shares: {owners}"
    for fit in event.fits:
        yield from fit.lines()
    yield f"Tariff: {RULE}"
