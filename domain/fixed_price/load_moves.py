"""A move of load, and the Fixed Price TCCs, bills and renewal rights that follow it (19.2.3)."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from operator import attrgetter

from domain.auctions.selling import unpledged
from domain.core.api import (
    DAY,
    RULEBOOK,
    Books,
    BooksAsFirstSeen,
    EntryReversed,
    Event,
    Movement,
    Record,
    Term,
    counts_for,
    require,
)
from domain.fixed_price.awards import Award, TccSet, annual_payment
from domain.fixed_price.billing import bill, rebilled
from domain.fixed_price.events import FixedPriceReassigned
from domain.fixed_price.purchasers import require_credit
from domain.fixed_price.state import FixedPrices
from domain.holdings.lots import least, lots, moving, take


@dataclass(frozen=True, kw_only=True)
class Move:
    """A move is what the ISO was told. The MW that follow it depend on what the old LSE holds by its `start`."""

    tccs: tuple[str, ...]
    """These are the old LSE's terms that it reaches."""
    to: str
    on_behalf_of: str | None
    start: date
    load_mw: Decimal
    total_load_mw: Decimal
    reported: date
    recorded: tuple[Record[FixedPriceReassigned], ...] = ()
    """If it is in force, these are its events, one for each term."""

    @property
    def position(self) -> int:
        return self.recorded[0].position

    @property
    def new_tccs(self) -> list[str]:
        return [each.event.new_tcc for each in self.recorded if each.event.new_tcc]


def reassigned_mw(held_mw: Decimal, moved_load_mw: Decimal, total_load_mw: Decimal) -> Decimal:
    """The share that follows transferred load is rounded down to whole TCCs, so less than one moves nothing."""
    return held_mw * moved_load_mw // total_load_mw


def moves_from(books: Books, tcc_set: TccSet) -> list[Move]:
    """Give the moves in force that took load from a set's LSE."""
    awards = books[FixedPrices].awards
    groups: list[list[Record[FixedPriceReassigned]]] = []
    for position in sorted(each.position for tcc in tcc_set.tccs for each in awards[tcc].ceded):
        record = books.record(position)
        if groups and _reaches_a_later_term(groups[-1][-1], record, awards[record.event.tcc]):
            groups[-1].append(record)
        else:
            groups.append([record])
    return list(map(_move_of, groups))


def _reaches_a_later_term(
    earlier: Record[FixedPriceReassigned], later: Record[FixedPriceReassigned], award: Award
) -> bool:
    same_load = attrgetter("at", "event.counterparty", "event.load_mw", "event.total_load_mw")
    is_next_term = earlier.event.tcc != award.tcc and earlier.event.start < later.event.start == award.term.start
    return is_next_term and same_load(earlier) == same_load(later)


def _move_of(records: list[Record[FixedPriceReassigned]]) -> Move:
    first = records[0].event
    return Move(
        tccs=tuple(each.event.tcc for each in records),
        to=first.counterparty,
        on_behalf_of=first.on_behalf_of,
        start=first.start,
        load_mw=first.load_mw,
        total_load_mw=first.total_load_mw,
        reported=first.reported or records[0].at.date(),
        recorded=tuple(records),
    )


def term_that_moves(award: Award, start: date) -> Term | None:
    """If the LSE has elected to stop, its MW move only for the years that it kept."""
    last_day = award.surrender.start - DAY if award.surrender else award.term.end
    return award.term.overlap(Term(start, last_day))


def moved(books: Books, move: Move, reserved: Collection[str], reason: str) -> Iterator[Event]:
    """Move the MW of each term. The `reserved` awards are void only until their own moves are made again."""
    register = books[FixedPrices]
    earlier = {each.event.tcc: each for each in move.recorded}
    new_set = None
    for award in map(register.named, move.tccs):
        if term := term_that_moves(award, move.start):
            event = _reassigned(books, move, award, term, earlier.get(award.tcc), reserved)
            new_set = new_set or event.new_tcc
            if void := register.awards.get(event.new_tcc or ""):
                # The award is used again, without the years that the move no longer reaches.
                dropped = [year for year in void.years if not term.covers(year.term) or year.assumed_after]
                yield from rebilled(books, void, reason, years=dropped)
            yield event.model_copy(update={"new_set": new_set})
            if event.new_tcc:
                yield from _billed_if_due(books, award, register.named(event.new_tcc), move.reported)


