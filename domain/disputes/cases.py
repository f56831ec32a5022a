"""Challenges to an auction's awards or a Fixed Price award, and the finality that follows them (19.9.6)."""

from collections.abc import Iterator

from domain.auctions.events import AuctionFinalized
from domain.auctions.state import Auctions
from domain.core.books import Books
from domain.core.errors import Refused, require, unknown
from domain.core.events import Event
from domain.disputes.actions import FinalizeAuction, OpenDispute, ResolveDispute
from domain.disputes.events import DisputeOpened, DisputeResolved
from domain.disputes.fixed_price import fixed_price_window
from domain.disputes.state import Disputes
from domain.disputes.windows import DisputeWindow, auction_window, require_no_open_dispute
from domain.participants.state import Participants


def open_dispute(action: OpenDispute, books: Books) -> Iterator[Event]:
    require((action.auction is None) != (action.tcc is None), "give either an auction or a tcc")
    require(action.dispute not in books[Disputes].by_name, f"there is already a dispute named {action.dispute!r}")
    books[Participants].named(action.participant)
    window, subject = _window(action, books), action.auction or action.tcc
    require(not window.final, f"{subject} is final, and can no longer be disputed (19.9.6)")
    require(
        window.opens.date() <= books.today and books.at <= window.until,
        f"the dispute period runs from {window.opens:%Y-%m-%d} to {window.until:%Y-%m-%d %H:%M} (19.9.6)",
    )
    yield DisputeOpened(**action.own_fields())


def _window(action: OpenDispute, books: Books) -> DisputeWindow:
    if action.auction:
        return auction_window(books[Auctions].named(action.auction))
    for window in fixed_price_window(books, action.tcc or "", action.participant):
        return window
    raise Refused(f"{action.tcc!r} is no Fixed Price award; to dispute an auction's award, name the auction")


def resolve_dispute(action: ResolveDispute, books: Books) -> Iterator[Event]:
    disputes = books[Disputes].by_name
    if action.dispute not in disputes:
        raise unknown("dispute", action.dispute, disputes)
    require(not disputes[action.dispute].resolved, f"dispute {action.dispute} is already resolved")
    yield DisputeResolved(**{**dict(disputes[action.dispute].opened), "reason": action.reason}, outcome=action.outcome)


def finalize_auction(action: FinalizeAuction, books: Books) -> Iterator[Event]:
    auction = books[Auctions].named(action.auction)
    require(not auction.final, f"auction {action.auction} is already final")
    until = auction_window(auction).until
    require(books.at >= until, f"the dispute period of {action.auction} runs until {until:%Y-%m-%d %H:%M} (19.9.6)")
    require_no_open_dispute(books, auction=action.auction)
    for name, each in auction.rounds.items():
        require(not each.awaits_rerun, f"a bid in round {name} was corrected after it cleared: rerun_round first")
    yield AuctionFinalized(auction=action.auction)
