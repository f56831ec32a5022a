"""The ways to transfer or assign all of a final award of Incremental TCCs (19.2.4.8)."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from domain.core.api import RULEBOOK, ZERO, Books, Event, Movement, Record, Refused, decides, require
from domain.holdings.grants import valid_term
from domain.holdings.lots import moving, net
from domain.incremental.events import IncrementalAssigned
from domain.incremental.expansion import Award, award_of, expansion_named, is_under_attachment_n
from domain.incremental.portfolios import beyond, during, given_to, seasonal, since
from domain.incremental.transfers import all_or_none, held_by, is_single_path
from domain.trading.actions import AssignIncremental, TransferIncremental
from domain.trading.elections import election_problem, election_with_sale
from domain.trading.events import SecondaryTransferReported
from domain.trading.sales import note_unregistered_buyer, require_known_seller
from domain.trading.state import Titles


def peak_mw(held: Sequence[Movement]) -> Decimal:
    """A price is paid on each path's greatest MW."""
    tccs = {lot.tcc for lot in held}
    return sum((max(lot.mw for lot in held if lot.tcc == tcc) for tcc in tccs), ZERO)


def transferable_award(books: Books, expansion: str, seller: str, buyer: str) -> Award:
    require_known_seller(books, seller)
    require(seller != buyer, f"{seller} is both the seller and the buyer")
    found = expansion_named(books, expansion)
    problem = "the Incremental TCCs of a System Deliverability Upgrade cannot be sold or transferred (19.2.4.11)"
    require(not found.request.deliverability_upgrade, problem, "not_permitted")
    problem = "a temporary award of Incremental TCCs cannot be transferred (19.2.4.8.2)"
    require(list(found.awards) != ["temporary"], problem, "not_permitted")
    return found.award("final")


@decides(TransferIncremental)
def transfer_incremental(action: TransferIncremental, books: Books) -> Iterator[SecondaryTransferReported]:
    seller = action.seller
    award = transferable_award(books, action.expansion, seller, action.buyer)
    term = valid_term(action.start or books.today, action.end or date.max)
    sold = held_by(books, award, seller, term)
    require(sold, f"{seller} owns no Incremental TCCs for {action.expansion} in that term", "insufficient_mw")
    lacking = beyond(given_to(during(award.shares, term), seller), given_to(sold, seller))
    if lacking and not is_single_path(award):
        lot = lacking[0]
        raise Refused(
            f"{all_or_none(award)}, and {seller} lacks {lot.mw} MW of {lot.tcc} from {lot.term} (19.2.4.8.1)",
            code="insufficient_mw",
        )
    note_unregistered_buyer(books, action.buyer)
    value = peak_mw(sold) * (action.price or ZERO)
    election = election_with_sale(books, action.buyer, value, action.primary_holder)
    first = min(sold, key=lambda lot: lot.start)
    for lot in sold:
        yield SecondaryTransferReported.based_on(
            lot,
            seller=seller,
            buyer=action.buyer,
            price=action.price,
            whole_term=(term.start, term.end),
            elected=action.primary_holder,
            election_failure=election.failure,
            # One purchase is reported lot by lot, and ties up its credit once.
            credit_used=election.credit_used if lot is first else ZERO,
            edition=RULEBOOK,
            movements=moving([lot], owner=action.buyer, primary_holder=election.new_holder),
        )


def whole_sale_of(books: Books, report: Event) -> TransferIncremental | None:
    """Give the action that sold all of an award, if the report is of one and the award still stands."""
    if not isinstance(report, SecondaryTransferReported) or not report.whole_term:
        return None
    if not (award := award_of(books, report.movements[0].tcc)):
        return None
    start, end = report.whole_term
    return TransferIncremental(
        expansion=award.expansion.name,
        seller=report.seller,
        buyer=report.buyer,
        start=start,
        end=None if end == date.max else end,
        price=report.price,
        primary_holder=report.elected,
    )


def whole_purchase(books: Books, record: Record[Any]) -> list[Record[Any]]:
    """An award is sold in a run of reports, one for each lot. They are one purchase, with one election."""

    def deal(position: int) -> object:
        each = books.record(position) if position in books[Titles].standing else None
        if (
            each
            and isinstance(sale := each.event, SecondaryTransferReported)
            and sale.movements[0].kind == "incremental"
        ):
            return each.at, sale.seller, sale.buyer, sale.price, sale.elected, sale.election_failure, sale.whole_term
        return position

    first = last = record.position
    while deal(first - 1) == deal(first):
        first -= 1
    while deal(last + 1) == deal(last):
        last += 1
    return [books.record(position) for position in range(first, last + 1)]


@decides(AssignIncremental)
def assign_incremental(action: AssignIncremental, books: Books) -> Iterator[Event]:
    award = transferable_award(books, action.expansion, action.seller, action.buyer)
    start = max(action.start or books.today, award.made.start)
    share = since(award.share_of(action.seller), start)
    require(
        share,
        f"from {start}, {action.seller} has no accepted or assigned share of {action.expansion}",
        "insufficient_mw",
    )
    if action.mw is None:
        require(action.tcc is None and action.winter_mw is None, "tcc and winter_mw need mw")
        assigned = share
    else:
        assigned = _part_assigned(action, award, share, Decimal(action.mw))
    value = peak_mw(assigned) * (action.price or ZERO)
    if problem := election_problem(books, action.buyer, value):
        raise Refused(f"an assignee becomes Primary Holder, but {problem.message} (19.2.4.8.1)", code=problem.code)
    yield IncrementalAssigned.based_on(
        action,
        participant=action.buyer,
        counterparty=action.seller,
        start=start,
        credit_used=max(ZERO, value),
        edition=RULEBOOK,
        attachment_n=is_under_attachment_n(books, award, action.buyer, action.attachment_n),
        movements=tuple(net(moving(assigned, owner=action.buyer, primary_holder=action.buyer))),
    )


def _part_assigned(
    action: AssignIncremental, award: Award, share: list[Movement], summer_mw: Decimal
) -> list[Movement]:
    require(is_single_path(award), f"{all_or_none(award)} (19.2.4.8.1)", "not_permitted")
    is_expander = action.seller == award.expansion.expander
    require(is_expander, "only the Expander may assign a part (19.2.4.8.2)", "not_permitted")
    named = [lot for lot in share if action.tcc in (None, lot.tcc)]
    names = ", ".join(sorted({lot.tcc for lot in share}))
    require(len({lot.tcc for lot in named}) == 1, f"name the tcc to assign, one of {names}")
    whole = named[0]._replace(end=max(lot.end for lot in named))
    winter_mw = summer_mw if action.winter_mw is None else Decimal(action.winter_mw)
    part = seasonal(whole, {"summer": summer_mw, "winter": winter_mw})
    require(part, "an assignment needs more than 0 MW")
    if lacking := beyond(part, named):
        lot = lacking[0]
        raise Refused(f"{action.seller}'s share is {lot.mw} MW short of that from {lot.term}", code="insufficient_mw")
    return part
