"""A final month keeps its rents (19.9.6)."""

from collections.abc import Iterator, Sequence

from domain.core.api import Books, Message, Movement, Party, Problem
from domain.core.calendar import month_term
from domain.settlement.rents import by_primary_holder
from domain.settlement.state import Months


def final_months_keep_their_rents(books: Books, moved: Sequence[Movement]) -> Iterator[Problem]:
    final_months = {month: month_term(month) for month in sorted(books[Months].final)}
    if not final_months:
        return
    for lot in by_primary_holder(moved):
        for month, term in final_months.items():
            if lot.term.overlap(term):
                rent = Message(Party(lot.primary_holder), f"'s rent on {lot.tcc} in it")
                yield Problem("final", Message(f"{month} is final, and this would change ", rent, " (19.9.6)"))
                return
