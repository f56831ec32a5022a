"""Fixed Price TCCs follow load, with their renewal rights (19.2.3)."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from functools import partial

from domain.auctions.selling import unpledged
from domain.core.action_dates import market_day
from domain.core.api import DAY, RULEBOOK, Books, Event, Movement, Term, decides, require
from domain.fixed_price.actions import ReassignLoad
from domain.fixed_price.awards import Award, annual_payment
from domain.fixed_price.billing import bill, rebilled, settled_years
from domain.fixed_price.events import FixedPriceReassigned
from domain.fixed_price.late_facts import Forfeiture, made_again, set_aside
from domain.fixed_price.purchasers import require_credit, require_lse
from domain.fixed_price.state import FixedPrices
from domain.holdings.lots import least, lots, moving, take


def reassigned_mw(held_mw: Decimal, moved_load_mw: Decimal, total_load_mw: Decimal) -> Decimal:
    """The share that follows transferred load is rounded down to whole TCCs, so less than one moves nothing."""
    return held_mw * moved_load_mw // total_load_mw


@decides(ReassignLoad)
def reassign_load(action: ReassignLoad, books: Books) -> Iterator[Event]:
    register = books[FixedPrices]
    first = register.named(action.tcc)
    require_lse(books, action.to, action.on_behalf_of)
    require(action.to != first.participant, f"{action.to} already has {first.tcc}")
    require(action.load_mw <= action.total_load_mw, f"load_mw is more than the total of {action.total_load_mw} MW")
    require(action.start <= first.term.end, f"{first.tcc} ends on {first.term.end}, before the load moves", "too_late")
    require(first.mw, f"{first.tcc} is void", "wrong_state")
    today = market_day(books)
    reason = f"load moved to {action.to} from {action.start}"
    forfeitures = yield from set_aside(books, first, partial(_comes_after_the_move, action, today), reason)
    problem = f"{first.tcc} is surrendered; what is left of its term can only be transferred"
    require(_term_that_moves(first, action.start), problem, "wrong_state")
    _note_later_moves(books, first, action.start)
    new_set = None
    for award in register.members(register.set_of(first)):
        if term := _term_that_moves(award, action.start):
            event = _reassigned(action, books, award, term, new_set, today)
            new_set = event.new_set
            yield event
            if event.new_tcc:
                yield from _bills_follow(books, award, register.named(event.new_tcc), today, reason)
    yield from made_again(books, forfeitures)


def _comes_after_the_move(action: ReassignLoad, today: date, forfeiture: Forfeiture) -> bool:
    """An LSE defaults only for its own MW, so a later year's default never reaches MW that had left by then."""
    defaulted_in_a_later_year = not forfeiture.elected and forfeiture.year.term.start >= action.start
    return defaulted_in_a_later_year or today <= forfeiture.last_day


def _note_later_moves(books: Books, award: Award, start: date) -> None:
    for later in books[FixedPrices].children(award):
        if later.term.start > start:
            books.notes.append(
                f"the move to {later.tcc} from {later.term.start} was worked out without this earlier one, and keeps "
                f"its {later.mw} MW; if that is now too many, reassign the difference back"
            )


def _term_that_moves(award: Award, start: date) -> Term | None:
    """If the LSE has elected to stop, its MW move only for the years that it kept."""
    last_day = award.surrender.start - DAY if award.surrender else award.term.end
    return award.term.overlap(Term(start, last_day))


def _reassigned(
    action: ReassignLoad, books: Books, award: Award, term: Term, new_set: str | None, today: date
) -> FixedPriceReassigned:
    held_mw = award.mw_on(term.start)
    mw = reassigned_mw(held_mw, action.load_mw, action.total_load_mw)
    new_tcc = None
    moved: tuple[Movement, ...] = ()
    if mw:
        require_credit(books, action.to, annual_payment(mw, award.price))
        new_tcc = _name_for(books, f"{award.tcc}/{action.to}")
        moved = moving(_lots_to_move(books, award, term, mw), tcc=new_tcc, owner=action.to, primary_holder=action.to)
        books.notes.append(f"{mw} MW of {award.tcc} follow the load to {action.to}, as {new_tcc}")
    else:
        books.notes.append(f"less than one TCC of {award.tcc} would follow the load, so none does (19.2.3)")
    return FixedPriceReassigned(
        tcc=award.tcc,
        participant=award.participant,
        counterparty=action.to,
        on_behalf_of=action.on_behalf_of,
        start=term.start,
        end=term.end if term.end < award.term.end else None,
        load_mw=action.load_mw,
        total_load_mw=action.total_load_mw,
        held_mw=held_mw,
        mw=mw,
        new_tcc=new_tcc,
        new_set=new_set or new_tcc,
        movements=moved,
        reported=None if today == books.today else today,
        edition=RULEBOOK,
    )


def _name_for(books: Books, wanted: str) -> str:
    return books.fresh_name(f"{wanted}/", books.has_tcc) if books.has_tcc(wanted) else wanted


def _lots_to_move(books: Books, award: Award, term: Term, mw: Decimal) -> list[Movement]:
    own = [lot for lot in lots(books, tcc=award.tcc, during=term) if lot.owner == award.participant]
    free = unpledged(books, own)
    free_mw, span = least(free, term)
    require(
        free_mw >= mw,
        f"{mw} MW would follow the load, but from {span} {award.participant} has only {free_mw} MW of {award.tcc} "
        "that it has not sold, offered or reassigned (19.2.3)",
        "insufficient_mw",
    )
    return take(free, mw, term)


def _bills_follow(books: Books, old: Award, new: Award, today: date, reason: str) -> Iterator[Event]:
    """Each LSE is billed for its own MW, also in a year that was billed before the move was recorded."""
    fallen_due = []
    for year in new.years:
        old_bill = old.year(year.term.start).bill
        # A bill that was issued early, to take a payment in advance, is no reason to bill the new LSE early.
        if old_bill and year.term.start <= max(today, books.record(old_bill).at.date()):
            fallen_due.append(year)
    yield from rebilled(books, old, reason)
    for year in fallen_due:
        yield bill(new, year)
    yield from settled_years(old)
    for year in old.years:
        if year.final and year.term.start >= new.term.start:
            books.notes.append(f"the charge for {year.term} is final, so it stays with {old.participant} (19.2.3)")
