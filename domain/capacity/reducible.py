"""The sets of ETCNL and Grandfathered TCCs that are subject to reduction (2009 edition, 3.0, and its Table 1)."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from domain.capacity.disaggregation import part_name
from domain.capacity.events import CapacityReduced, SetTested
from domain.capacity.prorating import prorate
from domain.core.api import DAY, ZERO, Books, Hours, Movement, Term, share_hours, tidy
from domain.holdings.events import RightGranted
from domain.holdings.lots import lots, net


class ReducibleSet(NamedTuple):
    """This is one set in one span of time: the lots that are held, and those that the first reduction cut."""

    held: list[Movement]
    cut: list[Movement]

    @property
    def lot(self) -> Movement:
        """Give the whole set, as it was before any reduction."""
        parts = [*self.held, *self.cut]
        return parts[0]._replace(mw=tidy(sum((each.mw for each in parts), ZERO)))

    def movements_to(self, mw: Decimal, step_mw: Decimal) -> Iterator[Movement]:
        """Its holders share a cut by their MW, and get MW back as they lost them."""
        change_mw = mw - sum((each.mw for each in self.held), ZERO)
        if change_mw:
            among = self.cut if change_mw > 0 else self.held
            shares = prorate(abs(change_mw), [each.mw for each in among], step_mw, capped=True)
            for lot, share in zip(among, shares, strict=True):
                yield lot._replace(mw=share.copy_sign(change_mw))

    def tested(self, mw_after: Decimal) -> SetTested:
        lot = self.lot
        return SetTested.based_on(lot, participant=lot.owner, mw_before=lot.mw, mw_after=mw_after)


def reducible_lots(books: Books, term: Term) -> list[Movement]:
    """Give the sets, whoever holds them now. ETCNL that was sold directly is an ordinary TCC."""
    names = {each.tcc for reduction in books.records(CapacityReduced) for each in reduction.event.sets}
    # A wrong grant may have been given again under its name, so the last one decides.
    for grant in (each.event for each in books.records(RightGranted)):
        (names.add if grant.reducible else names.discard)(grant.tcc)
    return [lot for tcc in sorted(names) for lot in lots(books, tcc=tcc, during=term) if lot.kind != "direct_sale"]


def reducible_sets_stay_whole(books: Books, lot: Movement) -> Iterator[str]:
    grant = books.latest(RightGranted, tcc=lot.tcc)
    if grant and grant.event.reducible and lot.kind != "direct_sale":
        yield f"{lot.tcc} is subject to reduction, as one set"


def sets_in(span: Term, hours: Hours, held: Sequence[Movement], cut: Sequence[Movement]) -> dict[str, ReducibleSet]:
    def in_span(given: Sequence[Movement]) -> list[Movement]:
        covering = (lot for lot in given if lot.term.covers(span) and share_hours(lot.hours, hours))
        return net(lot.within(span)._replace(hours=hours) for lot in covering)

    sets: defaultdict[str, ReducibleSet] = defaultdict(lambda: ReducibleSet(held=[], cut=[]))
    for lot in in_span(held):
        sets[lot.tcc].held.append(lot)
    for lot in in_span(cut):
        sets[lot.tcc].cut.append(lot)
    return dict(sets)


def disaggregated(whole: Movement, weights: Mapping[str, Decimal], step_mw: Decimal) -> dict[str, ReducibleSet]:
    """Give a set for each bus. Nobody holds it yet, so it starts as if wholly cut."""
    sets = {}
    for point, mw in zip(weights, prorate(whole.mw, list(weights.values()), step_mw), strict=True):
        if mw:
            part = whole._replace(tcc=part_name(whole.tcc, point), pow=point, mw=mw)
            sets[part.tcc] = ReducibleSet(held=[], cut=[part])
    return sets


def joined(tested: Sequence[SetTested]) -> list[SetTested]:
    """Join neighbouring spans that have the same outcome."""
    runs: list[SetTested] = []
    for each in sorted(tested, key=lambda each: (each.tcc, each.hours, each.start)):
        if runs and _continues(runs[-1], each):
            runs[-1] = runs[-1].model_copy(update={"end": each.end})
        else:
            runs.append(each)
    return runs


def _continues(earlier: SetTested, later: SetTested) -> bool:
    on_the_later_days = earlier.model_copy(update={"start": later.start, "end": later.end})
    return earlier.end + DAY == later.start and on_the_later_days == later
