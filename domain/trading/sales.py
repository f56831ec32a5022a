"""Direct Sales, the secondary market and the Primary Holder election (2000 edition, 6.0 and 7.0)."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import ClassVar, Literal

from domain.auctions.credit import Credit
from domain.auctions.selling import owned, take_for_sale, unpledged
from domain.auctions.state import Auctions
from domain.core.actions import Action
from domain.core.books import Books
from domain.core.calendar import Hours, Term
from domain.core.errors import Refused, did_you_mean, require
from domain.core.events import Event, Movement
from domain.core.money import ZERO, dollars
from domain.core.values import Day, Mw, Name, Price
from domain.fixed_price.payments import last_day_paid_for
from domain.holdings.grants import valid_term
from domain.holdings.kinds import FIXED, KINDS, Channel, kind_once_sold
from domain.holdings.lots import lots, moving, net
from domain.incremental.transfers import only_the_expander_sells_a_part
from domain.network.state import Points
from domain.participants.state import Participants
from domain.trading.events import DirectSaleMade, PrimaryHolderElected, SaleReported, SecondaryTransferReported


def election_failure(books: Books, buyer: str, value: Decimal) -> str | None:
    """Why the buyer may not become Primary Holder, if it may not."""
    registered = books[Participants].registered.get(buyer)
    if registered is None:
        return f"{buyer} is not registered"
    if not registered.signed_statement:
        return f"{buyer} has not signed the statement that it is able and willing to pay"
    if value > (free := books[Credit].free(registered)):
        return f"the purchase is worth {dollars(value)}, but {buyer} has only {dollars(free)} of free credit"
    return None


def require_known_seller(books: Books, seller: str) -> None:
    """A buyer need not register to own a TCC, and so need not register to sell it on."""
    if seller not in books[Participants].registered and not books.latest(SaleReported, counterparty=seller):
        books[Participants].named(seller)


def no_direct_sale_before_the_transitional_auction(books: Books, lot: Movement, channel: Channel) -> Iterator[str]:
    for auction in books[Auctions].by_name.values() if channel == "direct_sale" else ():
        if auction.opened.kind == "transitional" and not all(each.result for each in auction.rounds.values()):
            yield f"there are no Direct Sales until the Transitional Auction {auction.name} clears (2000 edition, 8.2)"


class Sale(Action):
    party_field = "seller"
    channel: ClassVar[Channel]
    reported_as: ClassVar[type[SaleReported]]

    seller: Name
    buyer: Name
    poi: Name
    pow: Name
    mw: Mw
    start: Day | None = None
    end: Day | None = None
    hours: Hours | None = None
    tcc: Name | None = None
    price: Price | None = None
    primary_holder: bool = False

    def decide(self, books: Books) -> Iterator[Event]:
        participants = books[Participants]
        if self.channel == "direct_sale":
            rule = "only a Transmission Owner makes a Direct Sale (2000 edition, 7.0)"
            participants.named(self.seller, "transmission_owner", rule)
        else:
            require_known_seller(books, self.seller)
        require(self.seller != self.buyer, f"{self.seller} is both the seller and the buyer")
        poi, pow = books[Points].path(self.poi, self.pow)
        held = owned(books, self.seller, (poi, pow), self.tcc)
        term, hours = self._term_and_hours(books, held)
        sold = take_for_sale(books, self.seller, held, self.mw, term, hours, self.channel)
        if problems := list(only_the_expander_sells_a_part(books, sold)):
            raise Refused(*problems)
        for tcc in {lot.tcc for lot in sold}:
            require(
                self._left_of(books, held, tcc) == term,
                f"the sale draws on TCCs with different terms, such as {tcc}: give start and end, or name a tcc",
            )
        if self.buyer not in participants.registered:
            hint = did_you_mean(self.buyer, participants.registered)
            books.notes.append(f"the buyer {self.buyer} is not registered{hint}")
        if any(lot.kind not in FIXED for lot in sold):
            books.notes.append("auctions hold no room for ETCNL, and this sale was not tested: `feasibility` does that")
        failure = election_failure(books, self.buyer, self.mw * (self.price or ZERO)) if self.primary_holder else None
        if failure:
            books.notes.append(f"the sale stands, but the Primary Holder does not change: {failure}")
        takeover = {"primary_holder": self.buyer} if self.primary_holder and not failure else {}
        yield self.reported_as(
            seller=self.seller,
            buyer=self.buyer,
            poi=poi,
            pow=pow,
            mw=self.mw,
            start=term.start,
            end=term.end,
            hours=hours,
            price=self.price,
            elected=self.primary_holder,
            election_failure=failure,
            movements=tuple(
                each
                for lot in sold
                for each in moving([lot], owner=self.buyer, kind=kind_once_sold(lot.kind), **takeover)
            ),
        )

    def _term_and_hours(self, books: Books, held: Sequence[Movement]) -> tuple[Term, Hours]:
        """What is not given is taken from the seller's oldest TCC that is still running."""
        named = f" of {self.tcc}" if self.tcc else ""
        require(held, f"{self.seller} holds no MW{named} from {self.poi} to {self.pow}")
        first_day = self.start or books.today
        if self.start and self.end:
            valid_term(self.start, self.end)
        running = [lot for lot in held if lot.end >= first_day and lot.start <= (self.end or lot.start)]
        if not running:
            hint = "" if self.start else "; to report a past sale, give `at` or `start`"
            raise Refused(f"{self.seller} holds no MW{named} on that path from {first_day} on{hint}")
        oldest = min(running, key=lambda lot: self.channel not in KINDS[lot.kind].channels)
        return valid_term(*self._left_of(books, held, oldest.tcc)), self.hours or oldest.hours

    def _left_of(self, books: Books, held: Sequence[Movement], tcc: str) -> Term:
        own = [lot for lot in held if lot.tcc == tcc and lot.end >= (self.start or books.today)]
        start = self.start or max(books.today, min(lot.start for lot in own))
        if self.end:
            return Term(start, self.end)
        end = max(lot.end for lot in own)
        if start <= (paid := min(last_day_paid_for(books, own[0]), default=end)) < end:
            books.notes.append(f"the sale of {tcc} ends on {paid}, the last day that is paid for (19.2.3)")
            end = paid
        return Term(start, end)


