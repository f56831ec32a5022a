"""An allocation of residual capacity is stale when a network or a right that it rests on has been corrected."""

from collections.abc import Iterator

from domain.capacity.actions import AllocateResidual, SharedInterface
from domain.capacity.events import ResidualCapacityAllocated
from domain.capacity.residual import allocate_residual, allocations_in_force, first_allocation
from domain.core.api import Books, Derived, Entry, any_of, derives, events_since
from domain.disputes.changed_rights import known_to, rights_seen_since
from domain.disputes.trials import would_change
from domain.network.events import NetworkLoaded
from domain.settlement.state import Months

CAUSE = "a network or a right was corrected after the residual capacity was allocated"


@derives("residual", inputs=(NetworkLoaded, Entry), remedy="allocate_residual")
def residual_allocations(books: Books) -> Iterator[Derived]:
    for position, allocated in allocations_in_force(books):
        if not _is_past_correction(books, allocated):
            yield _allocation(books, position, allocated)


def _is_past_correction(books: Books, allocated: ResidualCapacityAllocated) -> bool:
    """An allocation has no finality of its own. It is past correction once all of its months are final."""
    return books[Months].are_final_throughout(allocated.term)


def _allocation(books: Books, position: int, allocated: ResidualCapacityAllocated) -> Derived:
    first = first_allocation(books, allocated.allocation)
    made = first.position if first else position

    def is_corrected(loaded: NetworkLoaded) -> bool:
        return loaded.reason is not None and loaded.network in allocated.networks.values()

    rights = known_to(books, allocated.networks.values(), rights_seen_since(books, made, allocated.term))
    return Derived(
        subject=allocated.allocation,
        scope=f"allocation {allocated.allocation}",
        made=made,
        position=position,
        term=allocated.term,
        inputs_since=any_of(events_since(books, (NetworkLoaded,), is_corrected), rights),
        difference=lambda: CAUSE if would_change(books, _request_behind(allocated, "a trial")) else None,
        refresh=lambda reason: allocate_residual(_request_behind(allocated, reason or CAUSE), books),
    )


def _request_behind(allocated: ResidualCapacityAllocated, reason: str) -> AllocateResidual:
    return AllocateResidual.model_construct(
        allocation=allocated.allocation,
        network=allocated.networks,
        start=allocated.start,
        end=allocated.end,
        interfaces=tuple(SharedInterface.model_construct(**dict(each)) for each in allocated.interfaces),
        reason=reason,
    )
