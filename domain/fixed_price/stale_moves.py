"""MW that stayed behind because they were sold or offered follow the load once they are free again (19.2.3)."""

from collections.abc import Iterator

from domain.auctions.events import AuctionAmended, AuctionClosed, BidWithdrawn, RoundPriced
from domain.core.api import Books, Derived, Entry, Event, Term, any_of, derives, events_since
from domain.fixed_price.awards import Award, Cession
from domain.fixed_price.late_facts import made_again, set_aside
from domain.fixed_price.load_moves import free_lots, moves_from
from domain.fixed_price.state import FixedPrices
from domain.holdings.lots import Slot, movements, slots, take

ENDS_OF_OFFERS = (BidWithdrawn, RoundPriced, AuctionAmended, AuctionClosed)


@derives("move", inputs=(Entry, *ENDS_OF_OFFERS))
def partial_moves(books: Books) -> Iterator[Derived]:
    for award in books[FixedPrices].awards.values():
        for cession in award.ceded:
            event = books.record(cession.position).event
            term = Term(event.start, event.end or award.term.end)
            short = [slot for slot in slots(event.received, term, "all") if slot.mw < event.mw]
            if cession.tcc and short:
                yield _move_of(books, award, cession, cession.tcc, short)


def _move_of(books: Books, award: Award, cession: Cession, new_tcc: str, short: list[Slot]) -> Derived:
    term = Term(short[0].span.start, short[-1].span.end)

    def difference() -> str | None:
        free = free_lots(books, award, term)
        freed = (slot.span for slot in short if take(free, cession.mw, slot.span, slot.hours))
        return next((f"more of {award.tcc} can now follow the load for {span}" for span in freed), None)

    def refresh(reason: str | None) -> Iterator[Event]:
        reason = reason or "MW that had been sold or offered are free to follow the load"
        move = next(each for each in moves_from(books, books[FixedPrices].set_of(award)) if new_tcc in each.new_tccs)
        steps = yield from set_aside(books, award, lambda step: step == move, reason)
        yield from made_again(books, award, steps, reason)

    def changes_of_holder(after: int) -> Iterator[int]:
        return (each.position for each in movements(books, tcc=award.tcc, during=term, after=after))

    return Derived(
        subject=new_tcc,
        scope=f"tcc {award.origin}",
        made=cession.made,
        position=cession.position,
        term=term,
        inputs_since=any_of(changes_of_holder, events_since(books, ENDS_OF_OFFERS)),
        difference=difference,
        refresh=refresh,
    )
