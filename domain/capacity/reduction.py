"""Reducing ETCNL and Grandfathered TCCs until all rights are simultaneously feasible (2009 edition, 3.0).

Each span of time is tested by itself, on its season's network, so no set loses MW where there is room for them.
"""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from domain.auctions.auction import RELEASING, Auction
from domain.auctions.events import RoundPlan
from domain.capacity.actions import Reduce
from domain.capacity.conversions import claimed
from domain.capacity.disaggregation import SECTION, bus_weights, part_name
from domain.capacity.events import CapacityReduced, Fit, SetTested
from domain.capacity.fitting import NamedClaim, fit_claims, part_of
from domain.capacity.reducible import disaggregated, joined, reducible_lots, sets_in
from domain.capacity.steps import auction_to_prepare, in_force, note_no_network
from domain.core.api import DAY, RULEBOOK, ZERO, Books, Event, Hours, Movement, Term, decides, require
from domain.holdings.lots import lots, net, opposites, with_current_points
from domain.network.feasibility import added_overloads, classes_of_hour, overloads
from domain.network.state import Points
from domain.network.study import study_of
from solver.api import Study

MOST_ELEMENTS_NAMED = 10


class _Span(NamedTuple):
    """Within a span, the sets, the fixed rights and the network stay the same."""

    term: Term
    hours: Hours
    study: Study | None

    def __str__(self) -> str:
        return str(self.term) if self.hours == "all" else f"{self.term}, {self.hours}"


@decides(Reduce)
def reduce(action: Reduce, books: Books, correction: str | None = None) -> Iterator[Event]:
    auction = auction_to_prepare(action, books, SECTION, correction, kinds=RELEASING)
    earlier = in_force(books, CapacityReduced, auction.name)
    problem = f"{auction.name} has had both reductions; correct_capacity redoes them ({SECTION})"
    require(len(earlier) < 2, problem, "duplicate")
    problem = f"ETCNL is disaggregated for the second reduction only ({SECTION})"
    require(earlier or not action.disaggregate, problem, "too_early")
    if not auction.first_networks:
        note_no_network(books, auction, "the reduction's feasibility test")

    step_mw = auction.opened.mw_step
    held = reducible_lots(books, auction.term)
    cut = [with_current_points(books[Points], lot.reversed()) for each in earlier for lot in each.event.movements]
    weights = _bus_weights_by_set(books, auction, action.disaggregate, [*held, *cut])
    fixed = [*claimed(books, auction), *(lot.reversed() for lot in held)]

    tested: list[SetTested] = []
    moved: list[Movement] = []
    fits: list[Fit] = []
    for span in _spans(books, auction, fixed, [*held, *cut]):
        by_name = sets_in(span.term, span.hours, held, cut)
        for tcc in weights.keys() & by_name.keys():
            whole = by_name.pop(tcc)
            moved += whole.movements_to(ZERO, step_mw)
            by_name |= disaggregated(whole.lot, weights[tcc], step_mw)
        sets = [by_name[name] for name in sorted(by_name)]
        claims = [NamedClaim(each.lot.tcc, each.lot.poi, each.lot.pow, each.lot.mw) for each in sets]
        fitted_mw = [claim.mw for claim in claims]
        if span.study and claims:
            fit = fit_claims(books, str(span), span.study, claims, step_mw)
            fits.append(fit)
            fitted_mw = fit.fitted_mw
        for each, mw in zip(sets, fitted_mw, strict=True):
            tested.append(each.tested(mw))
            moved += each.movements_to(mw, step_mw)

    yield CapacityReduced(
        auction=auction.name,
        number=2 if earlier else 1,
        sets=tuple(joined(tested)),
        disaggregated=weights,
        fits=tuple(fits),
        reason=correction,
        edition=RULEBOOK,
        movements=tuple(sorted(net(moved))),
    )
    _note_remaining_overloads(books, auction)


def require_reduced(books: Books, auction: Auction, section: str) -> None:
    if auction.first_networks and not in_force(books, CapacityReduced, auction.name):
        problem = f"the reduction comes first: run reduce for {auction.name} ({section})"
        require(not reducible_lots(books, auction.term), problem, "too_early")


def reducible_sets_fit(books: Books, auction: Auction, plan: RoundPlan) -> Iterator[str]:
    """Before its first round, an auction's reducible sets must have been reduced, if they do not fit."""
    may_still_reduce = auction.opened.kind in RELEASING and auction.first_networks and not auction.has_cleared
    if not may_still_reduce or in_force(books, CapacityReduced, auction.name):
        return
    if sets := reducible_lots(books, auction.term):
        others = [*claimed(books, auction), *opposites(sets)]
        if found := added_overloads(books, auction.first_networks, others, sets):
            yield (
                f"the reduction comes first: the reducible sets would put {found[0].describe()}; "
                f"run reduce for {auction.name} ({SECTION})"
            )


def _bus_weights_by_set(
    books: Books, auction: Auction, requested: Mapping[str, Mapping[str, Decimal]], sets: Sequence[Movement]
) -> dict[str, dict[str, Decimal]]:
    by_name = {lot.tcc: lot for lot in sets}
    weights = {}
    for tcc, given in sorted(requested.items()):
        require(tcc in by_name, f"{tcc!r} is no reducible set in {auction.name} ({SECTION})", "unknown_name")
        weights[tcc] = bus_weights(books, auction, by_name[tcc], given)
        for point in weights[tcc]:
            name = part_name(tcc, point)
            taken = lots(books, tcc=name, during=auction.term)
            require(not taken, f"there is already a TCC named {name!r}", "duplicate")
    return weights


def _spans(books: Books, auction: Auction, fixed: Sequence[Movement], sets: Sequence[Movement]) -> Iterator[_Span]:
    if not sets:
        return
    whole = auction.term
    first_days = {day for lot in sets for day in (lot.start, lot.end + DAY)}
    for hours in classes_of_hour(sets):
        if auction.first_networks:
            dated = study_of(books, auction.first_networks, [whole], fixed, hours, first_days)
            yield from (_Span(term, hours, part_of(dated, [term])) for term in dict.fromkeys(dated.terms))
        else:
            yield from (_Span(term, hours, None) for term in whole.split(first_days))


def _note_remaining_overloads(books: Books, auction: Auction) -> None:
    if auction.first_networks:
        remaining = overloads(books, auction.first_networks, claimed(books, auction))
        if elements := sorted({each.limit.element for each in remaining}):
            names = ", ".join(elements[:MOST_ELEMENTS_NAMED])
            books.notes.append(f"rights that are not reducible still overload {names}")
