"""The ways to transfer or assign all of a final award of Incremental TCCs (19.2.4.8)."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from domain.core.books import Books
from domain.core.errors import Refused, require
from domain.core.events import Event, Movement
from domain.core.money import ZERO
from domain.holdings.grants import valid_term
from domain.holdings.lots import moving, net
from domain.incremental.events import IncrementalAssigned
from domain.incremental.expansion import Award, expansion_named
from domain.incremental.parties import is_under_attachment_n
from domain.incremental.portfolios import beyond, during, given_to, seasonal, since
from domain.incremental.transfers import all_or_none, held_by, is_single_path
from domain.participants.state import Participants
from domain.trading.actions import AssignIncremental, TransferIncremental
from domain.trading.elections import election_failure
from domain.trading.events import SecondaryTransferReported
from domain.trading.sales import require_known_seller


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


def transfer_incremental(action: TransferIncremental, books: Books) -> Iterator[Event]:
    award = transferable_award(books, action.expansion, action.seller, action.buyer)
    term = valid_term(action.start or books.today, action.end or date.max)
    sold = held_by(books, award, action.seller, term)
    require(sold, f"{action.seller} owns no Incremental TCCs for {action.expansion} in that term")
    short = beyond(given_to(during(award.shares, term), action.seller), given_to(sold, action.seller))
    if short and not is_single_path(award):
        lacking = f"{short[0].mw} MW of {short[0].tcc} from {short[0].term}"
        raise Refused(f"{all_or_none(award)}, and {action.seller} lacks {lacking} (19.2.4.8.1)")
    if action.buyer not in books[Participants].registered:
        books.notes.append(f"the buyer {action.buyer} is not registered")
    value = peak_mw(sold) * (action.price or ZERO)
    failure = election_failure(books, action.buyer, value) if action.primary_holder else None
    if failure:
        books.notes.append(f"the sale stands, but the Primary Holder does not change: {failure}")
    takeover = {"primary_holder": action.buyer} if action.primary_holder and not failure else {}
    for lot in sold:
        yield SecondaryTransferReported(
            **action.model_dump(include={"seller", "buyer", "price"}),
            **{name: getattr(lot, name) for name in ("poi", "pow", "mw", "start", "end", "hours")},
            elected=action.primary_holder,
            election_failure=failure,
            movements=moving([lot], owner=action.buyer, **takeover),
        )


def assign_incremental(action: AssignIncremental, books: Books) -> Iterator[Event]:
    award = transferable_award(books, action.expansion, action.seller, action.buyer)
    start = max(action.start or books.today, award.made.start)
    share = since(award.share_of(action.seller), start)
    require(share, f"from {start}, {action.seller} has no accepted or assigned share of {action.expansion}")
    require(action.mw is not None or (action.tcc, action.winter_mw) == (None, None), "tcc and winter_mw need mw")
    assigned = share if action.mw is None else _part(action, award, share, Decimal(action.mw))
    if failure := election_failure(books, action.buyer, peak_mw(assigned) * (action.price or ZERO)):
        raise Refused(f"an assignee becomes Primary Holder, but {failure} (19.2.4.8.1)")
    yield IncrementalAssigned(
        **action.model_dump(include={"expansion", "tcc", "mw", "winter_mw", "price"}),
        participant=action.buyer,
        counterparty=action.seller,
        start=start,
        attachment_n=is_under_attachment_n(books, award, action.buyer, action.attachment_n),
        movements=tuple(net(moving(assigned, owner=action.buyer, primary_holder=action.buyer))),
    )


def _part(action: AssignIncremental, award: Award, share: list[Movement], mw: Decimal) -> list[Movement]:
    require(is_single_path(award), f"{all_or_none(award)} (19.2.4.8.1)")
    require(action.seller == award.expansion.expander, "only the Expander may assign a part (19.2.4.8.2)")
    own = [lot for lot in share if action.tcc in (None, lot.tcc)]
    names = ", ".join(sorted({lot.tcc for lot in share}))
    require(len({lot.tcc for lot in own}) == 1, f"name the tcc to assign, one of {names}")
    whole = own[0]._replace(end=max(lot.end for lot in own))
    part = seasonal(whole, {"summer": mw, "winter": mw if action.winter_mw is None else Decimal(action.winter_mw)})
    require(part, "an assignment needs more than 0 MW")
    if short := beyond(part, own):
        raise Refused(f"{action.seller}'s share is {short[0].mw} MW short of that from {short[0].term}")
    return part
