"""Outage charges, billed with the month's Congestion Rents (19.2.4.10)."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction
from itertools import groupby
from typing import Literal, NamedTuple

from domain.core.api import Books, Entry, EntryReversed, Movement, Record, Refused, Term, cents, season
from domain.core.charges import OUTAGE_CHARGE
from domain.core.money import EXACT
from domain.incremental.events import ExpansionEvent, OutageCharged, OutageRecorded
from domain.incremental.expansion import Award, awards
from domain.incremental.outages import hours_out
from domain.incremental.portfolios import during
from domain.incremental.state import Expansions
from domain.settlement.congestion import Congestion, HourPrices
from domain.settlement.months import MonthSettlement, differences, require_prices

SECTION = "19.2.4.10"


class Leg(NamedTuple):
    """A leg is one path's part of the tariff's A or B, for one party, in one day's hours of an outage."""

    side: Literal["A", "B"]
    lot: Movement
    part: Fraction
    """This is the party's part of the lot: Partial Outage Incremental TCCs are shared as the award's MW are."""
    hours: list[datetime]
    outage: Record[OutageRecorded]
    award: Award

    def prices(self, congestion: Congestion) -> list[HourPrices]:
        return [
            each for each in congestion.hourly(self.lot.poi, self.lot.pow, self.lot.term) if each.hour in self.hours
        ]

    def value(self, prices: HourPrices) -> Fraction:
        return self.part * Fraction(self.lot.mw * spread(prices))


def spread(prices: HourPrices) -> Decimal:
    if prices.poi is None or prices.pow is None:
        raise Refused(f"a Day-Ahead price is missing at {prices.hour}", code="missing_data")
    return prices.pow - prices.poi


def legs(books: Books, term: Term) -> Iterator[Leg]:
    """The Expander and its assignees pay on their shares, whoever has since bought the TCCs."""
    for award in awards(books):
        liable = during(award.liable_shares(), term)
        if not liable:
            continue
        for outage in award.expansion.records(OutageRecorded):
            for day, run in groupby(hours_out(outage.event, term), datetime.date):
                hours = list(run)
                shares = during(liable, Term(day, day))
                for party in dict.fromkeys(lot.owner for lot in shares):
                    own = [lot for lot in shares if lot.owner == party]
                    yield from (Leg("A", lot, Fraction(1), hours, outage, award) for lot in own)
                    for lot, part in _partial_outage_tccs(award, outage.event.state, own):
                        yield Leg("B", lot, part, hours, outage, award)


def _partial_outage_tccs(award: Award, state: str | None, own: list[Movement]) -> Iterator[tuple[Movement, Fraction]]:
    """Each counts towards the party's TCC on the same path, or else towards its first."""
    created = award.made.partial_outages.get(state or "")
    if created is None:
        return
    when = season(own[0].start)
    awarded_mw = sum(each.mw for each in award.made.quantities if each.season == when)
    part = Fraction(sum(lot.mw for lot in own)) / Fraction(awarded_mw)
    for each in created.quantities:
        if each.season == when and each.mw:
            poi, pow = award.expansion.path_of(each)
            lot = next((lot for lot in own if (lot.poi, lot.pow) == (poi, pow)), own[0])
            yield lot._replace(poi=poi, pow=pow, mw=each.mw), part


def legs_by_line(books: Books, congestion: Congestion) -> dict[tuple[str, str], list[Leg]]:
    """Group the legs by participant and TCC."""
    lines: defaultdict[tuple[str, str], list[Leg]] = defaultdict(list)
    unpriced = []
    for leg in legs(books, congestion.term):
        lines[leg.lot.owner, leg.lot.tcc].append(leg)
        if any(None in prices for prices in leg.prices(congestion)):
            unpriced.append(leg.lot)
    require_prices(books, congestion, unpriced)
    return lines


def side_total(line: list[Leg], side: str, congestion: Congestion) -> Fraction:
    return sum((leg.value(each) for leg in line if leg.side == side for each in leg.prices(congestion)), Fraction(0))


def as_decimal(exact: Fraction) -> Decimal:
    return EXACT.divide(exact.numerator, exact.denominator)


def outage_charge(rent_on_award: Fraction, rent_on_partial_outage_tccs: Fraction) -> Decimal:
    """The charge is A - B: the rent on the Incremental TCCs, less that on the Partial Outage ones (19.2.4.10)."""
    return cents(as_decimal(rent_on_award - rent_on_partial_outage_tccs))


def amount(line: list[Leg], congestion: Congestion) -> Decimal:
    """Give what the ISO owes for the line, so a charge is negative."""
    return cents(-outage_charge(side_total(line, "A", congestion), side_total(line, "B", congestion)))


def outage_inputs(books: Books, month: str, after: int) -> Iterator[int]:
    """Any step of an Expansion can change who is liable, and so can its reversal."""
    steps = books.refs(ExpansionEvent)
    yield from (position for position in steps if position > after)
    for undone in steps.keys() - books[Expansions].in_force.keys():
        yield from (each.position for each in books.records(EntryReversed, ref=str(undone), after=after))


def outage_entries(books: Books, so_far: MonthSettlement) -> Iterator[Entry]:
    month, congestion = so_far.month, so_far.congestion
    lines = legs_by_line(books, congestion)
    due = {key: amount(line, congestion) for key, line in lines.items()}
    for difference in differences(books, month, OUTAGE_CHARGE, due):
        line = lines.get((difference.participant, difference.tcc), ())
        causes = {each for leg in line for each in (leg.award.position, leg.outage.position)}
        yield OutageCharged.based_on(difference, postings=(difference.posting(SECTION, causes),))


def lots_charged_for_outages(books: Books, day: date) -> Iterator[Movement]:
    return (leg.lot for leg in legs(books, Term(day, day)))
