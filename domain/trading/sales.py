"""Direct Sales, the secondary market and the Primary Holder election (2000 edition, 6.0 and 7.0)."""

from collections.abc import Iterator, Sequence

from domain.auctions.selling import owned, take_for_sale
from domain.auctions.state import Auctions
from domain.core.books import Books
from domain.core.calendar import Hours, Term
from domain.core.errors import Refused, did_you_mean, require
from domain.core.events import Event, Movement
from domain.core.money import ZERO
from domain.fixed_price.payments import last_day_paid_for
from domain.holdings.grants import valid_term
from domain.holdings.kinds import FIXED, KINDS, Channel, kind_once_sold
from domain.holdings.lots import moving
from domain.incremental.transfers import only_the_expander_sells_a_part
from domain.network.state import Points
from domain.participants.state import Participants
from domain.trading.actions import Sale
from domain.trading.elections import election_failure
from domain.trading.events import DirectSaleMade, SaleReported, SecondaryTransferReported


def require_known_seller(books: Books, seller: str) -> None:
    """A buyer need not register to own a TCC, and so need not register to sell it on."""
    if seller not in books[Participants].registered and not books.latest(SaleReported, counterparty=seller):
        books[Participants].named(seller)


def no_direct_sale_before_the_transitional_auction(books: Books, lot: Movement, channel: Channel) -> Iterator[str]:
    for auction in books[Auctions].by_name.values() if channel == "direct_sale" else ():
        if auction.opened.kind == "transitional" and not all(each.result for each in auction.rounds.values()):
            yield f"there are no Direct Sales until the Transitional Auction {auction.name} clears (2000 edition, 8.2)"


def direct_sale(action: Sale, books: Books) -> Iterator[Event]:
    return _sell(action, books, "direct_sale", DirectSaleMade)


def transfer(action: Sale, books: Books) -> Iterator[Event]:
    return _sell(action, books, "transfer", SecondaryTransferReported)


def _sell(action: Sale, books: Books, channel: Channel, reported_as: type[SaleReported]) -> Iterator[Event]:
    participants = books[Participants]
    if channel == "direct_sale":
        rule = "only a Transmission Owner makes a Direct Sale (2000 edition, 7.0)"
        participants.named(action.seller, "transmission_owner", rule)
    else:
        require_known_seller(books, action.seller)
    require(action.seller != action.buyer, f"{action.seller} is both the seller and the buyer")
    poi, pow = books[Points].path(action.poi, action.pow)
    held = owned(books, action.seller, (poi, pow), action.tcc)
    term, hours = _term_and_hours(action, books, held, channel)
    sold = take_for_sale(books, action.seller, held, action.mw, term, hours, channel)
    if problems := list(only_the_expander_sells_a_part(books, sold)):
        raise Refused(*problems)
    for tcc in {lot.tcc for lot in sold}:
        require(
            _left_of(action, books, held, tcc) == term,
            f"the sale draws on TCCs with different terms, such as {tcc}: give start and end, or name a tcc",
        )
    if action.buyer not in participants.registered:
        hint = did_you_mean(action.buyer, participants.registered)
        books.notes.append(f"the buyer {action.buyer} is not registered{hint}")
    if any(lot.kind not in FIXED for lot in sold):
        books.notes.append("auctions hold no room for ETCNL, and this sale was not tested: `feasibility` does that")
    failure = (
        election_failure(books, action.buyer, action.mw * (action.price or ZERO)) if action.primary_holder else None
    )
    if failure:
        books.notes.append(f"the sale stands, but the Primary Holder does not change: {failure}")
    takeover = {"primary_holder": action.buyer} if action.primary_holder and not failure else {}
    yield reported_as(
        seller=action.seller,
        buyer=action.buyer,
        poi=poi,
        pow=pow,
        mw=action.mw,
        start=term.start,
        end=term.end,
        hours=hours,
        price=action.price,
        elected=action.primary_holder,
        election_failure=failure,
        movements=tuple(
            each
            for lot in sold
            for each in moving([lot], owner=action.buyer, kind=kind_once_sold(lot.kind), **takeover)
        ),
    )


def _term_and_hours(action: Sale, books: Books, held: Sequence[Movement], channel: Channel) -> tuple[Term, Hours]:
    """What is not given is taken from the seller's oldest TCC that is still running."""
    named = f" of {action.tcc}" if action.tcc else ""
    require(held, f"{action.seller} holds no MW{named} from {action.poi} to {action.pow}")
    first_day = action.start or books.today
    if action.start and action.end:
        valid_term(action.start, action.end)
    running = [lot for lot in held if lot.end >= first_day and lot.start <= (action.end or lot.start)]
    if not running:
        hint = "" if action.start else "; to report a past sale, give `at` or `start`"
        raise Refused(f"{action.seller} holds no MW{named} on that path from {first_day} on{hint}")
    oldest = min(running, key=lambda lot: channel not in KINDS[lot.kind].channels)
    return valid_term(*_left_of(action, books, held, oldest.tcc)), action.hours or oldest.hours


def _left_of(action: Sale, books: Books, held: Sequence[Movement], tcc: str) -> Term:
    own = [lot for lot in held if lot.tcc == tcc and lot.end >= (action.start or books.today)]
    start = action.start or max(books.today, min(lot.start for lot in own))
    if action.end:
        return Term(start, action.end)
    end = max(lot.end for lot in own)
    if start <= (paid := min(last_day_paid_for(books, own[0]), default=end)) < end:
        books.notes.append(f"the sale of {tcc} ends on {paid}, the last day that is paid for (19.2.3)")
        end = paid
    return Term(start, end)