def _reassigned(
    books: Books,
    move: Move,
    award: Award,
    term: Term,
    earlier: Record[FixedPriceReassigned] | None,
    reserved: Collection[str],
) -> FixedPriceReassigned:
    held_mw = award.mw_on(term.start)
    mw = reassigned_mw(held_mw, move.load_mw, move.total_load_mw)
    new_tcc = None
    movements: tuple[Movement, ...] = ()
    if mw:
        if not earlier or mw > earlier.event.mw:
            require_credit(books, move.to, annual_payment(mw, award.price))
        new_tcc = (earlier and earlier.event.new_tcc) or _name_for(books, award, move.to, reserved)
        lots_taken = _lots_to_move(books, award, term, mw)
        movements = moving(lots_taken, tcc=new_tcc, owner=move.to, primary_holder=move.to)
        books.notes.append(f"{mw} MW of {award.tcc} follow the load to {move.to}, as {new_tcc}")
    else:
        books.notes.append(f"less than one TCC of {award.tcc} would follow the load, so none does (19.2.3)")
    return FixedPriceReassigned.based_on(
        move,
        tcc=award.tcc,
        participant=award.participant,
        counterparty=move.to,
        start=term.start,
        end=term.end if term.end < award.term.end else None,
        held_mw=held_mw,
        mw=mw,
        new_tcc=new_tcc,
        movements=movements,
        reported=None if move.reported == books.today else move.reported,
        edition=RULEBOOK,
        replaces=earlier and (earlier.event.replaces or earlier.position),
    )


def left_void(books: Books, award: Award, to: str) -> list[Award]:
    """Give the awards that an LSE had from this one by moves that have been reversed."""
    return [each for each in books[FixedPrices].children(award) if each.participant == to and not each.mw]


def _name_for(books: Books, award: Award, to: str, reserved: Collection[str]) -> str:
    """A move that takes the place of a reversed one takes its name, so the new LSE's payments carry over."""
    for void in left_void(books, award, to):
        if void.tcc not in reserved:
            return void.tcc

    def is_taken(name: str) -> bool:
        return books.has_tcc(name) or name in books[FixedPrices].awards

    wanted = f"{award.tcc}/{to}"
    return books.fresh_name(f"{wanted}/", is_taken) if is_taken(wanted) else wanted


def free_lots(books: Books, award: Award, term: Term) -> list[Movement]:
    """Give the MW that the award's LSE has neither sold nor offered."""
    own = [lot for lot in lots(books, tcc=award.tcc, during=term) if lot.owner == award.participant]
    return [lot for lot in unpledged(books, own) if lot.mw > 0]


def _lots_to_move(books: Books, award: Award, term: Term, mw: Decimal) -> list[Movement]:
    """Days that were already sold stay sold, and the rest move."""
    taken = take(free_lots(books, award, term), mw, term)
    fewest_mw, span = least(taken, term)
    if fewest_mw < mw:
        books.notes.append(f"what is sold or offered of {award.tcc} stays so, and only {fewest_mw} MW move for {span}")
    return taken


def _billed_if_due(books: Books, old: Award, new: Award, reported: date) -> Iterator[Event]:
    """Each LSE is billed for its own MW, also in a year that was billed before the move was recorded."""
    for year in new.years:
        old_bill = old.year(year.term.start).bill
        # A bill that was issued early, to take a payment in advance, is no reason to bill the new LSE early.
        today = min(reported, books.today)
        if old_bill and year.mw and not year.bill and year.term.start <= max(today, books.record(old_bill).at.date()):
            yield bill(new, year)
    for year in old.years:
        if year.final and year.term.start >= new.term.start:
            books.notes.append(f"the charge for {year.term} is final, so it stays with {old.participant} (19.2.3)")


def move_reversed(books: Books, move: Move, reason: str) -> Iterator[Event]:
    register = books[FixedPrices]
    for record in reversed(move.recorded):
        if record.event.new_tcc:
            _require_open_years(register.named(record.event.tcc), register.named(record.event.new_tcc))
        yield EntryReversed.of(record, reason)


def _require_open_years(old: Award, new: Award) -> None:
    moved_years = {each.term for each in new.years}
    for award in (old, new):
        for year in (each for each in award.years if each.term in moved_years):
            problem = f"the charge of {award.tcc} for {year.term} is paid and final, and this would change it (19.2.3)"
            require(not year.final, f"{problem}: reverse the payment first, and record it again afterwards", "final")


@counts_for(FixedPriceReassigned)
def moves_keep_their_place(record: Record[FixedPriceReassigned], seen: BooksAsFirstSeen) -> bool:
    first = record.event.replaces
    return seen.counts(first) if first else seen.is_dated_before(record)
