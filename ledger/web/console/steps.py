"""The steps that a page offers. Each leads to an action's form, filled in as far as the page knows."""

from typing import NamedTuple

from domain.registry import RULES, action_types
from ledger.web.access.auctions import AuctionStage
from ledger.web.console.recording.catalogue import may_take
from ledger.web.console.screens import Screen
from ledger.web.console.words import title


class StepLink(NamedTuple):
    label: str
    url: str
    is_next: bool = False
    """It moves the work on, where others only may be needed."""


class Steps(list[StepLink]):
    """It keeps only the steps that the user may take."""

    def __init__(self, screen: Screen, **known: object) -> None:
        super().__init__()
        self._screen = screen
        self._known = known

    def offer(self, action: str, label: str = "", is_next: bool = False, **fields: object) -> None:
        kind = action_types()[action]
        if self._screen.may_write and may_take(self._screen.identity, kind):
            given = {name: value for name, value in (self._known | fields).items() if name in kind.model_fields}
            self._add(label or title(action), f"/actions/{action}", is_next, given)

    def offer_upload(self, kind: str, label: str, **fields: object) -> None:
        if self._screen.may_write and (self._screen.staff or kind == "bids"):
            self._add(label, f"/uploads/{kind}", False, fields)

    def _add(self, label: str, path: str, is_next: bool, fields: dict[str, object]) -> None:
        self.append(StepLink(label, self._screen.url(path, **fields, back=self._screen.here()), is_next))


def auction_steps(screen: Screen, auction: AuctionStage, round: str | None = None) -> Steps:
    """With a round, give the steps of that round alone."""
    steps = Steps(screen, auction=auction.name, round=round)
    open_rounds = [each for each in auction.open_rounds if round in (None, each)]
    for name in (each for each in auction.next_rounds if each in open_rounds):
        if auction.has_network:
            steps.offer("clear_round", f"Clear round {name}", True, round=name)
        else:
            steps.offer("record_round", f"Record the results of round {name}", True, round=name)
    if open_rounds:
        only_round = open_rounds[0] if len(open_rounds) == 1 else None
        steps.offer("bid", "Enter a bid", not screen.staff, round=only_round)
        steps.offer_upload("bids", "Upload bids", auction=auction.name, round=only_round)
        steps.offer("offer", "Offer TCCs", round=only_round)
        steps.offer("release", "Release TCCs")
        steps.offer("withdraw_bid", "Withdraw a bid", round=only_round)
    if round is None and not auction.final:
        steps.offer("amend_auction", "Amend the auction")
    if auction.status == "cleared":
        steps.offer("close_auction", "Close the auction", True)
    if auction.status == "closed" and auction.disputes_until:
        if screen.reader.now <= auction.disputes_until:
            steps.offer("open_dispute", "Open a dispute")
        if screen.reader.now >= auction.disputes_until and not has_open_dispute(screen, "auction", auction.name):
            steps.offer("finalize_auction", "Finalize the auction", True)
    if round is None or round in auction.priced_rounds:
        offer_corrections(steps, auction, round)
    return steps


def offer_corrections(steps: Steps, auction: AuctionStage, round: str | None = None) -> None:
    if auction.final or not auction.priced_rounds:
        return
    round = round or (auction.priced_rounds[0] if len(auction.priced_rounds) == 1 else None)
    steps.offer("correct_round_prices", "Correct prices", round=round)
    if not auction.has_network:
        steps.offer("correct_recorded_round", "Correct the results", round=round)
        return
    steps.offer("correct_bid", "Correct a bid", round=round)
    waiting = next((each for each in auction.rounds_to_rerun if round in (None, each)), None)
    steps.offer("rerun_round", "Rerun a round", waiting is not None, round=waiting or round)


def month_steps(screen: Screen, month: str, status: str, is_priced: bool) -> Steps:
    steps = Steps(screen, month=month)
    if status == "final":
        return steps
    if status == "settled" and not has_open_dispute(screen, "month", month):
        steps.offer("finalize_month", "Finalize the month", True)
    elif status != "settled" and is_priced:
        steps.offer("settle_month", "Settle again" if status == "changed" else "Settle the month", True)
    steps.offer_upload("prices", "Upload prices")
    steps.offer("record_congestion_revenue")
    steps.offer("open_dispute", "Open a dispute")
    return steps


def stale_steps(screen: Screen, kind: str | None = None, subject: str | None = None) -> Steps:
    """With no kind and no subject, give the steps for all that is stale."""
    steps = Steps(screen, kind=kind, subject=subject)
    steps.offer("catch_up", "Bring up to date", True)
    if not any(each.kind == kind and each.is_arithmetic for each in RULES.derivations):
        steps.offer("let_stand", "Let it stand" if subject else "Let one stand")
    return steps


def has_open_dispute(screen: Screen, column: str, subject: str) -> bool:
    return subject in screen.report("disputes").only("status", "open").cells(column)
