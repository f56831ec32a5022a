"""The ways to transfer or assign all of a final award of Incremental TCCs (19.2.4.8)."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import Literal

from domain.core.actions import Action
from domain.core.books import Books
from domain.core.errors import Refused, require
from domain.core.events import Event, Movement
from domain.core.money import ZERO
from domain.core.values import Day, Name, Price
from domain.holdings.grants import valid_term
from domain.holdings.lots import moving, net
from domain.incremental.actions import WholeMw
from domain.incremental.events import IncrementalAssigned
from domain.incremental.expansion import Award, expansion_named
from domain.incremental.parties import is_under_attachment_n
from domain.incremental.portfolios import beyond, during, given_to, seasonal, since
from domain.incremental.transfers import all_or_none, held_by, is_single_path
from domain.participants.state import Participants
from domain.trading.events import SecondaryTransferReported
from domain.trading.sales import election_failure, require_known_seller


def peak_mw(held: Sequence[Movement]) -> Decimal:
    return sum((max(lot.mw for lot in held if lot.tcc == tcc) for tcc in {lot.tcc for lot in held}), ZERO)


def transferable_award(books: Books, expansion: str, seller: str, buyer: str) -> Award:
    require_known_seller(books, seller)
    require(seller != buyer, f"{seller} is both the seller and the buyer")
    found = expansion_named(books, expansion)
    require(
        not found.request.deliverability_upgrade,
        "the Incremental TCCs of a System Deliverability Upgrade cannot be sold or transferred (19.2.4.11)",
    )
    require(
        list(found.awards) != ["temporary"], "a temporary award of Incremental TCCs cannot be transferred (19.2.4.8.2)"
    )
    return found.award("final")


class TransferIncremental(Action):
    """Report a secondary-market sale of every path of a final award. The Expander still pays the outage charges."""

    party_field = "seller"

    action: Literal["transfer_incremental"] = "transfer_incremental"
    expansion: Name
    seller: Name
    buyer: Name
    start: Day | None = None
    end: Day | None = None
    price: Price | None = None
    primary_holder: bool = False

    def decide(self, books: Books) -> Iterator[Event]:
        award = transferable_award(books, self.expansion, self.seller, self.buyer)
        term = valid_term(self.start or books.today, self.end or date.max)
        sold = held_by(books, award, self.seller, term)
        require(sold, f"{self.seller} owns no Incremental TCCs for {self.expansion} in that term")
        short = beyond(given_to(during(award.shares, term), self.seller), given_to(sold, self.seller))
        if short and not is_single_path(award):
            lacking = f"{short[0].mw} MW of {short[0].tcc} from {short[0].term}"
            raise Refused(f"{all_or_none(award)}, and {self.seller} lacks {lacking} (19.2.4.8.1)")
        if self.buyer not in books[Participants].registered:
            books.notes.append(f"the buyer {self.buyer} is not registered")
        value = peak_mw(sold) * (self.price or ZERO)
        failure = election_failure(books, self.buyer, value) if self.primary_holder else None
        if failure:
            books.notes.append(f"the sale stands, but the Primary Holder does not change: {failure}")
        takeover = {"primary_holder": self.buyer} if self.primary_holder and not failure else {}
        for lot in sold:
            yield SecondaryTransferReported(
                **self.model_dump(include={"seller", "buyer", "price"}),
                **{name: getattr(lot, name) for name in ("poi", "pow", "mw", "start", "end", "hours")},
                elected=self.primary_holder,
                election_failure=failure,
                movements=moving([lot], owner=self.buyer, **takeover),
            )


class AssignIncremental(Action):
    """Assign a final award for good, with its outage charges and its option to terminate. `mw` assigns a part."""

    action: Literal["assign_incremental"] = "assign_incremental"
    expansion: Name
    seller: Name
    buyer: Name
    start: Day | None = None
    mw: WholeMw | None = None
    winter_mw: WholeMw | None = None
    tcc: Name | None = None
    price: Price | None = None
    attachment_n: bool | None = None

    def decide(self, books: Books) -> Iterator[Event]:
        award = transferable_award(books, self.expansion, self.seller, self.buyer)
        start = max(self.start or books.today, award.made.start)
        share = since(award.share_of(self.seller), start)
        require(share, f"from {start}, {self.seller} has no accepted or assigned share of {self.expansion}")
        require(self.mw is not None or (self.tcc, self.winter_mw) == (None, None), "tcc and winter_mw need mw")
        assigned = share if self.mw is None else self._part(award, share, Decimal(self.mw))
        if failure := election_failure(books, self.buyer, peak_mw(assigned) * (self.price or ZERO)):
            raise Refused(f"an assignee becomes Primary Holder, but {failure} (19.2.4.8.1)")
        yield IncrementalAssigned(
            **self.model_dump(include={"expansion", "tcc", "mw", "winter_mw", "price"}),
            participant=self.buyer,
            counterparty=self.seller,
            start=start,
            attachment_n=is_under_attachment_n(books, award, self.buyer, self.attachment_n),
            movements=tuple(net(moving(assigned, owner=self.buyer, primary_holder=self.buyer))),
        )

    def _part(self, award: Award, share: list[Movement], mw: Decimal) -> list[Movement]:
        require(is_single_path(award), f"{all_or_none(award)} (19.2.4.8.1)")
        require(self.seller == award.expansion.expander, "only the Expander may assign a part (19.2.4.8.2)")
        own = [lot for lot in share if self.tcc in (None, lot.tcc)]
        names = ", ".join(sorted({lot.tcc for lot in share}))
        require(len({lot.tcc for lot in own}) == 1, f"name the tcc to assign, one of {names}")
        whole = own[0]._replace(end=max(lot.end for lot in own))
        part = seasonal(whole, {"summer": mw, "winter": mw if self.winter_mw is None else Decimal(self.winter_mw)})
        require(part, "an assignment needs more than 0 MW")
        if short := beyond(part, own):
            raise Refused(f"{self.seller}'s share is {short[0].mw} MW short of that from {short[0].term}")
        return part
