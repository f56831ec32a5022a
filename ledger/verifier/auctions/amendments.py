"""What an amendment may do to an auction, and when (19.9.6)."""

from ledger.format.events import AuctionAmended, CapacityStep
from ledger.verifier.auctions.books import Auctions
from ledger.verifier.auctions.order_books import Orders
from ledger.verifier.capacity.books import CapacitySteps
from ledger.verifier.core.checking import Findings, State, check, fault, stated, unless
from ledger.verifier.core.quantities import counted


@check
def auction_amended(event: AuctionAmended, state: State) -> Findings:
    """No auction was amended once final, and each new network went to all the rounds that were still to clear."""
    auction = state[Auctions].by_name[event.auction]
    yield from unless(not auction.finalized, f"auction {event.auction} was final")
    yield from unless(event.auction in state[Auctions].by_name, f"auction {event.auction} had been cancelled")
    yield from unless(event.reason, "it gives no reason")
    yield from unless(event.networks or not event.rounds, "it names rounds, but no network for them")
    yield from stated(event, corrects_rounds=any(auction.rounds[name].results for name in event.rounds))
    for name, held in auction.rounds.items():
        if event.networks and held.is_open and not held.results:
            yield from unless(name in event.rounds, f"it leaves round {name} on the old network")


@check
def auction_cancelled(event: AuctionAmended, state: State) -> Findings:
    """Each auction that was cancelled had cleared no round, and left no order or conversion in force."""
    if not event.cancelled:
        return
    for name, held in state[Auctions].by_name[event.auction].rounds.items():
        yield from unless(not held.results, f"round {name} had cleared")
        live = state[Orders].of_round(event.auction, name).live
        yield from unless(held.cancelled or not live, f"round {name} still has {counted(len(live), 'live order')}")
    for step in state[CapacitySteps].of(event.auction, CapacityStep):
        yield fault(f"event {step.position}, which prepared the auction, was not revoked")
