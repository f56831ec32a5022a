"""Opening an auction: its rounds, and the rules that their plan must keep."""

from collections import Counter
from collections.abc import Iterator
from decimal import Decimal
from itertools import combinations

from domain.auctions.actions import OpenAuction, PlannedRound
from domain.auctions.auction import CENTRALIZED, Auction, new_auction, percent_of
from domain.auctions.events import AuctionAmended, AuctionKind, AuctionOpened, RoundPlan
from domain.auctions.state import Auctions
from domain.core.api import CLASSES, DAY, ZERO, Books, Event, Term, decides, require, share_hours
from domain.core.calendar import capability_period
from domain.core.errors import require_none
from domain.holdings.grants import valid_term
from domain.network.choice import NetworkChoice, networks_for
from domain.network.state import Points
from domain.participants.state import Participants

# This lets three rounds of 33.333 percent, or three shares of 0.33333, make a whole.
PERCENT_TOLERANCE = Decimal("0.011")


@decides(OpenAuction)
def open_auction(action: OpenAuction, books: Books) -> Iterator[Event]:
    is_new = action.auction not in books[Auctions].by_name
    require(is_new, f"there is already an auction named {action.auction!r}", "duplicate")
    problem = f"the cancelled auction {action.auction!r} keeps its name, which cannot be used again: give another"
    require(action.auction not in books[Auctions].cancelled, problem, "duplicate")
    check_shares(books, action.revenue_shares)
    opened = AuctionOpened.based_on(
        action,
        rounds=tuple(_plan(action.kind, each) for each in action.rounds),
        networks={} if action.network is None else networks_for(books, action.network),
        prohibited=tuple(books[Points].path(poi, pow) for poi, pow in action.prohibited),
    )
    auction = new_auction(opened, books.position + 1, books.at)
    require_none([*_round_problems(auction), *_percent_problems(auction), *_sub_auction_problems(auction)])
    yield opened


def networks_of_auctions(books: Books) -> Iterator[NetworkChoice]:
    for auction in books[Auctions].by_name.values():
        yield NetworkChoice(auction.position, auction.opened_at, auction.term, auction.opened.networks, auction.name)
    for record in books.records(AuctionAmended):
        if amended := books[Auctions].by_name.get(record.event.auction):
            yield NetworkChoice(record.position, record.at, amended.term, record.event.networks, amended.name)


def check_shares(books: Books, shares: dict[str, Decimal]) -> None:
    """Shares are fractions of 1, percents, or whole-number weights. Anything else is likely a slip."""
    for owner in shares:
        if "transmission_owner" not in books[Participants].named(owner).roles:
            books.notes.append(f"{owner} has a revenue share, but is not registered as a Transmission Owner")
    total = sum(shares.values(), ZERO)
    make_a_whole = _is_a_hundred(total * 100) or _is_a_hundred(total)
    are_weights = total > 0 and all(share == int(share) for share in shares.values())
    require(not shares or make_a_whole or are_weights, f"the revenue shares total {total}, not 1")


def _is_a_hundred(percent: Decimal) -> bool:
    return abs(percent - 100) <= PERCENT_TOLERANCE


def _plan(kind: AuctionKind, planned: PlannedRound) -> RoundPlan:
    valid_term(planned.start, planned.end)
    sells_everything = planned.percent is None and kind not in CENTRALIZED
    return RoundPlan.based_on(planned, percent=Decimal(100) if sells_everything else planned.percent)


def _is_whole_months(term: Term) -> bool:
    return term.start.day == 1 and (term.end + DAY).day == 1


def _is_whole_capability_periods(term: Term) -> bool:
    return term.start == capability_period(term.start).start and term.end == capability_period(term.end).end


def _round_problems(auction: Auction) -> Iterator[str]:
    kind = auction.opened.kind
    plans = auction.opened.rounds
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
        if kind == "balance_of_period" and not _is_whole_months(plan.term):
            yield f"round {plan.round}: a Balance-of-Period auction sells whole months (19.9.4)"
        if kind == "end_state" and not _is_whole_capability_periods(plan.term):
            yield f"round {plan.round}: an End-State auction sells whole Capability Periods (2000 edition, 8.5)"
    sells_an_hour_twice = any(share_hours(one.hours, other.hours) for one, other in combinations(plans, 2))
    if kind in ("reconfiguration", "transitional") and sells_an_hour_twice:
        yield f"a {kind} auction has a single round (19.9.1.3; 2000 edition, 8.2)"


def _percent_problems(auction: Auction) -> Iterator[str]:
    opened = auction.opened
    steps_by_class = [auction.steps(hours) for hours in CLASSES["all"]]
    totals = {sum((step.percent for step in steps), ZERO) for steps in steps_by_class if steps}
    for total in sorted(totals):
        if not _is_a_hundred(total):
            yield f"the percents of Stage 1 total {total}, not 100 (2000 edition, 9.1)"
    later = [plan for plan in opened.rounds if plan.percent and auction.starts_later(plan)]
    for term in sorted({plan.term for plan in later}):
        own = [plan for plan in later if plan.term == term]
        total = max(percent_of(plan for plan in own if share_hours(plan.hours, hours)) for hours in CLASSES["all"])
        if total > 100 + PERCENT_TOLERANCE:
            yield f"the percents of the sub-auction for {term} total {total}, more than 100 (2009 edition, 9.3)"
    if (opened.reservation_cap_percent or 0) > 5:
        yield "the Capacity Reservation Cap is at most 5 percent (2009 edition, 5.3)"
    if opened.fixed_price_percent > 5:
        yield "the Non-Historic Fixed Price share is at most 5 percent (19.2.2)"
    if opened.fixed_price_after and opened.fixed_price_after not in [step.round for step in auction.steps("all")]:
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
