"""The limits on transferring a final award, and the ways to transfer or assign all of it (19.2.4.8)."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import Literal

from domain.core.actions import Action
from domain.core.books import Books
from domain.core.calendar import Term
from domain.core.errors import Refused, require
from domain.core.events import Event, Movement
from domain.core.money import ZERO
from domain.core.values import Day, Name, Price
from domain.holdings.grants import valid_term
from domain.holdings.kinds import Channel
from domain.holdings.lots import lots, moving, net
from domain.holdings.sales import SecondaryTransferReported, election_failure, require_known_seller
from domain.holdings.selling import part_sale_bars, sale_bars
from domain.incremental.determination import WholeMw
from domain.incremental.events import IncrementalAssigned
from domain.incremental.expansion import Award, award_of, expansion_named
from domain.incremental.parties import is_under_attachment_n
from domain.incremental.portfolios import beyond, during, given_to, seasonal, since
from domain.participants.register import Participants


def is_single_path(award: Award) -> bool:
    """The units of one Generator count as one point (19.2.4.8.2)."""
    current = award.expansion.points.current
    generator = {current(unit): units for units in award.made.generator_units for unit in units}
    paths = (award.expansion.path_of(each) for each in award.made.quantities if each.mw)
    return len({tuple(generator.get(point, point) for point in path) for path in paths}) == 1


def held_by(books: Books, award: Award, owner: str, term: Term) -> list[Movement]:
    return [lot for tcc in award.made.tccs for lot in lots(books, tcc=tcc, during=term) if lot.owner == owner]


def peak_mw(held: Sequence[Movement]) -> Decimal:
    return sum((max(lot.mw for lot in held if lot.tcc == tcc) for tcc in {lot.tcc for lot in held}), ZERO)


def all_or_none(award: Award) -> str:
    return f"the award for {award.expansion.name} has several paths, which are transferred all together or not at all"


@sale_bars.add
def _several_paths_go_together(books: Books, lot: Movement, channel: Channel) -> Iterator[str]:
    award = award_of(books, lot.tcc) if lot.kind == "incremental" and channel != "auction" else None
    if award and not is_single_path(award):
        yield f"{all_or_none(award)}: use transfer_incremental (19.2.4.8.1)"


@part_sale_bars.add
def _only_the_expander_sells_a_part(books: Books, sold: Sequence[Movement], channel: Channel) -> Iterator[str]:
    for tcc, seller in dict.fromkeys((lot.tcc, lot.owner) for lot in sold if lot.kind == "incremental"):
        if channel != "auction" and (award := award_of(books, tcc)):
            part = [lot for lot in sold if lot.tcc in award.made.tccs]
            held = held_by(books, award, seller, Term(min(lot.start for lot in part), max(lot.end for lot in part)))
            is_expander = all(lot.primary_holder == seller == award.expansion.expander for lot in part)
            if not is_expander and beyond(held, part):
                yield (
                    f"only the Expander, as Primary Holder, may transfer a part of the Incremental TCCs for "
                    f"{award.expansion.name}; {seller} may transfer all of its own (19.2.4.8)"
                )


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
