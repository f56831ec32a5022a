"""Corrections: there were no notices of them, and a rerun saw the rights of its own day."""

from ledger.format.events import RoundResult
from ledger.verifier.auctions.books import Round
from ledger.verifier.core.state import State
from ledger.verifier.disputes import notices
from ledger.verifier.disputes import rerun_rights as rerun_rights
from ledger.verifier.earlier.rulebook_1 import RULEBOOK_1
from ledger.verifier.holdings.books import Moved
from ledger.verifier.settlement import months

RULEBOOK_1.lacks(months.resettlement_reason)


@RULEBOOK_1.instead_of(notices.calls_for_notices)
def nobody_was_told(state: State, event: notices.Correcting) -> bool:
    return False


@RULEBOOK_1.instead_of(rerun_rights.first_result)
def a_rerun_was_a_new_clearing(result: RoundResult, state: State) -> RoundResult | None:
    return None


@RULEBOOK_1.instead_of(rerun_rights.when_bidding_began)
def all_that_came_before_the_first_round(state: State, moved: list[Moved], first: Round | None) -> list[Moved]:
    return [(position, lot) for position, lot in moved if first is None or position < first.decided_at]
