"""The ISO buys rights back and ends them, as it did after the oversale of 2004 (2009 edition, deleted section 11.0)."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from domain.auctions.opening import check_shares
from domain.auctions.selling import unpledged
from domain.core.api import DAY, Books, Event, Movement, Posting, Term, cents, decides, require, span_of, split
from domain.core.charges import RETIREMENT
from domain.fixed_price.payments import last_day_paid_for
from domain.holdings.events import TccRetired
from domain.holdings.grants import valid_term
from domain.holdings.legs import Legs, lots_with_legs
from domain.holdings.lots import net, opposites, slots
from domain.network.choice import networks_for, points_on
from domain.participants.state import Participants
from domain.trading.actions import Retire

SECTION = "2009 edition, deleted section 11.0"


def retirement_payment(mw: Decimal, price: Decimal) -> Decimal:
    """The price is for one MW throughout the days that are retired."""
    return cents(mw * price)


@decides(Retire)
def retire(action: Retire, books: Books) -> Iterator[Event]:
    books[Participants].named(action.holder)
    check_shares(books, action.funded_by)
    held = _held(action, books)
    term = _term(action, books, held)
    ended = _ended(action, books, held, term)
    _require_known_flow(books, action.tcc)
    yield TccRetired.based_on(
        action,
        participant=action.holder,
        start=term.start,
        end=term.end,
        movements=tuple(opposites(ended)),
        postings=tuple(_postings(action)),
    )


def _held(action: Retire, books: Books) -> list[Movement]:
    days = valid_term(action.start, action.end) if action.start and action.end else None
    days = days or Term(action.start or books.today, action.end or date.max)
    running = lots_with_legs(books, action.tcc, days) if days.start <= days.end else []
    held = [lot for lot in running if lot.owner == action.holder and lot.mw > 0]
    hint = "" if action.start else "; for past days, give `start`"
    problem = f"{action.holder} owns no MW of a TCC named {action.tcc!r} from {days.start} on{hint}"
    require(held, problem, "insufficient_mw")
    return held


def _term(action: Retire, books: Books, held: Sequence[Movement]) -> Term:
    """A Fixed Price TCC is bought back, as it is sold, only for days that are paid for. So its bills all stand."""
    left = span_of(lot.term for lot in held)
    term = Term(action.start or left.start, action.end or left.end)
    paid_through = min(last_day_paid_for(books, held[0]), default=date.max)
    if term.end <= paid_through:
        return term
    require(
        term.start <= paid_through and not action.end,
        f"{action.tcc} is not paid for from {paid_through + DAY}, and is retired only for days that are: record the "
        "payment with pay_fixed_price, or give up the later years with surrender_fixed_price (19.2.3)",
        "not_permitted",
    )
    books.notes.append(f"the retirement of {action.tcc} ends on {paid_through}, the last day that is paid for (19.2.3)")
    return Term(term.start, paid_through)


def _ended(action: Retire, books: Books, held: Sequence[Movement], term: Term) -> list[Movement]:
    """Take the MW in each class of hour in which the holder has the right."""
    hours = held[0].hours if len({lot.hours for lot in held}) == 1 else "all"
    legs = books[Legs]
    free = [lot for lot in unpledged(books, held) if lot.mw > 0]
    hint = "" if free == held else "; withdraw_bid frees those that are on offer"
    ended: list[Movement] = []
    for slot in slots(free, term, hours):
        free_mw = legs.whole_mw(action.tcc, slot)
        problem = f"{action.holder} has only {free_mw} MW of {action.tcc} from {slot.span}, not {action.mw} MW{hint}"
        require(free_mw >= action.mw, problem, "insufficient_mw")
        ended += legs.take_whole(action.tcc, slot, action.mw)
    return net(ended)


def _require_known_flow(books: Books, tcc: str) -> None:
    """The other legs would be left to inject at a point that no feasibility test can place."""
    origin, networks = books[Legs].origin_of(tcc), networks_for(books)
    if origin != tcc and networks:
        require(
            points_on(books, networks) >= set(books[Legs].path_of(books, tcc)),
            f"{tcc} is a leg through a point that the network does not have, so it has no flow of its own: transfer "
            f"the legs to one holder, and retire {origin} (19.9.7)",
            "missing_data",
        )


def _postings(action: Retire) -> Iterator[Posting]:
    amount = retirement_payment(action.mw, action.price)
    if not amount:
        return
    require(action.funded_by, "give funded_by, the shares of those who pay for the retirement")
    yield Posting.of(RETIREMENT, action.holder, amount, SECTION, tcc=action.tcc, quantity=action.mw, price=action.price)
    for funder, share in split(-amount, action.funded_by).items():
        if share:
            yield Posting.of(RETIREMENT, funder, share, SECTION, tcc=action.tcc)
