"""A Primary Holder follows corrections to the buyer's registration and credit, and an unbundling those to its TCC.

The terms of a sale are inputs. What is decided is whether its election succeeds, and so who holds the MW after it.
A sale of a whole Incremental award names no MW, so its MW follow the award too.
"""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from functools import partial
from typing import Any

from domain.auctions.events import BidCorrected
from domain.core.api import (
    RULEBOOK,
    ZERO,
    Books,
    BooksAsFirstSeen,
    Derived,
    Entry,
    Event,
    Movement,
    Record,
    Refused,
    Term,
    derives,
    span_of,
)
from domain.core.events import Remakable
from domain.core.remaking import made_again, made_again_as_one, place_of
from domain.holdings.events import TccRetired, TccUnbundled
from domain.holdings.kinds import kind_once_sold
from domain.holdings.lots import lots, moving, net, opposites, take, with_current_points
from domain.incremental.portfolios import beyond, common, given_to
from domain.network.state import Points
from domain.participants.events import ParticipantRegistered
from domain.settlement.state import Months
from domain.trading.elections import elected_again, election_with_sale
from domain.trading.events import PrimaryHolderElected, SaleReported
from domain.trading.incremental import peak_mw, transfer_incremental, whole_purchase, whole_sale_of
from domain.trading.state import Titles
from domain.trading.unbundling import unbundled_again


@derives("holder", inputs=(ParticipantRegistered, BidCorrected, Entry))
def primary_holders(books: Books) -> Iterator[Derived]:
    return _with_new_inputs(books, (SaleReported, PrimaryHolderElected))


@derives("unbundling", inputs=(Entry,))
def unbundlings(books: Books) -> Iterator[Derived]:
    return _with_new_inputs(books, (TccUnbundled,))


def _with_new_inputs(books: Books, kinds: tuple[type[Remakable], ...]) -> Iterator[Derived]:
    """One whose days all lie in final months is final too."""
    in_a_purchase: set[int] = set()
    for position, last_input in sorted(books[Titles].inputs.items()):
        record = books.record(position)
        if position in in_a_purchase or not isinstance(record.event, kinds):
            continue
        records = whole_purchase(books, record)
        in_a_purchase.update(each.position for each in records)
        moved = [lot for each in records for lot in books.record(place_of(each)).event.movements]
        term = span_of(lot.term for lot in moved)
        if books[Months].are_final_throughout(term):
            continue
        last_input = max(books[Titles].inputs.get(each.position, last_input) for each in records)
        yield Derived(
            subject=moved[0].tcc,
            scope=f"title {moved[0].tcc}",
            made=place_of(records[0]),
            # A sale that was reported again was decided out of its turn, so it is an input of its own.
            position=records[-1].position - (last_input == records[-1].position),
            term=term,
            inputs_since=partial(_if_later, last_input),
            difference=partial(_difference, books, records),
            refresh=partial(_refresh, books, records),
        )


def _if_later(position: int, after: int) -> list[int]:
    return [position] if position > after else []


def _difference(books: Books, records: Sequence[Record[Any]]) -> str | None:
    if _whole_sale_with_other_mw(books, records):
        return f"event {records[0].position} sold all of an award, of which {records[0].event.seller} had other MW"
    for record in records:
        old, new = record.event, _decided_again(books, records, record)
        changes = net(with_current_points(books[Points], lot) for lot in (*new.movements, *opposites(old.movements)))
        has_other_outcome = isinstance(new, SaleReported) and bool(new.election_failure) != bool(old.election_failure)
        if not (changes or has_other_outcome):
            continue
        if isinstance(old, TccUnbundled):
            return f"event {record.position} would unbundle other MW"
        failure = f", as {new.election_failure}" if isinstance(new, SaleReported) and new.election_failure else ""
        return f"event {record.position} would leave MW with another Primary Holder{failure}"
    return None


def _refresh(books: Books, records: Sequence[Record[Any]], reason: str | None) -> Iterator[Event]:
    why = reason or f"an input of event {records[0].position} was corrected"
    if reports := _whole_sale_with_other_mw(books, records):
        return made_again_as_one(books, records, why, reports)
    return made_again(books, records, why, partial(_decided_again, books, records))


