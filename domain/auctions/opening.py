"""Opening an auction: its rounds, and the rules that their plan must keep."""

import re
from collections import Counter
from collections.abc import Iterator
from decimal import Decimal
from itertools import combinations

from domain.auctions.actions import OpenAuction, PlannedRound
from domain.auctions.events import AuctionOpened, RoundPlan
from domain.auctions.state import CENTRALIZED, Auction, Auctions, new_auction
from domain.core.books import Books
from domain.core.calendar import CLASSES, DAY, capability_period, share_hours
from domain.core.errors import Refused, require, unknown
from domain.core.events import Event
from domain.core.money import ZERO
from domain.core.values import MONTH
from domain.holdings.grants import valid_term
from domain.network.state import NetworkPoints, Points
from domain.participants.state import Participants

# Lets three rounds of 33.333 percent, or three shares of 0.33333, make a whole.
PERCENT_TOLERANCE = Decimal("0.011")


def open_auction(action: OpenAuction, books: Books) -> Iterator[Event]:
    require(action.auction not in books[Auctions].by_name, f"there is already an auction named {action.auction!r}")
    check_shares(books, action.revenue_shares)
    opened = AuctionOpened(
        **action.model_dump(exclude={"action", "at", "key", "rounds", "network", "prohibited"}),
        rounds=tuple(_plan(action, each) for each in action.rounds),
        networks={} if action.network is None else networks_named(books, action.network),
        prohibited=tuple(books[Points].path(poi, pow) for poi, pow in action.prohibited),
    )
    auction = new_auction(opened, books.position + 1, books.at)
    if problems := [*_round_problems(auction), *_share_problems(auction), *_sub_auction_problems(auction)]:
        raise Refused(*problems)
    yield opened


def _plan(action: OpenAuction, planned: PlannedRound) -> RoundPlan:
    valid_term(planned.start, planned.end)
    whole = planned.percent is None and action.kind not in CENTRALIZED
    return RoundPlan(**{**dict(planned), **({"percent": Decimal(100)} if whole else {})})


def networks_named(books: Books, network: str | dict[str, str]) -> dict[str, str]:
    """By season, and by month where one differs."""
    networks = dict.fromkeys(("summer", "winter"), network) if isinstance(network, str) else network
    require(
        {each for each in networks if not re.match(MONTH, each)} == {"summer", "winter"},
        "network takes one name, or names for summer and winter and perhaps for months such as 2017-12",
    )
    for name in networks.values():
        if name not in books[NetworkPoints].by_network:
            raise unknown("network", name, books[NetworkPoints].by_network)
    return networks


def check_shares(books: Books, shares: dict[str, Decimal]) -> None:
    """Shares are fractions of 1, percents, or whole-number weights. Anything else is likely a slip."""
    for owner in shares:
        if "transmission_owner" not in books[Participants].named(owner).roles:
            books.notes.append(f"{owner} has a revenue share, but is not registered as a Transmission Owner")
    total = sum(shares.values(), ZERO)
    whole = min(abs(total * 100 - 100), abs(total - 100)) <= PERCENT_TOLERANCE
    weights = total > 0 and all(share == int(share) for share in shares.values())
    require(not shares or whole or weights, f"the revenue shares total {total}, not 1")


def _round_problems(auction: Auction) -> Iterator[str]:
    kind, plans = auction.opened.kind, auction.opened.rounds
    for name, count in Counter(plan.round for plan in plans).items():
        if count > 1:
            yield f"{count} rounds are named {name!r}"
    for plan in plans:
        if plan.stage == 2 and kind not in CENTRALIZED:
            yield f"round {plan.round}: a {kind} auction has no Stage 2 (2000 edition, 9.1)"
        elif plan.stage == 2 and plan.percent is not None:
            yield f"round {plan.round}: a Stage 2 round has no percent, as its scaling factor is 1"
        elif plan.stage == 1 and not plan.percent:
            yield f"round {plan.round}: a Stage 1 round needs a percent above zero"
        if kind == "balance_of_period" and not plan.start.day == (plan.end + DAY).day == 1:
            yield f"round {plan.round}: a Balance-of-Period auction sells whole months (19.9.4)"
        if kind == "end_state" and plan.term != (capability_period(plan.start).start, capability_period(plan.end).end):
            yield f"round {plan.round}: an End-State auction sells whole Capability Periods (2000 edition, 8.5)"
    if kind in ("reconfiguration", "transitional") and any(
        share_hours(a.hours, b.hours) for a, b in combinations(plans, 2)
    ):
        yield f"a {kind} auction has a single round (19.9.1.3; 2000 edition, 8.2)"


def _share_problems(auction: Auction) -> Iterator[str]:
    opened = auction.opened
    totals = {
        sum((percent for _, percent in steps), ZERO) for hours in CLASSES["all"] if (steps := auction.steps(hours))
    }
    for total in sorted(totals):
        if abs(total - 100) > PERCENT_TOLERANCE:
            yield f"the percents of Stage 1 total {total}, not 100 (2000 edition, 9.1)"
    if (opened.reservation_cap_percent or 0) > 5:
        yield "the Capacity Reservation Cap is at most 5 percent (2009 edition, 5.3)"
    if opened.fixed_price_percent > 5:
        yield "the Non-Historic Fixed Price share is at most 5 percent (19.2.2)"
    if opened.fixed_price_after not in (None, *(name for name, _ in auction.steps("all"))):
        yield f"fixed_price_after names {opened.fixed_price_after!r}, which is no Stage 1 round"


def _sub_auction_problems(auction: Auction) -> Iterator[str]:
    if auction.opened.kind != "centralized":
        return
    plans = [plan for plan in auction.opened.rounds if plan.stage == 1 and not auction.starts_later(plan)]
    for (term, _), count in Counter((plan.term, plan.hours) for plan in plans).items():
        if count < 4 and not auction.opened.owners_consent:
            yield (
                f"the sub-auction for {term} has fewer than four rounds, which needs the Transmission Owners' "
                "consent (owners_consent; 2009 edition, 9.3)"
            )
    for first, second in combinations(plans, 2):
        if share_hours(first.hours, second.hours) and second.end > first.end:
            yield f"round {second.round} must precede round {first.round}: longer terms go first (2009 edition, 9.3)"
            return
