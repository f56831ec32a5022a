"""Replacing a TCC by legs that together pay the same (19.9.3)."""

from itertools import pairwise

from ledger.verifier.books.entries import Entries
from ledger.verifier.books.holdings import TCC_KINDS, Holdings
from ledger.verifier.books.points import Points
from ledger.verifier.events import Event
from ledger.verifier.holdings import title
from ledger.verifier.lots import difference, opposite
from ledger.verifier.state import State
from ledger.verifier.verdicts import Findings, fault, unless


def unbundling(event: Event, state: State) -> Findings:
    """Each unbundled TCC was its holder's own, and its legs add up to its path."""
    whole, route = title.given_up(event.movements), event.route
    legs = [
        lot._replace(tcc=leg, poi=poi, pow=pow)
        for leg, (poi, pow) in zip(event.legs, pairwise(route), strict=False)
        for lot in whole
    ]
    if (
        {(lot.tcc, *lot.path) for lot in whole} != {(event.tcc, route[0], route[-1])}
        or not 1 < len(set(event.legs)) == len(event.legs) == len(set(route)) - 1 == len(route) - 1
        or difference(event.movements, [*opposite(whole), *legs])
    ):
        yield fault(f"its legs do not add up to {event.tcc}, so they would not pay the same")
    yield from unless(set(route) <= state[Points].by_key.keys(), "its route has an unknown point")
    yield from unless(not any(map(state[Holdings].has_tcc, event.legs)), "a leg has the name of another TCC")
    for lot in whole:
        yield from unless(lot.owner == lot.primary_holder == event.participant, f"{lot} are not its to unbundle")
        if lot.kind not in TCC_KINDS or lot.kind.startswith(("fixed_price", "incremental")):
            yield fault(f"{lot.tcc} is {lot.kind}, which is not unbundled")
    yield from title.held_and_not_on_offer(state, whole)
    issued_at, _ = state[Holdings].movements(tcc=event.tcc, party=event.participant)[0]
    if state[Entries].by_position[issued_at].reducible and any(lot.kind != "direct_sale" for lot in whole):
        yield fault(f"{event.tcc} is subject to reduction, as one set")
