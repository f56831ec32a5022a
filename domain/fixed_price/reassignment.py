"""Fixed Price TCCs follow load, with their renewal rights (19.2.3)."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Literal

from domain.auctions.selling import unpledged
from domain.core.actions import Action
from domain.core.books import Books
from domain.core.calendar import Term
from domain.core.errors import require
from domain.core.events import Event, Movement
from domain.core.values import Day, Mw, Name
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


class ReassignLoad(Action):
    """Move a share of a Fixed Price TCC, and of its later terms, to the LSE that acquired load. It becomes TCC/LSE."""

    action: Literal["reassign_load"] = "reassign_load"
    tcc: Name
    to: Name
    load_mw: Mw
    total_load_mw: Mw
    start: Day
    on_behalf_of: Name | None = None

    def decide(self, books: Books) -> Iterator[Event]:
        register = books[FixedPrices]
        first = register.named(self.tcc)
        require_lse(books, self.to, self.on_behalf_of)
        require(self.to != first.participant, f"{self.to} already has {self.tcc}")
        require(self.load_mw <= self.total_load_mw, f"load_mw is more than the total of {self.total_load_mw} MW")
        require(self.start <= first.term.end, f"{self.tcc} ends on {first.term.end}, before the load moves")
        require(not first.surrender, f"{self.tcc} is surrendered; what is left of its term can only be transferred")
        require(first.mw, f"{self.tcc} is void")
        new_set = None
        for award in register.members(register.set_of(first)):
            if not award.surrender and (term := award.term.overlap(Term(self.start, date.max))):
                event = self._reassigned(books, award, term, new_set)
                new_set = event.new_set
                yield event

    def _reassigned(self, books: Books, award: Award, term: Term, new_set: str | None) -> FixedPriceReassigned:
        held_mw, moved = award.mw_on(term.start), tuple[Movement, ...]()
        mw, tcc = reassigned_mw(held_mw, self.load_mw, self.total_load_mw), None
        if mw:
            require_credit(books, self.to, mw * award.price)
            tcc = f"{award.tcc}/{self.to}"
            tcc = books.fresh_name(f"{tcc}/", books.has_tcc) if books.has_tcc(tcc) else tcc
            moved = reassignment(books, award, term, mw, self.to, tcc)
            books.notes.append(f"{mw} MW of {award.tcc} follow the load to {self.to}, as {tcc}")
        else:
            books.notes.append(f"less than one TCC of {award.tcc} would follow the load, so none does (19.2.3)")
        return FixedPriceReassigned(
            tcc=award.tcc,
            participant=award.participant,
            counterparty=self.to,
            on_behalf_of=self.on_behalf_of,
            start=term.start,
            load_mw=self.load_mw,
            total_load_mw=self.total_load_mw,
            held_mw=held_mw,
            mw=mw,
            new_tcc=tcc,
            new_set=new_set or tcc,
            movements=moved,
        )
