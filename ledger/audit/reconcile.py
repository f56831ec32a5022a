"""An invoice against the ledger's Congestion Rents."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from domain.core.api import counted, require
from domain.core.calendar import Term, month_of, month_term, spell_days
from domain.core.money import NO_CENTS, ZERO
from domain.network.state import Points
from domain.participants.spelling import as_registered
from domain.settlement.congestion import Congestion
from domain.settlement.rents import Rent, earning_lots, rents
from ledger.audit.likely_causes import Guesser, Mismatch
from ledger.inputs.invoices import InvoiceLine
from projections.reporting import Table, View
from projections.reports.months import priced_days

COLUMNS = ("participant", "month", "poi", "pow", "invoiced", "ledger", "difference", "tcc", "likely_cause")


class Item(NamedTuple):
    """An item is what is compared: a contract, or else all of a participant's TCCs on a path."""

    participant: str
    month: str
    poi: str
    pow: str
    tcc: str


@dataclass(frozen=True)
class Reconciliation:
    differences: Table
    notes: list[str]
    """These say how the two sides were compared, and what was not."""


def reconcile(
    view: View, invoice: Sequence[InvoiceLine], participant: str | None = None, month: str | None = None
) -> Reconciliation:
    """Give the items that differ, or that are on one side only.

    Each participant on the invoice is compared in every month from the invoice's first to its last, so that none
    drops out. The ledger's side is live, as in the `rents` report, so a month need not be settled.
    """
    notes: list[str] = []
    lines = [line._replace(participant=as_registered(view.books, line.participant)) for line in invoice]
    participant = participant and as_registered(view.books, participant)
    lines = [line for line in lines if participant in (None, line.participant) and month in (None, line.month)]
    if len(lines) < len(invoice):
        notes.append(f"left out {counted(len(invoice) - len(lines), 'row')} of other participants or months")
    participants = {participant} if participant else {line.participant for line in lines}
    months = [month] if month else _months_spanned(lines)
    require(participants and months, "the invoice has no rows to compare", "missing_data")
    by_contract = _names_contracts(view, lines, notes)

    rows: list[tuple[object, ...]] = []
    absent: set[str] = set()
    for each in months:
        congestion = Congestion(view.books, month_term(each))
        earning = earning_lots(view.books, congestion.term)
        absent |= {lot.primary_holder for lot in earning} - participants
        earned = list(rents(congestion, [lot for lot in earning if lot.primary_holder in participants]))
        own_lines = [line for line in lines if line.month == each]
        rows += _differences(view, congestion, own_lines, earned, by_contract)
        if unpriced := [rent for rent in earned if rent.congestion.missing_hours]:
            notes.append(_missing_prices(congestion, unpriced, view.books[Points].name))
    if absent and not participant:
        notes.append(f"not compared, as they are not on the invoice but held TCCs: {', '.join(sorted(absent))}")
    if not month and (others := _other_months_with_rent(view, participants, months)):
        notes.append(f"not compared, as they are not on the invoice but have prices and TCCs: {', '.join(others)}")

    table = Table("reconcile", COLUMNS, sorted(rows, key=str), view.history.position, view.hash, ("difference",))
    table = table.with_known_totals()
    return Reconciliation(table if by_contract else table.without("tcc"), notes)


def _months_spanned(lines: Sequence[InvoiceLine]) -> list[str]:
    months = [month_term(line.month) for line in lines]
    return [month_of(each.start) for each in Term(min(months).start, max(months).end).months()] if months else []


def _names_contracts(view: View, lines: Sequence[InvoiceLine], notes: list[str]) -> bool:
    """Contracts are compared if every row names one, and the names are the ledger's."""
    named = [line.tcc for line in lines if line.tcc]
    has_paths = all(line.poi and line.pow for line in lines)
    if named and len(named) == len(lines) and (any(map(view.books.has_tcc, named)) or not has_paths):
        return True
    require(has_paths, "each row of the invoice needs its POI and POW, unless every row names its TCC")
    if named:
        why = "some rows name no TCC" if len(named) < len(lines) else "the ledger has none of the invoice's TCC names"
        notes.append(f"compared by path, as {why}; errors on one path can cancel")
    return False


def _differences(
    view: View, congestion: Congestion, lines: Sequence[InvoiceLine], earned: Sequence[Rent], by_contract: bool
) -> Iterator[tuple[object, ...]]:
    points = view.books[Points]
    month = month_of(congestion.term.start)
    runs: defaultdict[Item, list[Rent]] = defaultdict(list)
    paths: dict[str, tuple[str, str]] = {}
    for rent in earned:
        lot = rent.lot
        paths[lot.tcc] = points.name(lot.poi), points.name(lot.pow)
        runs[Item(lot.primary_holder, month, *paths[lot.tcc], lot.tcc if by_contract else "")].append(rent)
    invoiced: defaultdict[Item, Decimal] = defaultdict(lambda: NO_CENTS)
    for line in lines:
        if line.poi and line.pow:
            poi, pow = (points.name(points.find(end) or end) for end in (line.poi, line.pow))
        else:
            poi, pow = paths.get(line.tcc or "", ("", ""))
        invoiced[Item(line.participant, month, poi, pow, line.tcc or "" if by_contract else "")] += line.amount

    guesser = Guesser(view.books, congestion)
    for item in {*invoiced, *runs}:
        on_invoice = invoiced.get(item)
        in_ledger = sum((rent.amount for rent in runs[item]), NO_CENTS) if item in runs else None
        missing_hours = sum(rent.congestion.missing_hours for rent in runs.get(item, ()))
        if missing_hours:
            cause: str | None = _missing_prices(congestion, runs[item], points.name)
        elif on_invoice == in_ledger:
            continue
        elif on_invoice is None:
            cause = "it is not on the invoice"
        elif in_ledger is None:
            cause = "the ledger has no such holding"
        else:
            cause = guesser.likely_cause(Mismatch(on_invoice, in_ledger, runs[item]))
        # A missing price is never zero, so a part of the month's rent is not shown as the whole.
        difference = None if missing_hours else (on_invoice or ZERO) - (in_ledger or ZERO)
        in_ledger = None if missing_hours else in_ledger
        yield item.participant, month, item.poi, item.pow, on_invoice, in_ledger, difference, item.tcc, cause


def _missing_prices(congestion: Congestion, runs: Sequence[Rent], name: Callable[[str], str]) -> str:
    missing_days: defaultdict[str, set[date]] = defaultdict(set)
    for lot in (rent.lot for rent in runs):
        for point in lot.path:
            missing_days[name(point)].update(congestion.missing_days(point, lot.term, lot.hours))
    gaps = (f"on {spell_days(days)} at {point}" for point, days in sorted(missing_days.items()) if days)
    return f"Day-Ahead prices are missing {'; '.join(gaps)}"


def _other_months_with_rent(view: View, participants: set[str], compared: Sequence[str]) -> list[str]:
    others = sorted(priced_days(view).keys() - set(compared))
    return [
        month
        for month in others
        if any(lot.primary_holder in participants for lot in earning_lots(view.books, month_term(month)))
    ]
