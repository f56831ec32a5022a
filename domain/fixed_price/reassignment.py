"""Fixed Price TCCs follow load, with their renewal rights (19.2.3)."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from domain.auctions.selling import unpledged
from domain.core.books import Books
from domain.core.calendar import Term
from domain.core.errors import require
from domain.core.events import Event, Movement
from domain.fixed_price.actions import ReassignLoad
from domain.fixed_price.awards import Award
from domain.fixed_price.events import FixedPriceReassigned
from domain.fixed_price.purchasers import require_credit, require_lse
from domain.fixed_price.state import FixedPrices
from domain.holdings.lots import least, lots, moving, take


def reassigned_mw(held_mw: Decimal, moved_load_mw: Decimal, total_load_mw: Decimal) -> Decimal:
    """Rounded down to whole TCCs, so that less than one moves nothing."""
    return held_mw * moved_load_mw // total_load_mw


def reassignment(books: Books, award: Award, term: Term, mw: Decimal, to: str, tcc: str) -> tuple[Movement, ...]:
    own = [lot for lot in lots(books, tcc=award.tcc, during=term) if lot.owner == award.participant]
    held = unpledged(books, own)
    held_mw, span = least(held, term)
    require(
        held_mw >= mw,
        f"{mw} MW would follow the load, but from {span} {award.participant} has only {held_mw} MW of {award.tcc} "
        "that it has not sold, offered or reassigned (19.2.3)",
    )
    return moving(take(held, mw, term), tcc=tcc, owner=to, primary_holder=to)


def reassign_load(action: ReassignLoad, books: Books) -> Iterator[Event]:
    register = books[FixedPrices]
    first = register.named(action.tcc)
    require_lse(books, action.to, action.on_behalf_of)
    require(action.to != first.participant, f"{action.to} already has {action.tcc}")
    require(action.load_mw <= action.total_load_mw, f"load_mw is more than the total of {action.total_load_mw} MW")
    require(action.start <= first.term.end, f"{action.tcc} ends on {first.term.end}, before the load moves")
    require(not first.surrender, f"{action.tcc} is surrendered; what is left of its term can only be transferred")
    require(first.mw, f"{action.tcc} is void")
    new_set = None
    for award in register.members(register.set_of(first)):
        if not award.surrender and (term := award.term.overlap(Term(action.start, date.max))):
            event = _reassigned(action, books, award, term, new_set)
            new_set = event.new_set
            yield event


def _reassigned(
    action: ReassignLoad, books: Books, award: Award, term: Term, new_set: str | None
) -> FixedPriceReassigned:
    held_mw, moved = award.mw_on(term.start), tuple[Movement, ...]()
    mw, tcc = reassigned_mw(held_mw, action.load_mw, action.total_load_mw), None
    if mw:
        require_credit(books, action.to, mw * award.price)
        tcc = f"{award.tcc}/{action.to}"
        tcc = books.fresh_name(f"{tcc}/", books.has_tcc) if books.has_tcc(tcc) else tcc
        moved = reassignment(books, award, term, mw, action.to, tcc)
        books.notes.append(f"{mw} MW of {award.tcc} follow the load to {action.to}, as {tcc}")
    else:
        books.notes.append(f"less than one TCC of {award.tcc} would follow the load, so none does (19.2.3)")
    return FixedPriceReassigned(
        tcc=award.tcc,
        participant=award.participant,
        counterparty=action.to,
        on_behalf_of=action.on_behalf_of,
        start=term.start,
        load_mw=action.load_mw,
        total_load_mw=action.total_load_mw,
        held_mw=held_mw,
        mw=mw,
        new_tcc=tcc,
        new_set=new_set or tcc,
        movements=moved,
    )
