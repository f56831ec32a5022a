"""Direct Sales and the secondary market (2000 edition, 6.0 and 7.0)."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from domain.auctions.credit import free_credit
from domain.auctions.selling import owned, take_for_sale
from domain.auctions.state import Auctions
from domain.core.api import (
    RULEBOOK,
    ZERO,
    Books,
    Event,
    Message,
    Movement,
    Problem,
    Refused,
    Term,
    decides,
    require,
)
from domain.core.errors import causes_in_pieces, did_you_mean, require_none
from domain.fixed_price.payments import last_day_paid_for
from domain.holdings.events import TccUnbundled
from domain.holdings.grants import valid_term
from domain.holdings.kinds import KINDS, Channel, kind_once_sold
from domain.holdings.lots import movements, moving
from domain.incremental.transfers import only_the_expander_sells_a_part
from domain.network.state import Points
from domain.participants.state import Participants
from domain.trading.actions import DirectSale, Sale, Transfer
from domain.trading.elections import election_with_sale
from domain.trading.events import DirectSaleMade, SaleReported, SecondaryTransferReported


@decides(DirectSale)
def direct_sale(action: DirectSale, books: Books) -> Iterator[Event]:
    rule = "only a Transmission Owner makes a Direct Sale (2000 edition, 7.0)"
    books[Participants].named(action.seller, "transmission_owner", rule)
    yield _sale(action, books, "direct_sale", DirectSaleMade)


@decides(Transfer)
def transfer(action: Transfer, books: Books) -> Iterator[Event]:
    require_known_seller(books, action.seller)
    yield _sale(action, books, "transfer", SecondaryTransferReported)


def require_known_seller(books: Books, seller: str) -> None:
    """A buyer need not register to own a TCC, and so need not register to sell it on."""
    if seller not in books[Participants].registered and not books.latest(SaleReported, counterparty=seller):
        books[Participants].named(seller)


def note_unregistered_buyer(books: Books, buyer: str) -> None:
    registered = books[Participants].registered
    if buyer not in registered:
        books.notes.append(Message(f"the buyer {buyer} is not registered", did_you_mean(buyer, registered)))


def no_direct_sale_before_the_transitional_auction(books: Books, lot: Movement, channel: Channel) -> Iterator[str]:
    if channel != "direct_sale":
        return
    for auction in books[Auctions].by_name.values():
        if auction.opened.kind == "transitional" and not all(each.result for each in auction.rounds.values()):
            yield f"there are no Direct Sales until the Transitional Auction {auction.name} clears (2000 edition, 8.2)"


def _sale(action: Sale, books: Books, channel: Channel, reported_as: type[SaleReported]) -> SaleReported:
    require(action.seller != action.buyer, f"{action.seller} is both the seller and the buyer")
    poi, pow = books[Points].path(action.poi, action.pow)
    held = owned(books, action.seller, (poi, pow), action.tcc)
    try:
        # What the action does not give is taken from the seller's oldest TCC.
        oldest = _oldest_running_lot(action, books, held, channel)
        term = _term_to_sell(action, books, held, oldest.tcc)
        valid_term(term.start, term.end)
        hours = action.hours or oldest.hours
        sold = take_for_sale(books, action.seller, held, action.mw, term, hours, channel)
    except Refused as refusal:
        ways_on = _unbundled_since(books, action.seller, (poi, pow)) if refusal.code == "insufficient_mw" else ()
        raise Refused(*causes_in_pieces(refusal), *(Problem(refusal.code, each) for each in ways_on)) from None
    require_none(only_the_expander_sells_a_part(books, sold), "not_permitted")
    for tcc in sorted({lot.tcc for lot in sold}):
        problem = f"the sale draws on TCCs with different terms, such as {tcc}: give start and end, or name a tcc"
        require(_term_to_sell(action, books, held, tcc) == term, problem)
    note_unregistered_buyer(books, action.buyer)

    value = action.mw * (action.price or ZERO)
    election = election_with_sale(books, action.buyer, value, action.primary_holder)
    credit_used = election.credit_used
    if channel == "direct_sale" and not action.primary_holder:
        credit_used = _credit_for_unelected_sale(books, action.buyer, value)
    moved: list[Movement] = []
    for lot in sold:
        moved += moving([lot], owner=action.buyer, primary_holder=election.new_holder, kind=kind_once_sold(lot.kind))
    return reported_as.based_on(
        action,
        poi=poi,
        pow=pow,
        start=term.start,
        end=term.end,
        hours=hours,
        elected=action.primary_holder,
        election_failure=election.failure,
        credit_used=credit_used,
        edition=RULEBOOK,
        movements=tuple(moved),
    )


def _unbundled_since(books: Books, owner: str, path: tuple[str, str]) -> Iterator[str]:
    """Name the way to report a sale of MW that were unbundled on or after its date."""
    given_up = (each for each in movements(books, path=path) if each.movement.owner == owner and each.movement.mw < 0)
    for record in map(books.record, dict.fromkeys(each.position for each in given_up)):
        is_later = isinstance(record.event, TccUnbundled) and record.at >= books.at
        if is_later and not books.reversal_of(record.position):
            yield (
                f"event {record.position} has since unbundled {record.event.tcc}: in one batch, reverse that, "
                "report the sale, and unbundle again"
            )


def _credit_for_unelected_sale(books: Books, buyer: str, value: Decimal) -> Decimal:
    """The seller reports the sale, so it may use up the buyer's free credit, but not that of the buyer's open bids."""
    if buyer not in books[Participants].registered:
        return ZERO
    return max(ZERO, min(value, free_credit(books, buyer)))


def _oldest_running_lot(action: Sale, books: Books, held: Sequence[Movement], channel: Channel) -> Movement:
    """Give the oldest lot that has days left to sell, and prefer one that this channel may sell."""
    holds_no_mw = f"{action.seller} holds no MW" + (f" of {action.tcc}" if action.tcc else "")
    require(held, f"{holds_no_mw} from {action.poi} to {action.pow}", "insufficient_mw")
    if action.start and action.end:
        valid_term(action.start, action.end)
    first_day = action.start or books.today
    running = [lot for lot in held if lot.end >= first_day and (action.end is None or lot.start <= action.end)]
    if not running:
        hint = "" if action.start else "; to report a past sale, give `at` or `start`"
        raise Refused(f"{holds_no_mw} on that path from {first_day} on{hint}", code="insufficient_mw")
    saleable = [lot for lot in running if channel in KINDS[lot.kind].channels]
    return (saleable or running)[0]


def _term_to_sell(action: Sale, books: Books, held: Sequence[Movement], tcc: str) -> Term:
    """Unless the action says otherwise, a sale is of all the days of the TCC that are left and paid for."""
    running = [lot for lot in held if lot.tcc == tcc and lot.end >= (action.start or books.today)]
    start = action.start or max(books.today, min(lot.start for lot in running))
    if action.end:
        return Term(start, action.end)
    end = max(lot.end for lot in running)
    paid_through = min(last_day_paid_for(books, running[0]), default=end)
    if start <= paid_through < end:
        books.notes.append(f"the sale of {tcc} ends on {paid_through}, the last day that is paid for (19.2.3)")
        return Term(start, paid_through)
    return Term(start, end)
