"""Each action kept the laws by itself. Finality waited for a few kinds of stale result, and for its own disputes."""

from ledger.format.events import AuctionFinalized
from ledger.verifier.auctions import closing
from ledger.verifier.auctions.books import Auctions
from ledger.verifier.core import writes
from ledger.verifier.core.checking import Findings, State, unless
from ledger.verifier.earlier.rulebook_2 import RULEBOOK_2
from ledger.verifier.laws import up_to_date
from ledger.verifier.settlement import open_months

RULEBOOK_2.tolerates(up_to_date.final_on_current_inputs, up_to_date.final_on_undisputed_decisions)
RULEBOOK_2.tolerates(open_months.final_with_its_revenue)


@RULEBOOK_2.instead_of(writes.may_pass_through_a_breach)
def no_breach_could_wait(state: State, write: writes.Write) -> bool:
    return False


@RULEBOOK_2.instead_of(closing.auction_final)
def a_corrected_order_always_called_for_a_rerun(event: AuctionFinalized, state: State) -> Findings:
    yield from closing.auction_final(event, state)
    for name, held in state[Auctions].by_name[event.auction].rounds.items():
        yield from unless(not held.awaits_rerun, f"an order of round {name} was corrected, and the round not rerun")
