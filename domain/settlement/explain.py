"""A Congestion Rent, down to its hours and the files that priced them."""

from collections.abc import Iterator
from itertools import groupby

from domain.core.books import Books
from domain.core.calendar import month_term, spell_days
from domain.core.events import Posting
from domain.core.explain import Line, Remark, Review
from domain.core.money import ZERO, dollars
from domain.network.state import Points
from domain.settlement.congestion import Congestion
from domain.settlement.events import DayAheadPricesRecorded, RentSettled
from domain.settlement.rents import Rent, earning_lots, rents


def explain_rent(event: RentSettled, review: Review, posting: Posting | None) -> Iterator[Line]:
    books, term = review.before, month_term(event.month)
    congestion = Congestion(books, term)
    held = [lot for lot in earning_lots(books, term, event.tcc) if lot.primary_holder == event.participant]
    runs = list(rents(congestion, held))
    if not runs:
        yield f"{event.participant} is no longer the Primary Holder of {event.tcc} in any hour of {event.month}."
    else:
        yield "Each hour pays the Primary Holder MW x (congestion at the POW - congestion at the POI)."
    for lot, on_path, _ in runs:
        path = " to ".join(map(books[Points].name, (lot.poi, lot.pow)))
        hours = f"{on_path.priced_hours} {'' if lot.hours == 'all' else lot.hours.replace('_', '-') + ' '}hours"
        product = f"{lot.mw} MW x {dollars(on_path.per_mw)} = {dollars(lot.mw * on_path.per_mw)}"
        yield f"  {path}, {lot.term}, {hours}: {product}"
    yield f"The month's rent, rounded once to the cent, is {dollars(event.total)}."
    if event.settled_before:
        change = dollars(event.total - event.settled_before)
        earlier = books.charges(month=event.month, kind="congestion_rent", participant=event.participant, tcc=event.tcc)
        text = f"{dollars(event.settled_before)} was settled before, so this line is the difference, {change}."
        yield Remark(text, cites=[each.position for each in earlier])
    for run in runs:
        yield from _hours(books, congestion, run)
    yield from _price_files(books, congestion, runs)


def _hours(books: Books, congestion: Congestion, run: Rent) -> Iterator[Line]:
    lot, name = run.lot, books[Points].name
    yield f"{name(lot.pow)} less {name(lot.poi)} in $ a MW, for each day and its hours (NYISO's files flip the sign):"
    hourly = congestion.hourly(lot.poi, lot.pow, lot.term, lot.hours)
    for day, hours in groupby(hourly, lambda each: each.hour.date()):
        priced = [(hour, poi, pow) for hour, poi, pow in hours if poi is not None and pow is not None]
        spreads = [pow - poi for _, poi, pow in priced]
        yield f"  {day} {sum(spreads, ZERO):>9f} = {' '.join(f'{each:+f}' for each in spreads)}"
        for hour, poi, pow in priced:
            product = f"{lot.mw} MW x ({pow:f} - {poi:f}) = {dollars(lot.mw * (pow - poi))}"
            yield Remark(f"  {hour.isoformat(timespec='minutes')}  {product}", detail=True)


def _price_files(books: Books, congestion: Congestion, runs: list[Rent]) -> Iterator[Line]:
    ends = {key for run in runs for end in (run.lot.poi, run.lot.pow) for key in books[Points].all_keys(end)}
    files: dict[tuple[str, str, str | None], dict[int, DayAheadPricesRecorded]] = {}
    for position in sorted({each for run in runs for each in congestion.price_positions(run.lot.term)}):
        prices: DayAheadPricesRecorded = books.record(position).event
        if not ends.isdisjoint(prices.congestion):
            files.setdefault((prices.source, prices.digest, prices.reason), {})[position] = prices
    if files:
        yield "The prices come from these files; where two give the same hour, the later one counts:"
    for (source, digest, reason), recorded in files.items():
        days, correction = (
            spell_days(each.day for each in recorded.values()),
            f", correction: {reason}" if reason else "",
        )
        yield Remark(f"  {days}: {source}, SHA-256 {digest}{correction}", cites=list(recorded))
