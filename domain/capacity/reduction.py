"""Reducing ETCNL and Grandfathered TCCs until all rights are simultaneously feasible (2009 edition, 3.0).

Each span of time is tested by itself, on its season's network, so no set loses MW where there is room for them.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Literal, NamedTuple

from domain.auctions.events import Dated
from domain.auctions.state import RELEASING, Auction, Auctions
from domain.capacity.conversions import claimed
from domain.capacity.disaggregation import RULE, bus_weights, part_name
from domain.capacity.feasibility import overloads
from domain.capacity.fitting import Fitter, Wish, part_of
from domain.capacity.prorating import prorate
from domain.capacity.steps import Prepare, Step, horizon, in_force, note_no_network
from domain.core.books import Books
from domain.core.calendar import CLASSES, DAY, Hours, Term, share_hours
from domain.core.errors import require
from domain.core.events import Event, Movement
from domain.core.explain import Line, Remark
from domain.core.money import ZERO, tidy
from domain.core.values import Mw, Name
from domain.holdings.events import RightGranted
from domain.holdings.lots import lots, net, with_current_points
from domain.network.state import Points
from domain.network.study import study_of
from solver.api import Study


class SetTested(Dated):
    tcc: str
    participant: str
    kind: str
    poi: str
    pow: str
    hours: Hours = "all"
    mw_before: Decimal
    mw_after: Decimal


class CapacityReduced(Step):
    number: Literal[1, 2]
    """Which of the two passes."""
    sets: tuple[SetTested, ...]
    disaggregated: dict[str, dict[str, Decimal]] = {}
    """By set, the weight of each bus."""

    def summary(self) -> str:
        cut = {each.tcc for each in self.sets if each.mw_after < each.mw_before}
        count = len({each.tcc for each in self.sets})
        return f"Reduction {self.number} for {self.auction} cut {len(cut)} of {count} reducible sets"

    def request(self) -> "Reduce":
        return Reduce.model_construct(auction=self.auction, disaggregate=self.disaggregated)

    def arithmetic(self) -> Iterator[Line]:
        yield "What remains maximises the sum of x - x^2/(2Q) over sets of Q MW, rounded down to the auction's step."
        if self.number == 2:
            yield "The second pass starts again from the unreduced sets, less the MW converted into ETCNL TCCs."
        for tcc, weights in self.disaggregated.items():
            buses = ", ".join(f"{bus} {each}" for bus, each in weights.items())
            yield Remark(f"{tcc} is disaggregated by weight: {buses}", network=True)
        for each in self.sets:
            text = f"{each.tcc}, {each.term} ({each.hours} hours): {each.mw_before} MW become {each.mw_after} MW"
            yield Remark(text, only_for=[each.participant])


def reducible_lots(books: Books, term: Term) -> list[Movement]:
    """Table 1's sets, whoever holds them now. ETCNL that was sold directly is an ordinary TCC."""
    names = {each.event.tcc for each in books.records(RightGranted) if each.event.reducible}
    for record in books.records(CapacityReduced):
        names |= {each.tcc for each in record.event.sets}
    return [lot for tcc in sorted(names) for lot in lots(books, tcc=tcc, during=term) if lot.kind != "direct_sale"]


def require_reduced(books: Books, auction: Auction, rule: str) -> None:
    due = auction.opened.networks and not in_force(books, CapacityReduced, auction.name)
    require(
        not (due and reducible_lots(books, horizon(auction))),
        f"the reduction comes first: run reduce for {auction.name} ({rule})",
    )


class _Set(NamedTuple):
    """A reducible set in one span of time."""

    held: list[Movement]
    cut: list[Movement]
    """By the first pass."""

    @property
    def lot(self) -> Movement:
        whole = [*self.held, *self.cut]
        return whole[0]._replace(mw=tidy(sum((each.mw for each in whole), ZERO)))

    def moved_to(self, mw: Decimal, step_mw: Decimal) -> Iterator[Movement]:
        """Its holders share a cut by their MW, and get MW back as they lost them."""
        change_mw = mw - sum((each.mw for each in self.held), ZERO)
        if change_mw:
            among = self.cut if change_mw > 0 else self.held
            shares = prorate(abs(change_mw), [each.mw for each in among], step_mw, capped=True)
            yield from (lot._replace(mw=share.copy_sign(change_mw)) for lot, share in zip(among, shares, strict=True))


