"""How `explain` shows an Expansion's MW and an outage charge's hours."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from decimal import Decimal
from fractions import Fraction
from itertools import groupby

from domain.core.api import ZERO, Line, Movement, Posting, Remark, Review, Term, dollars, explains, season, tidy
from domain.core.calendar import month_term
from domain.core.explain import HourWorking
from domain.incremental import events
from domain.incremental.charges import Leg, as_decimal, legs_by_line, side_total, spread
from domain.incremental.timing import LATE_DAYS, days_left
from domain.network.state import Points
from domain.settlement.congestion import Congestion


@explains(events.OutageCharged)
def explain_outage_charge(event: events.OutageCharged, review: Review, posting: Posting | None) -> Iterator[Line]:
    congestion, points = Congestion(review.before, month_term(event.month)), review.before[Points]
    line = legs_by_line(review.before, congestion).get((event.participant, event.tcc), [])
    yield "Outage charge = A - B, over the hours out of service (19.2.4.10)"
    yield "A is MW x (congestion at the POW - at the POI) on the Incremental TCCs; B, on the Partial Outage ones"
    for position, group in groupby(line, lambda leg: leg.outage.position):
        legs = list(group)
        yield Remark(f"Event {position}: {legs[0].outage.event.summary()}", cites=[position])
        yield from (_day(leg, congestion, points) for leg in legs)
        for leg in legs:
            yield from _hours(leg, congestion, points)
    if not line:
        yield f"No outage of {event.month} now falls on {event.participant}'s share of {event.tcc}"
    a, b = (side_total(line, side, congestion) for side in "AB")
    yield f"A - B = {_money(a)} - {_money(b)} = {dollars(-event.total)} charged for {event.month}"
    if before := event.settled_before:
        yield f"{dollars(-before)} was charged before, so this line charges {dollars(before - event.total)}"


def _terms(leg: Leg, points: Points) -> str:
    part = "" if leg.part == 1 else f"{leg.part} of "
    return f"{leg.side}, {points.name(leg.lot.poi)} to {points.name(leg.lot.pow)}: {part}{leg.lot.mw} MW"


def _day(leg: Leg, congestion: Congestion, points: Points) -> Remark:
    per_mw = sum(map(spread, leg.prices(congestion)), ZERO)
    product = f"{_terms(leg, points)} x {dollars(per_mw)} = {_money(side_total([leg], leg.side, congestion))}"
    cites = congestion.price_positions(leg.lot.term)
    return Remark(f"  {leg.lot.start}, {len(leg.hours)} h, {product}", cites=cites)


def _hours(leg: Leg, congestion: Congestion, points: Points) -> Iterator[Remark]:
    path = f"{leg.side}, {points.name(leg.lot.poi)} to {points.name(leg.lot.pow)}"
    mw = tidy(round(as_decimal(leg.part * Fraction(leg.lot.mw)), 6))
    for each in leg.prices(congestion):
        paid = round(as_decimal(leg.value(each) * (-1 if leg.side == "A" else 1)), 6)
        working = HourWorking(each.hour, path, mw, each.poi or ZERO, each.pow or ZERO, paid)
        product = f"{_terms(leg, points)} x ({each.pow} - {each.poi}) = {_money(leg.value(each))}"
        yield Remark(f"{each.hour:%Y-%m-%d %H:%M%z}, {product}", detail=True, hours=[working])


def _money(exact: Fraction) -> str:
    return dollars(round(as_decimal(exact), 6))


@explains(events.Determination)
def explain_determination(event: events.Determination, review: Review, posting: Posting | None) -> Iterator[Line]:
    points = review.before[Points]
    yield from (_quantity(each, points) for each in event.quantities)
    if isinstance(event, events.IncrementalAwarded):
        for state, partial in event.partial_outages.items():
            for each in partial.quantities:
                yield f"With {state} out, {_quantity(each, points)}"
        for what, day in (("Operation began", event.in_service), ("Its limit was approved", event.limit_approved)):
            if day and event.stage == "final":
                rule = f"fewer than {LATE_DAYS} defer the award to the next like one (19.2.4.5.2)"
                yield f"{what} on {day}, {days_left(day)} days before the next Capability Period; {rule}"
        yield f"Determined on {review.record.at.date()}, it takes effect on {event.start}"
        yield from _runs("Ended", event.movements)


def _quantity(quantity: events.Quantity, points: Points) -> str:
    what = f"{quantity.season}, {points.name(quantity.poi)} to {points.name(quantity.pow)}"
    if (found := quantity.capability) is None:
        return f"{what}: {quantity.mw} MW, as published"
    gain = f"{found.after_mw} MW with the Expansion - {found.before_mw} MW without it"
    return f"{what}: {gain}; {quantity.mw} whole MW fit beside the other paths and the outstanding rights (19.2.4.5)"


@explains(events.ShareChanged)
def explain_share_change(event: events.ShareChanged, review: Review, posting: Posting | None) -> Iterator[Line]:
    yield from _runs("Held", event.movements)
    yield from _runs("Reserved", event.reserved)
    if isinstance(event, events.HeadroomTransferred):
        yield from _runs("Due after the next Centralized auction", event.waiting)


def _runs(label: str, moved: Iterable[Movement]) -> Iterator[Line]:
    """Decades of alternating seasons are shown in one line for each level of MW."""
    levels: defaultdict[tuple[str, str, Decimal], list[Term]] = defaultdict(list)
    for lot in moved:
        levels[lot.tcc, lot.owner, lot.mw] += lot.term.capability_periods()
    for (tcc, owner, mw), periods in levels.items():
        seasons = " and ".join(sorted({season(period.start) for period in periods}))
        term = Term(min(periods).start, max(periods).end)
        text = f"{label}: {mw:+} MW of {tcc}{owner and f' for {owner}'}, in {seasons}, {term}"
        yield Remark(text, only_for=[owner])
