"""Whether an open round's charges still follow from the revenue shares, credit limits and capacity as corrected."""

from collections.abc import Iterator
from functools import partial

from msgspec.structs import replace

from ledger.format.events import CapacityPaid, ResidualAllocated, RoundPublished, RoundRecorded
from ledger.verifier.auctions.awards import residual_due
from ledger.verifier.auctions.books import Auction, Auctions, Round
from ledger.verifier.auctions.shares import shares_due
from ledger.verifier.core.checking import State, of_type, todays_rulebook
from ledger.verifier.core.quantities import ZERO, difference, dollars, opposite
from ledger.verifier.disputes.later_inputs import LaterInputs
from ledger.verifier.laws.decisions import Decision, Lag, open_decisions
from ledger.verifier.laws.given_word import owed_by_party
from ledger.verifier.network.points import Points
from ledger.verifier.participants.books import Participants


@open_decisions
def charged_rounds(state: State) -> Iterator[Decision]:
    for name, auction in state[Auctions].by_name.items():
        for held in () if auction.finalized else auction.rounds.values():
            if held.result:
                lags = partial(_lags, auction, held, state)
                yield Decision("result", name, f"auction {name}", held.results[0].position, held.plan.term, lags)


def _lags(auction: Auction, held: Round, state: State) -> Iterator[Lag]:
    own = _beyond_corrected_credit(held, state) if held.cleared_here else _capacity_changed(held, state)
    for problem in (*_residual_changed(auction, held), *own):
        yield Lag(f"in round {held.plan.round}, {problem}", True, held.last_result.position)


def _residual_changed(auction: Auction, held: Round) -> Iterator[str]:
    shared = of_type(held.entries, ResidualAllocated)
    paid = {each.participant: sum((posting.amount for posting in each.postings), ZERO) for each in shared}
    due = residual_due(auction, sum(paid.values(), ZERO))
    for owner in sorted({*paid, *due}):
        if (got := paid.get(owner, ZERO)) != (share := due.get(owner, ZERO)):
            yield f"{owner} got {dollars(got)} of the residual, but its share is now {dollars(share)}"


def _beyond_corrected_credit(held: Round, state: State) -> Iterator[str]:
    for party, owed in owed_by_party(held.entries).items():
        correction = state[Participants].last_correction_for(party, held.results[0])
        if correction and correction.position > held.decided_at and owed > correction.credit_limit:
            yield f"{party} is committed beyond its corrected credit limit of {dollars(correction.credit_limit)}"


def _capacity_changed(held: Round, state: State) -> Iterator[str]:
    """A round that was recorded from elsewhere keeps its awards, but pays for the capacity that it really had."""
    recorded = of_type(held.results, RoundRecorded)
    if not recorded or of_type(held.results, RoundPublished):
        return
    if state[LaterInputs].has_new_rights(held.results[0], recorded[-1], held.plan.term):
        shares = shares_due(replace(recorded[-1], rulebook=todays_rulebook()), state).values()
        used = (state[Points].lot(lot) for paid in of_type(held.entries, CapacityPaid) for lot in paid.movements)
        for lot in difference((lot for share in shares for lot in share.used), opposite(used))[:1]:
            yield f"the capacity to be paid for has changed by {lot}"
