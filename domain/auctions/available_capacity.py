"""The capacity that a round has to sell: what it holds fixed, and by how much it scales its orders (19.9.7)."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from domain.auctions.auction import Auction
from domain.auctions.closing import entries_in_force
from domain.auctions.events import RoundPlan, TccAwarded, scale_beside_held_capacity
from domain.auctions.released_capacity import (
    CapacityShare,
    ReleasedSet,
    released_sets,
    sets_released_by,
    shares_of_sets,
    used_up,
)
from domain.core.api import ZERO, Books, Holding, Movement
from domain.holdings.kinds import FIXED
from domain.holdings.legs import on_networks
from domain.holdings.lots import movements, opposites, with_current_points
from domain.network.feasibility import added_overloads
from domain.network.state import Points


class AvailableCapacity(NamedTuple):
    """A round may award whatever keeps flow(fixed) + scale x flow(purchases - sales) within every limit."""

    fixed: list[Movement]
    scale: Decimal
    outstanding: list[Movement]
    """These are the rights as they really stand before the round."""
    shares: list[CapacityShare]
    """The round uses up these, whatever it sells."""
    counterflows: list[CapacityShare]
    """Other rights rely on these, so they stay fixed, and go only as far as a release could."""


def held_percent(auction: Auction, plan: RoundPlan) -> Decimal:
    """A Stage 2 round leaves alone the percent of the capacity that later steps of Stage 1 will make available."""
    if plan.stage == 1:
        return ZERO
    following = auction.opened.rounds[auction.opened.rounds.index(plan) :]
    if auction.starts_later(plan) and not any(each.percent and each.start == plan.start for each in following):
        return ZERO
    return auction.percent_left(plan)


def scale_of_orders(auction: Auction, plan: RoundPlan) -> Decimal:
    """Give the number of times that each MW which the round trades counts against a limit."""
    return auction.scale(plan) * scale_beside_held_capacity(held_percent(auction, plan))


def available_capacity(books: Books, auction: Auction, plan: RoundPlan) -> AvailableCapacity:
    """Every outstanding TCC and Grandfathered Right is fixed, offered ones too, except what the auction releases."""
    outstanding = [each.movement for each in movements(books, during=plan.term, kinds=FIXED)]
    scale = scale_of_orders(auction, plan)
    fixed = [*outstanding, *books.rules.reserved_flows(books, auction, plan)]
    if held_percent(auction, plan):
        # Stage 2 shares one part of the capacity with the steps before it, so their awards are scaled as its own are.
        sets = released_sets(books, auction, plan, ("original_residual",), auction.first_cleared(plan.hours))
        fixed += [lot._replace(mw=lot.mw * (scale - 1)) for lot in _awarded_so_far(books, auction, plan)]
    else:
        sets = sets_released_by(books, auction, plan)

    relied_on = counterflows_relied_on(books, auction.networks_of(plan), outstanding, sets)
    for holding, released in sets.items():
        if holding.kind in FIXED and holding not in relied_on:
            fixed += opposites(released.available)
    shares = list(shares_of_sets(books, auction, plan, sets))
    return AvailableCapacity(
        fixed=fixed,
        scale=scale,
        outstanding=outstanding,
        shares=[share for share in shares if share.holding not in relied_on],
        counterflows=[share for share in shares if share.holding in relied_on],
    )


class FixedPriceShare(NamedTuple):
    """The Non-Historic Fixed Price share takes its part of the released capacity as a round does, but pays nothing."""

    freed: list[Movement]
    """These movements take the released capacity out of the fixed rights, for the feasibility test."""
    used: list[Movement]
    """These movements use its part up."""


def fixed_price_share(books: Books, auction: Auction, pricing: RoundPlan, percent_left: Decimal) -> FixedPriceShare:
    """The share has the term of the round that prices it."""
    term = pricing.term
    sets = released_sets(books, auction, pricing, auction.released_kinds(pricing), auction.first_cleared("all"))
    outstanding = [each.movement for each in movements(books, during=term, kinds=FIXED)]
    networks = auction.opened.networks
    flowing = on_networks(books, networks, outstanding) if networks else []
    relied_on = counterflows_relied_on(books, networks, flowing, sets) if networks else set()
    share = FixedPriceShare(freed=[], used=[])
    for holding, released in sets.items():
        if holding not in relied_on:
            used = used_up(released.available, term, "all", auction.opened.fixed_price_percent, percent_left)
            share.used.extend(opposites(used))
            share.freed.extend(opposites(released.available) if holding.kind in FIXED else [])
    return share


def counterflows_relied_on(
    books: Books, networks: Mapping[str, str], outstanding: Sequence[Movement], sets: Mapping[Holding, ReleasedSet]
) -> set[Holding]:
    """Find the sets without which the other outstanding rights would overload a limit."""
    leaving = {holding: each.available for holding, each in sets.items() if holding.kind in FIXED}
    relied_on: set[Holding] = set()
    # Keeping one set can load another limit, on which a further set is then relied on.
    while leaving:
        removal = [lot.reversed() for lots in leaving.values() for lot in lots]
        overloads = added_overloads(books, networks, outstanding, removal)
        needed = {
            holding
            for holding, lots in leaving.items()
            if any(overload.is_relieved_by(books, lot) for overload in overloads for lot in lots)
        }
        if not needed:
            break
        relied_on |= needed
        leaving = {holding: lots for holding, lots in leaving.items() if holding not in needed}
    return relied_on


def _awarded_so_far(books: Books, auction: Auction, plan: RoundPlan) -> Iterator[Movement]:
    """Give the purchases and sales of the earlier rounds, and the auction's Non-Historic Fixed Price awards."""
    for earlier in auction.rounds_before(plan):
        for record in entries_in_force(books, auction, earlier.round):
            if isinstance(record.event, TccAwarded):
                yield from (with_current_points(books[Points], lot) for lot in record.event.movements)
    for position, lot in movements(books, during=plan.term, kinds=("fixed_price",)):
        if books.record(position).event.tags().auction == auction.name:
            yield lot
