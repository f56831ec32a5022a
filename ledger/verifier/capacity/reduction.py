"""Reducing ETCNL and Grandfathered TCCs until all rights are feasible, span by span (2009 edition, 3.0)."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import zip_longest

from ledger.verifier.arithmetic import ZERO
from ledger.verifier.books.auctions import Auction, Auctions
from ledger.verifier.books.networks import Networks, network_on
from ledger.verifier.books.points import Points
from ledger.verifier.calendar import CLASSES, DAY, Term
from ledger.verifier.capacity.books import Steps, horizon
from ledger.verifier.capacity.outstanding import reducible_lots, with_etcnl
from ledger.verifier.consequences import moves
from ledger.verifier.events import Event, Part
from ledger.verifier.feasibility import study_of
from ledger.verifier.fits import Fitted, fit, outcome, prorated
from ledger.verifier.lots import Lot, difference, net, opposite, within
from ledger.verifier.room import Room
from ledger.verifier.state import State
from ledger.verifier.verdicts import Findings, fault, stated, unless


class _Set:
    """One reducible set in one span. The second pass starts from what is held and what the first pass cut."""

    def __init__(self) -> None:
        self.held: list[Lot] = []
        self.cut: list[Lot] = []

    @property
    def whole(self) -> Lot:
        lots = [*self.held, *self.cut]
        return lots[0]._replace(mw=sum((lot.mw for lot in lots), ZERO))

    def moved_to(self, mw: Decimal, step_mw: Decimal) -> list[Lot]:
        """Its holders share a cut by their MW, and get MW back as they lost them."""
        change_mw = mw - sum(lot.mw for lot in self.held)
        among = self.cut if change_mw > 0 else self.held
        shares = prorated(abs(change_mw), [lot.mw for lot in among], step_mw, are_mw=True)
        return [lot._replace(mw=share.copy_sign(change_mw)) for lot, share in zip(among, shares, strict=True)]


def reduction(event: Event, state: State) -> Findings:
    """Each reduction leaves the rights feasible, cuts no more than it must, and takes the cut from its holders."""
    yield from dict.fromkeys(_reduction_findings(event, state))


def _reduction_findings(event: Event, state: State) -> Findings:
    auction, earlier = state[Auctions].by_name[event.auction], state[Steps].of(event.auction, "CapacityReduced")
    networks, step_mw = auction.opened.networks, auction.opened.mw_step
    yield from stated(event, number=len(earlier) + 1, published=False)
    yield from unless(len(earlier) < 2, "an auction has at most two reductions")

    held = reducible_lots(state, auction)
    cut = [state[Points].lot(lot) for step in earlier for lot in opposite(step.movements)]
    fixed = [*with_etcnl(state, auction), *opposite(held)]
    yield from _disaggregation(event, state, auction, [*held, *cut])

    before, after = _tested(event, "mw_before"), _tested(event, "mw_after")
    due_before: list[Lot] = []
    due_movements: list[Lot] = []
    tests: list[tuple[Room | None, list[Fitted]]] = []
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
            tests.append((Room.beside(state, fixed, networks, [span], hours) if networks else None, claims))

    for lot in difference(before, due_before)[:1]:
        yield fault(f"the sets that it tested are out by {lot}")
    for (room, claims), recorded in zip_longest(tests, event.fits):
        is_that_test = outcome(recorded) == [claim[2:] for claim in claims] if recorded else not networks
        yield from unless(is_that_test, "its feasibility tests are not those of its sets")
        yield from fit(room, claims, recorded and recorded.certificate, step_mw)
    yield from moves(event, state, due_movements)


def _tested(event: Event, field: str) -> list[Lot]:
    sets: Sequence[Part] = event.sets
    return [
        Lot(each.tcc, each.kind, each.participant, "", *each.path, *each.term, each.hours, getattr(each, field))
        for each in sets
    ]


def _spans(state: State, auction: Auction, fixed: list[Lot], sets: list[Lot]) -> Iterator[tuple[Term, str]]:
    """The runs of days in which nothing changes. The classes of hour are apart only if a set tells them apart."""
    term, networks = horizon(auction), auction.opened.networks
    periods = term.cut_at(day for lot in sets for day in (lot.start, lot.end + DAY))
    for hours in CLASSES["all"] if any(lot.hours != "all" for lot in sets) else ("all",):
        spans = study_of(state, networks, periods, fixed, hours).terms if networks and sets else periods
        yield from ((span, hours) for span in dict.fromkeys(spans))


def _sets_in(span: Term, hours: str, held: list[Lot], cut: list[Lot]) -> dict[str, _Set]:
    sets: defaultdict[str, _Set] = defaultdict(_Set)
    for lot in net(within(held, span, hours)):
        sets[lot.tcc].held.append(lot)
    for lot in net(within(cut, span, hours)):
        sets[lot.tcc].cut.append(lot)
    return dict(sets)


def _parts(whole: Lot, weights: dict[str, Decimal], step_mw: Decimal) -> dict[str, _Set]:
    """The same MW from the same POI, to buses within the zone."""
    parts: defaultdict[str, _Set] = defaultdict(_Set)
    for point, mw in zip(weights, prorated(whole.mw, list(weights.values()), step_mw), strict=True):
        if mw:
            tcc = f"{whole.tcc}/{point}"
            parts[tcc].cut.append(whole._replace(tcc=tcc, pow=point, mw=mw))
    return parts


def _disaggregation(event: Event, state: State, auction: Auction, sets: Sequence[Lot]) -> Findings:
    networks, by_name = auction.opened.networks, {lot.tcc: lot for lot in sets}
    for tcc, weights in event.disaggregated.items():
        whole = by_name[tcc]
        yield from unless(event.number == 2 and whole.kind == "etcnl", "only a second reduction disaggregates ETCNL")
        buses = state[Networks].model(network_on(networks, horizon(auction).start)).points if networks else {}
        for point in weights:
            by_bus = point in buses and buses[point].keys() <= buses.get(whole.pow, {}).keys()
            inside = point not in whole.path and (by_bus or state[Points].zone_of(point) == whole.pow)
            yield from unless(inside, f"{point} is no bus of the zone {whole.pow}")
