"""Refusing a batch that leaves a law broken. If it is a correction, the refusal names a step that works (law 6)."""

from collections.abc import Iterator

from domain.auctions.events import RoundPriced
from domain.core.api import Books, Problem, Refused
from domain.core.breaches import Breach, still_standing
from domain.core.catching_up import caught_up
from domain.core.errors import causes_in_pieces

CATCH_UP = "catch_up makes the later decisions again: add it to the same batch, after this correction"
EXITS = (
    "reverse what stands in the way, in the same batch; if that is final, leave a stale decision as it is with "
    "let_stand, or end the MW of days that are not final with retire"
)
TOO_LATE_TO_HOLD = (
    "withdraw_bid the orders for those days, or leave such awards out of record_round, and then hold the round; "
    "or, if no round has cleared, amend_auction with `cancel`"
)


def broken_laws(books: Books, start: int) -> Iterator[tuple[Breach, Refused]]:
    """Give the breaches for which the events after a position must be refused, and forget all of them."""
    breaches, books.breaches = books.breaches, []
    if not breaches:
        return
    if not any(books.rules.is_correction(books, each) for each in books.records_after(start)):
        yield from ((each, _with_way_to_close(books, each)) for each in breaches)
    elif standing := list(still_standing(books, breaches)):
        is_cured = not any(still_standing(caught_up(books).books, breaches))
        for breach, refusal in standing:
            yield breach, Refused(*causes_in_pieces(refusal), Problem(refusal.code, CATCH_UP if is_cured else EXITS))


def _with_way_to_close(books: Books, breach: Breach) -> Refused:
    """A month can become final before a round for its days is held. That round's auction must still be able to end."""
    own = breach.records(books)
    if breach.refusal.code == "final" and any(isinstance(each.event, RoundPriced) for each in own):
        return Refused(*causes_in_pieces(breach.refusal), Problem("final", TOO_LATE_TO_HOLD))
    return breach.refusal


def require_lawful(books: Books, start: int) -> None:
    for _, refusal in broken_laws(books, start):
        raise refusal
