"""An auction's plan (19.9.1; 2000 edition, 9.1; 2009 edition, 9.3)."""

from collections import Counter
from decimal import Decimal
from itertools import combinations

from ledger.format.events import AuctionAmended, AuctionOpened, RoundAnnounced, RoundPlan
from ledger.verifier.auctions.books import CENTRALIZED, Auction, Auctions
from ledger.verifier.core.checking import Findings, State, check, check_in_evidence, fault, unless
from ledger.verifier.core.quantities import CLASSES, DAY, capability_period, share_hours
from ledger.verifier.network.books import Networks
from ledger.verifier.network.points import Points
from ledger.verifier.participants.books import Participants

# Three rounds of 33.333 percent make a whole.
PERCENT_TOLERANCE = Decimal("0.011")


@check
@check_in_evidence
def auction_plan(event: AuctionOpened, state: State) -> Findings:
    """Each auction's rounds, percents and terms are ones that the tariff allows."""
    auction = Auction.of(event)
    known = state[Auctions].by_name
    yield from unless(event.auction not in {*known, *known.cancelled}, f"it opens auction {event.auction} again")
    yield from unless(0 < len(auction.rounds) == len(event.rounds), "it has no rounds, or two with one name")
    yield from unless(event.mw_step > 0 and event.dispute_days >= 0, "its MW step or its dispute period is impossible")
    yield from unless(0 <= (event.reservation_cap_percent or 0) <= 5, "the Capacity Reservation Cap is above 5 percent")
    yield from unless(0 <= event.fixed_price_percent <= 5, "the Fixed Price share is above 5 percent (19.2.2)")
    for plan in event.rounds:
        yield from unless(plan.start <= plan.end, f"round {plan.round} ends before it starts")
    if not _is_held_elsewhere(auction):
        for plan in event.rounds:
            yield from _round(event.kind, plan)
        yield from _percents(auction)
        yield from _sub_auctions(auction)


@check
def auction_names(event: AuctionOpened | AuctionAmended, state: State) -> Findings:
    """Each auction names only networks, points and owners that exist."""
    for name in event.networks.values():
        yield from unless(name in state[Networks].loaded, f"there is no network {name}")
    prohibited = event.prohibited if isinstance(event, AuctionOpened) else ()
    for point in {point for path in prohibited for point in path}:
        yield from unless(point in state[Points].by_key, f"there is no point {point}")
    for owner, share in (event.revenue_shares or {}).items():
        detail = f"{owner} is not registered, or its share is negative"
        yield from unless(state[Participants].get(owner) and share >= 0, detail)


@check
@check_in_evidence
def announced_round(event: RoundAnnounced, state: State) -> Findings:
    """Rounds were added or widened only in auctions that were held elsewhere."""
    auction, plan = state[Auctions].by_name[event.auction], event.plan
    yield from unless(_is_held_elsewhere(auction), f"{event.auction} was planned here, so its rounds cannot change")
    detail = "it has a percent, a stage or hours, which no published report gives"
    yield from unless(plan.percent is None and plan.stage == 1 and plan.hours == "all", detail)
    yield from unless(plan.start <= plan.end and not auction.finalized, "the round is impossible, or comes too late")
    if known := auction.rounds.get(plan.round):
        detail = "it does not widen the round's term"
        yield from unless(plan.term.covers(known.plan.term) and plan.term != known.plan.term, detail)


def _is_held_elsewhere(auction: Auction) -> bool:
    """Published reports give no percents and no network."""
    return not auction.opened.networks and all(plan.percent is None and plan.stage == 1 for plan in auction.plans)


def _round(kind: str, plan: RoundPlan) -> Findings:
    name = f"round {plan.round}"
    if plan.stage == 2:
        yield from unless(kind in CENTRALIZED and plan.percent is None, f"{name} cannot be a Stage 2 round")
    else:
        yield from unless(plan.percent and 0 < plan.percent <= 100, f"{name} needs a percent, as it is in Stage 1")
    if kind == "balance_of_period":
        yield from unless(plan.start.day == (plan.end + DAY).day == 1, f"{name} is not for whole months (19.9.4)")
    if kind == "end_state":
        whole = capability_period(plan.start).start, capability_period(plan.end).end
        yield from unless(plan.term == whole, f"{name} is not for whole Capability Periods (2000 edition, 8.5)")


def _percents(auction: Auction) -> Findings:
    for total in {sum(steps.values(), Decimal(0)) for hours in CLASSES["all"] if (steps := auction.steps(hours))}:
        detail = f"Stage 1 offers {total} percent of the capacity, and not 100"
        yield from unless(abs(total - 100) <= PERCENT_TOLERANCE, detail)
    after = auction.opened.fixed_price_after
    yield from unless(after is None or after in auction.steps("all"), f"{after} is not a Stage 1 round")


def _sub_auctions(auction: Auction) -> Findings:
    kind = auction.opened.kind
    plans = [plan for plan in auction.plans if plan.stage == 1]
    if kind in ("reconfiguration", "transitional"):
        overlapping = any(share_hours(one.hours, other.hours) for one, other in combinations(plans, 2))
        yield from unless(not overlapping, f"a {kind} auction has a single round (19.9.1.3)")
    if kind != "centralized":
        return
    plans = [plan for plan in plans if not auction.starts_later(plan)]
    for (term, _), count in Counter((plan.term, plan.hours) for plan in plans).items():
        if count < 4 and not auction.opened.owners_consent:
            yield fault(f"the sub-auction for {term} has fewer than four rounds, without the owners' consent")
    for first, second in combinations(plans, 2):
        if share_hours(first.hours, second.hours) and first.end < second.end:
            yield fault(f"round {second.round} has a longer term than round {first.round}, so it should go first")