class DirectSale(Sale):
    """A Transmission Owner sells directly. `primary_holder` is the buyer's election; `price` is per MW."""

    channel = "direct_sale"
    reported_as = DirectSaleMade

    action: Literal["direct_sale"] = "direct_sale"


class Transfer(Sale):
    """Report a sale in the secondary market. `primary_holder` is the buyer's election; `price` is per MW."""

    channel = "transfer"
    reported_as = SecondaryTransferReported

    action: Literal["transfer"] = "transfer"


class ElectPrimaryHolder(Action):
    """An owner takes over as Primary Holder after its purchase, from `start` (by default, the day of `at`)."""

    party_field = "owner"

    action: Literal["elect_primary_holder"] = "elect_primary_holder"
    owner: Name
    tcc: Name
    start: Day | None = None

    def decide(self, books: Books) -> Iterator[Event]:
        books[Participants].named(self.owner)
        first_day = self.start or books.today
        held = lots(books, tcc=self.tcc, during=Term(first_day, date.max))
        waiting = unpledged(books, [lot for lot in held if lot.owner == self.owner != lot.primary_holder])
        require(waiting, f"from {first_day}, {self.owner} owns no MW of {self.tcc} that have another Primary Holder")
        sales = books.records(SaleReported, counterparty=self.owner)
        bought = [each.event for each in sales if any(lot.tcc == self.tcc for lot in each.event.movements)]
        price = max((sale.price or ZERO for sale in bought), default=ZERO)
        if failure := election_failure(books, self.owner, price * max(lot.mw for lot in waiting)):
            raise Refused(f"{failure} (2000 edition, 7.0)")
        moved = net(moving(waiting, primary_holder=self.owner))
        yield PrimaryHolderElected(tcc=self.tcc, participant=self.owner, movements=tuple(moved))