class Reduce(Prepare):
    """Reduce the reducible sets. A second `reduce` follows the conversions, and may `disaggregate` ETCNL to buses."""

    rule = RULE
    auction_kinds = RELEASING

    action: Literal["reduce"] = "reduce"
    disaggregate: dict[Name, dict[Name, Mw]] = {}

    def decide(self, books: Books) -> Iterator[Event]:
        yield from super().decide(books)
        auction = books[Auctions].named(self.auction)
        left = overloads(books, auction.opened.networks, claimed(books, auction)) if auction.opened.networks else ()
        if elements := ", ".join(sorted({each.element for each in left})[:10]):
            books.notes.append(f"rights that are not reducible still overload {elements}")

    def outcome(self, books: Books, auction: Auction, fitter: Fitter) -> Step:
        earlier, term = in_force(books, CapacityReduced, auction.name), horizon(auction)
        require(len(earlier) < 2, f"{auction.name} has had both reductions; correct_capacity redoes them ({RULE})")
        require(earlier or not self.disaggregate, f"ETCNL is disaggregated for the second reduction only ({RULE})")
        held = reducible_lots(books, term)
        cut = [with_current_points(books[Points], lot.reversed()) for each in earlier for lot in each.event.movements]
        weights = self._weights(books, auction, [*held, *cut])
        fixed = [*claimed(books, auction), *(lot.reversed() for lot in held)]
        if not auction.opened.networks:
            note_no_network(books, auction, "the reduction's feasibility test")
        tested: list[SetTested] = []
        moved: list[Movement] = []
        for span, hours, study in _spans(books, auction, fixed, [*held, *cut]):
            sets = _sets_in(span, hours, held, cut)
            for tcc in weights.keys() & sets.keys():
                whole = sets.pop(tcc)
                moved += whole.moved_to(ZERO, auction.opened.mw_step)
                sets |= _parts(whole.lot, weights[tcc], auction.opened.mw_step)
            ordered = [each for _, each in sorted(sets.items())]
            wishes = [Wish(each.lot.tcc, each.lot.poi, each.lot.pow, each.lot.mw) for each in ordered]
            scope = str(span) if hours == "all" else f"{span}, {hours}"
            fitted = fitter(scope, study, wishes, auction.opened.mw_step) if study else [each.mw for each in wishes]
            for each, mw in zip(ordered, fitted, strict=True):
                tested.append(_tested(each.lot, mw))
                moved += each.moved_to(mw, auction.opened.mw_step)
        return CapacityReduced(
            auction=auction.name,
            number=2 if earlier else 1,
            sets=tuple(_joined(tested)),
            disaggregated=weights,
            movements=tuple(sorted(net(moved))),
        )

    def _weights(self, books: Books, auction: Auction, sets: Sequence[Movement]) -> dict[str, dict[str, Decimal]]:
        by_name = {lot.tcc: lot for lot in sets}
        weights = {}
        for tcc, given in sorted(self.disaggregate.items()):
            require(tcc in by_name, f"{tcc!r} is no reducible set in {auction.name} ({RULE})")
            weights[tcc] = bus_weights(books, auction, by_name[tcc], given)
            for name in (part_name(tcc, point) for point in weights[tcc]):
                require(not lots(books, tcc=name, during=horizon(auction)), f"there is already a TCC named {name!r}")
        return weights


def _spans(
    books: Books, auction: Auction, fixed: Sequence[Movement], sets: Sequence[Movement]
) -> Iterator[tuple[Term, Hours, Study | None]]:
    term, cuts = horizon(auction), {day for lot in sets for day in (lot.start, lot.end + DAY)}
    classes: tuple[Hours, ...] = ("all",) if all(lot.hours == "all" for lot in sets) else CLASSES["all"]
    for hours in classes if sets else ():
        if not auction.opened.networks:
            yield from ((span, hours, None) for span in term.split(cuts))
            continue
        dated = study_of(books, auction.opened.networks, [term], fixed, hours, cuts)
        yield from ((span, hours, part_of(dated, [span])) for span in dict.fromkeys(dated.terms))


def _sets_in(span: Term, hours: Hours, held: Sequence[Movement], cut: Sequence[Movement]) -> dict[str, _Set]:
    sets: defaultdict[str, _Set] = defaultdict(lambda: _Set([], []))
    for side, given in enumerate((held, cut)):
        within = (lot for lot in given if lot.term.covers(span) and share_hours(lot.hours, hours))
        for lot in net(each.within(span)._replace(hours=hours) for each in within):
            sets[lot.tcc][side].append(lot)
    return dict(sets)


def _parts(whole: Movement, weights: Mapping[str, Decimal], step_mw: Decimal) -> dict[str, _Set]:
    shares = zip(weights, prorate(whole.mw, list(weights.values()), step_mw), strict=True)
    parts = (whole._replace(tcc=part_name(whole.tcc, point), pow=point, mw=mw) for point, mw in shares if mw)
    return {part.tcc: _Set([], [part]) for part in parts}


def _tested(lot: Movement, mw_after: Decimal) -> SetTested:
    terms = {name: getattr(lot, name) for name in ("tcc", "kind", "poi", "pow", "start", "end", "hours")}
    return SetTested(**terms, participant=lot.owner, mw_before=lot.mw, mw_after=mw_after)


def _joined(tested: Sequence[SetTested]) -> list[SetTested]:
    """Neighbouring spans with the same outcome, as one."""
    runs: list[SetTested] = []
    for each in sorted(tested, key=lambda each: (each.tcc, each.hours, each.start)):
        last = runs[-1] if runs else None
        if last and last.end + DAY == each.start and last.model_copy(update=each.term._asdict()) == each:
            each = runs.pop().model_copy(update={"end": each.end})
        runs.append(each)
    return runs


def reducible_sets_stay_whole(books: Books, lot: Movement) -> Iterator[str]:
    grant = books.latest(RightGranted, tcc=lot.tcc)
    if grant and grant.event.reducible and lot.kind != "direct_sale":
        yield f"{lot.tcc} is subject to reduction, as one set"
