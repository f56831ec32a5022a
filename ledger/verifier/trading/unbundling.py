"""The legs of an unbundled TCC must earn what the whole would have (19.9.3)."""

from itertools import pairwise

from ledger.format.events import RightGranted, TccUnbundled
from ledger.verifier.core.books import Entries
from ledger.verifier.core.checking import Findings, State, check, check_in_evidence, fault, of_type, unless
from ledger.verifier.core.lots import difference, opposite
from ledger.verifier.holdings.books import TCC_KINDS, Holdings
from ledger.verifier.network.points import Points
from ledger.verifier.trading import title


@check
@check_in_evidence
def unbundling(event: TccUnbundled, state: State) -> Findings:
    """Each TCC that was unbundled belonged to its Primary Holder, and its legs add up to its path."""
    whole, route = title.given_up(event.movements), event.route
    if event.in_place_of and not event.movements:
        return
    yield from unless(all(lot.start >= (event.start or lot.start) for lot in whole), "it reaches before its start")
    legs = [
        lot._replace(tcc=leg, poi=poi, pow=pow)
        for leg, (poi, pow) in zip(event.legs, pairwise(route), strict=False)
        for lot in whole
    ]
    if (
        {(lot.tcc, *lot.path) for lot in whole} != {(event.tcc, *route[:1], *route[-1:])}
        or not 1 < len(set(event.legs)) == len(event.legs) == len(set(route)) - 1 == len(route) - 1
        or difference(event.movements, [*opposite(whole), *legs])
    ):
        yield fault(f"its legs do not add up to {event.tcc}, so they would not pay the same")
    yield from unless(set(route) <= state[Points].by_key.keys(), "its route has an unknown point")
    is_taken = not event.in_place_of and any(map(state[Holdings].has_tcc, event.legs))
    yield from unless(not is_taken, "a leg has the name of another TCC")
    for lot in whole:
        yield from unless(lot.owner == lot.primary_holder == event.participant, f"it does not both own and hold {lot}")
        if lot.kind not in TCC_KINDS or lot.kind.startswith(("fixed_price", "incremental")):
            yield fault(f"{lot.tcc} is {lot.kind}, which is not unbundled")
    if not event.in_place_of:
        yield from title.held_and_not_on_offer(state, whole)
    entries = (
        state[Entries].by_position[each]
        for each, _ in state[Holdings].movements(tcc=event.tcc, party=event.participant)
    )
    # A wrong grant may have been given again under its name.
    issued = next(reversed(of_type(entries, RightGranted)), None)
    if issued and issued.reducible and any(lot.kind != "direct_sale" for lot in whole):
        yield fault(f"{event.tcc} may be reduced before an auction, so it must stay one set")