def _whole_sale_with_other_mw(books: Books, records: Sequence[Record[Any]]) -> Sequence[SaleReported]:
    """Give the reports that a sale of a whole award would now have, unless they are of the same MW."""
    if not (action := whole_sale_of(books, records[0].event)):
        return []
    try:
        reports = list(transfer_incremental(action, _TitleAsFirstSeen(books, records[0])))
    except Refused as refusal:
        raise refusal.prefixed(f"event {records[0].position} would fail, so reverse it first: ") from None

    def mw_of(sales: Iterable[SaleReported]) -> list[Movement]:
        return given_to((lot for each in sales for lot in _given_up(books, each)), action.seller)

    return reports if net([*mw_of(reports), *opposites(mw_of(each.event for each in records))]) else []


def _decided_again(books: Books, purchase: Sequence[Record[Any]], record: Record[Any]) -> Remakable:
    old = record.event
    if isinstance(old, SaleReported):
        return _sold_again(books, purchase, record)
    seen = _TitleAsFirstSeen(books, record)
    start: date = old.start or min(lot.start for lot in seen.first.event.movements)
    return unbundled_again(seen, old, start) if isinstance(old, TccUnbundled) else elected_again(seen, old, start)


class _TitleAsFirstSeen(BooksAsFirstSeen):
    """Whatever was decided later took the holdings as this entry left them. Only sales and retirements can be late."""

    def __init__(self, books: Books, record: Record[Any]) -> None:
        super().__init__(books, place_of(record))
        self.at = record.at
        self.notes = []

    def is_dated_before(self, record: Record[Event]) -> bool:
        return isinstance(record.event, SaleReported | TccRetired) and record.at < self.first.at


def _sold_again(books: Books, purchase: Sequence[Record[SaleReported]], record: Record[SaleReported]) -> SaleReported:
    old = record.event
    mw = peak_mw([lot for each in purchase for lot in _given_up(books, each.event)]) if len(purchase) > 1 else old.mw
    seen = _TitleAsFirstSeen(books, purchase[0])
    election = election_with_sale(seen, old.buyer, mw * (old.price or ZERO), old.elected)
    moved: list[Movement] = []
    for lot in _as_now_held(_TitleAsFirstSeen(books, record), _given_up(books, old)):
        moved += moving([lot], owner=old.buyer, primary_holder=election.new_holder, kind=kind_once_sold(lot.kind))
    carries_the_credit = record is min(purchase, key=lambda each: each.event.start)
    credit_used = (election.credit_used if carries_the_credit else ZERO) if old.elected else old.credit_used
    changes = {"election_failure": election.failure, "credit_used": credit_used, "movements": tuple(moved)}
    return old.model_copy(update={**changes, "edition": RULEBOOK})


def _given_up(books: Books, sale: SaleReported) -> list[Movement]:
    return [with_current_points(books[Points], lot.reversed()) for lot in sale.movements if lot.mw < 0]


def _as_now_held(seen: Books, sold: list[Movement]) -> list[Movement]:
    """Give the same MW, with the Primary Holders that they had before the sale. MW that are gone stay as they were."""
    names = dict.fromkeys(lot.tcc for lot in sold)
    term = Term(min(lot.start for lot in sold), date.max)
    running = (lot for tcc in names for lot in lots(seen, tcc=tcc, during=term))
    held = [lot for lot in running if lot.owner == sold[0].owner and lot.mw > 0]
    found = common(sold, held)
    for lacking in beyond(sold, held):
        spare = [
            lot
            for lot in beyond(held, found)
            if (lot.tcc, lot.kind, lot.path) == (lacking.tcc, lacking.kind, lacking.path)
        ]
        taken = take(spare, lacking.mw, lacking.term, lacking.hours)
        found += [*taken, *beyond([lacking], [lot._replace(primary_holder=lacking.primary_holder) for lot in taken])]
    return net(found)
