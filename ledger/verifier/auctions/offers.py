"""Whether each offer and release was its maker's to make (19.9.1)."""

from ledger.format.events import Offer
from ledger.verifier.auctions import orders
from ledger.verifier.auctions.books import Auctions
from ledger.verifier.core.checking import Findings, State, check, check_in_evidence, fault, unless
from ledger.verifier.core.lots import difference
from ledger.verifier.holdings.books import Holdings
from ledger.verifier.network.points import Points
from ledger.verifier.participants.books import Participants
from ledger.verifier.trading import title


@check
@check_in_evidence
def offer_accepted(offer: Offer, state: State) -> Findings:
    """Each offer came in time, from a registered holder, for a path and a term on sale."""
    yield from unless(state[Participants].get(offer.participant), f"{offer.participant} is not registered (19.9.4)")
    for objection in orders.objections(offer, state):
        # A rerun restates an offer as it was, under the keys that its points had then.
        if not (offer.after_clearing and objection.startswith("the auction has no point")):
            yield fault(f"offer {offer.bid} was accepted, although {objection}")


@check
@check_in_evidence
def offer_title(offer: Offer, state: State) -> Findings:
    """Each offer was of MW that the seller owned, held as Primary Holder, and had not already offered."""
    auction, held = state[Auctions].of(offer)
    adds_up = title.add_up(state, offer.lots, offer, offer.participant, held.plan.hours)
    yield from unless(adds_up, f"{offer.participant} offered {offer.mw} MW, but pledged other MW")
    for lot in offer.lots:
        yield from unless(lot.kind not in auction.released_kinds(held.plan), f"the round itself releases {lot.tcc}")
    if not offer.after_clearing:
        yield from title.free_to_sell(state, offer.lots, "auction")
        return
    # The round may already have sold these MW. If the rerun sells too many, a holding goes below zero.
    for tcc in {lot.tcc for lot in offer.lots}:
        received = [lot for _, lot in state[Holdings].movements(tcc=tcc, party=offer.participant) if lot.mw > 0]
        pledged = [state[Points].lot(lot) for lot in offer.lots if lot.tcc == tcc]
        for lot in difference(pledged, received):
            yield from unless(lot.mw < 0, f"it pledges {lot}, which were never held")
    yield from title.may_be_sold(offer.lots, "auction")
