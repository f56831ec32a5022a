"""A Congestion Rent by day, and in detail down to its hours and the files that priced them."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from domain.core.api import ZERO, Books, Line, Movement, Posting, Record, Remark, Review, counted, dollars, explains
from domain.core.calendar import month_term, spell_days
from domain.core.charges import CONGESTION_RENT
from domain.core.explain import HourWorking
from domain.core.messages import Message, Piece
from domain.network.state import Points
from domain.settlement.congestion import Congestion
from domain.settlement.events import DayAheadPricesRecorded, RentSettled, has_prices
from domain.settlement.rents import Rent, congestion_rent, earning_lots, rents

HOUR_WORDS = {"all": "hours", "on_peak": "on-peak hours", "off_peak": "off-peak hours"}


class PriceFile(NamedTuple):
    source: str
    digest: str
    reason: str | None


@explains(RentSettled)
def explain_rent(event: RentSettled, review: Review, posting: Posting | None) -> Iterator[Line]:
    books = review.before
    term = month_term(event.month)
    congestion = Congestion(books, term)
    held = [lot for lot in earning_lots(books, term, event.tcc) if lot.primary_holder == event.participant]
    runs = list(rents(congestion, held))
    if runs:
        yield "Each hour pays the Primary Holder MW x (congestion at the POW - congestion at the POI)."
    else:
        yield f"{event.participant} is no longer the Primary Holder of {event.tcc} in any hour of {event.month}."
    for run in runs:
        yield _product(books[Points], run)
    yield f"The month's rent, rounded once to the cent, is {dollars(event.total)}."
    if event.settled_before:
        yield _resettlement(books, event)
    for run in runs:
        yield from _days(books[Points], congestion, run.lot)
    yield from _price_files(books, congestion, runs)


def _product(points: Points, run: Rent) -> str:
    lot = run.lot
    path = f"{points.name(lot.poi)} to {points.name(lot.pow)}"
    hours = f"{run.congestion.priced_hours} {HOUR_WORDS[lot.hours]}"
    rent = congestion_rent(lot.mw, run.congestion)
    return f"  {path}, {lot.term}, {hours}: {lot.mw} MW x {dollars(run.congestion.per_mw)} = {dollars(rent)}"


def _resettlement(books: Books, event: RentSettled) -> Remark:
    change = dollars(event.total - event.settled_before)
    earlier = books.charges(month=event.month, kind=CONGESTION_RENT.name, participant=event.participant, tcc=event.tcc)
    text = f"{dollars(event.settled_before)} was settled before, so this line is the difference, {change}."
    return Remark(text, cites=[each.position for each in earlier])


def _days(points: Points, congestion: Congestion, lot: Movement) -> Iterator[Line]:
    """Give each day's total, and as details its hours."""
    ends = f"{points.name(lot.pow)} less {points.name(lot.poi)}"
    path = f"{points.name(lot.poi)} to {points.name(lot.pow)}"
    yield Remark(f"{path}, day by day:", hours=())
    yield Remark(f"{ends} in $ a MW, for each day and its hours (NYISO's files flip the sign):", detail=True, hours=())
    hourly = congestion.hourly(lot.poi, lot.pow, lot.term, lot.hours)
    for day, hours in groupby(hourly, lambda each: each.hour.date()):
        spreads = []
        details = []
        for prices in hours:
            if prices.poi is None or prices.pow is None:
                continue
            spread = prices.pow - prices.poi
            spreads.append(spread)
            product = f"{lot.mw} MW x ({prices.pow:f} - {prices.poi:f}) = {dollars(lot.mw * spread)}"
            working = HourWorking(prices.hour, path, lot.mw, prices.poi, prices.pow, lot.mw * spread)
            text = f"  {prices.hour.isoformat(timespec='minutes')}  {product}"
            details.append(Remark(text, detail=True, hours=[working]))
        per_mw = sum(spreads, ZERO)
        total = f"{lot.mw} MW x {dollars(per_mw)} = {dollars(lot.mw * per_mw)}"
        yield Remark(f"  {day}, {counted(len(spreads), 'hour')}: {total}", hours=())
        yield Remark(f"  {day} {per_mw:>9f} = {' '.join(f'{each:+f}' for each in spreads)}", detail=True, hours=())
        yield from details


def _price_files(books: Books, congestion: Congestion, runs: list[Rent]) -> Iterator[Line]:
    ends = {key for run in runs for end in run.lot.path for key in books[Points].all_keys(end)}
    positions = {position for run in runs for position in congestion.price_positions(run.lot.term)}
    files: defaultdict[PriceFile, list[Record[DayAheadPricesRecorded]]] = defaultdict(list)
    for record in map(books.record, sorted(positions)):
        prices = record.event
        if any(has_prices(prices.congestion.get(end, [])) for end in ends):
            files[PriceFile(prices.source, prices.digest, prices.reason)].append(record)
    if files:
        yield f"The prices come from {counted(len(files), 'file')}. The details give each hour, and each file's digest."
        yield Remark(
            "The prices come from these files; where two give the same hour, the later one counts:", detail=True
        )
    for file, records in files.items():
        days = spell_days(each.event.day for each in records)
        if file.reason:
            yield Message(f"  {days}: {file.source}, a correction", Piece(f": {file.reason}"))
        text = f"  {days}: {file.source}, SHA-256 {file.digest}"
        yield Remark(text, cites=[each.position for each in records], detail=True)
