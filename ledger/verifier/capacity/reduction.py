"""Reducing ETCNL and Grandfathered TCCs until all rights are feasible, span by span (2009 edition, 3.0)."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import zip_longest
from typing import NamedTuple

from ledger.format.events import CapacityReduced, SetTested
from ledger.verifier.auctions.books import Auction, Auctions
from ledger.verifier.capacity.books import CapacitySteps, horizon
from ledger.verifier.capacity.outstanding import reducible_lots, with_etcnl
from ledger.verifier.core.checking import Findings, State, check, fault, given, problems, stated, unless
from ledger.verifier.core.consequences import moves
from ledger.verifier.core.quantities import CLASSES, DAY, ZERO, Lot, Term, difference, net, opposite, within
from ledger.verifier.network.books import Networks, network_on
from ledger.verifier.network.feasibility import study_of
from ledger.verifier.network.fits import Fitted, fit, outcome, prorated
from ledger.verifier.network.points import Points
from ledger.verifier.network.spare_capacity import SpareCapacity


class _ReducibleSet(NamedTuple):
    """One reducible set in one span. The second pass starts from what is held and what the first pass cut."""

    held: list[Lot]
    cut: list[Lot]

    @property
    def whole(self) -> Lot:
        lots = [*self.held, *self.cut]
        return lots[0]._replace(mw=sum((lot.mw for lot in lots), ZERO))

    def moved_to(self, mw: Decimal, step_mw: Decimal) -> list[Lot]:
        """Its holders share a cut by their MW (docs/assumptions.md). MW that come back go to those that lost them."""
        change_mw = mw - sum(lot.mw for lot in self.held)
        lots, sign = (self.held, -1) if change_mw < 0 else (self.cut, 1)
        shares = prorated(abs(change_mw), [lot.mw for lot in lots], step_mw, are_mw=True)
        return [lot._replace(mw=sign * share) for lot, share in zip(lots, shares, strict=True)]


@check
def reduction(event: CapacityReduced, state: State) -> Findings:
    """Each reduction of existing rights left them feasible, cut no more than it had to, and fell on their holders."""
    findings = dict.fromkeys(_reduction_findings(event, state))
    yield from findings if event.sets else problems(findings)


def _reduction_findings(event: CapacityReduced, state: State) -> Findings:
    auction, earlier = state[Auctions].by_name[event.auction], state[CapacitySteps].of(event.auction, CapacityReduced)
    networks, step_mw = auction.first_networks, auction.opened.mw_step
    yield from stated(event, number=len(earlier) + 1, published=False)
    yield from unless(len(earlier) < 2, "an auction has at most two reductions")

    held = reducible_lots(state, auction)
    cut = [state[Points].lot(lot) for step in earlier for lot in opposite(step.movements)]
    fixed = [*with_etcnl(state, auction), *opposite(held)]
    yield from _disaggregation(event, state, auction, [*held, *cut])

    before = [_as_lot(each, each.mw_before) for each in event.sets]
    after = [_as_lot(each, each.mw_after) for each in event.sets]
    due_before: list[Lot] = []
    due_movements: list[Lot] = []
    tests: list[tuple[SpareCapacity | None, list[Fitted]]] = []
    for span, hours in _spans(state, auction, fixed, [*held, *cut, *before]):
        sets = _sets_in(span, hours, held, cut)
        for tcc in event.disaggregated.keys() & sets.keys():
            replaced = sets.pop(tcc)
            due_movements += replaced.moved_to(ZERO, step_mw)
            sets |= _parts(replaced.whole, event.disaggregated[tcc], step_mw)
        claims = []
        for tcc, each in sorted(sets.items()):
            mw = sum((lot.mw for lot in within(after, span, hours) if lot.tcc == tcc), ZERO)
            claims.append(Fitted(tcc, each.whole.path, each.whole.mw, mw))
            due_before.append(each.whole._replace(primary_holder=""))
            due_movements += each.moved_to(mw, step_mw)
        if claims:
            tests.append((SpareCapacity.beside(state, fixed, networks, [span], hours) if networks else None, claims))

    for lot in difference(before, due_before)[:1]:
        yield fault(f"the rights that it tested differ from those held by {lot}")
    due_tests = [[claim[2:] for claim in claims] for _, claims in tests]
    are_those_tests = list(map(outcome, event.fits)) == (due_tests if networks else due_tests[: len(event.fits)])
    yield from unless(are_those_tests, "its feasibility tests are not of the rights that it reduces")
    for (spare, claims), recorded in zip_longest(tests, event.fits[: len(tests)]):
        yield from fit(spare, claims, recorded.certificate if recorded else None, step_mw)
    yield from moves(event, state, due_movements)


def _as_lot(tested: SetTested, mw: Decimal) -> Lot:
    return Lot(tested.tcc, tested.kind, tested.participant, "", *tested.path, *tested.term, tested.hours, mw)


def _spans(state: State, auction: Auction, fixed: list[Lot], sets: list[Lot]) -> Iterator[tuple[Term, str]]:
    """The runs of days in which nothing changes. The classes of hour are apart only if a set tells them apart."""
    term, networks = horizon(auction), auction.first_networks
    periods = term.cut_at(day for lot in sets for day in (lot.start, lot.end + DAY))
    for hours in CLASSES["all"] if any(lot.hours != "all" for lot in sets) else ("all",):
        spans = study_of(state, networks, periods, fixed, hours).terms if networks and sets else periods
        yield from ((span, hours) for span in dict.fromkeys(spans))


def _sets_in(span: Term, hours: str, held: list[Lot], cut: list[Lot]) -> dict[str, _ReducibleSet]:
    held, cut = net(within(held, span, hours)), net(within(cut, span, hours))
    return {
        tcc: _ReducibleSet([lot for lot in held if lot.tcc == tcc], [lot for lot in cut if lot.tcc == tcc])
        for tcc in {lot.tcc for lot in (*held, *cut)}
    }


def _parts(whole: Lot, weights: Mapping[str, Decimal], step_mw: Decimal) -> dict[str, _ReducibleSet]:
    """The same MW from the same POI, to buses within the zone."""
    shares = zip(weights, prorated(whole.mw, list(weights.values()), step_mw), strict=True)
    parts = (whole._replace(tcc=f"{whole.tcc}/{point}", pow=point, mw=mw) for point, mw in shares if mw)
    return {part.tcc: _ReducibleSet([], [part]) for part in parts}


def _disaggregation(event: CapacityReduced, state: State, auction: Auction, sets: Sequence[Lot]) -> Findings:
    networks, by_name = auction.first_networks, {lot.tcc: lot for lot in sets}
    for tcc, weights in event.disaggregated.items():
        whole = given(by_name.get(tcc), f"the reducible right {tcc}")
        yield from unless(event.number == 2 and whole.kind == "etcnl", "only ETCNL is split, in the second reduction")
        buses = state[Networks].model(network_on(networks, horizon(auction).start)).points if networks else {}
        for point in weights:
            by_bus = point in buses and buses[point].keys() <= buses.get(whole.pow, {}).keys()
            inside = point not in whole.path and (by_bus or state[Points].zone_of(point) == whole.pow)
            yield from unless(inside, f"{point} is not a bus in the zone {whole.pow}")
