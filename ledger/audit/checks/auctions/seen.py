"""Law 4: a rerun sees the rights as its round first saw them, with the corrections."""

from collections.abc import Collection

from ledger.audit.checks import long_term
from ledger.audit.checks.books.auctions import Auctions
from ledger.audit.checks.books.holdings import Holdings, Moved
from ledger.audit.checks.events import Event
from ledger.audit.checks.lots import Lot
from ledger.audit.checks.state import State


def rights_seen(result: Event, state: State, kinds: Collection[str]) -> list[Moved]:
    """The movements of these kinds, in the round's term, that count for this result."""
    return state[Holdings].movements(during=state[Auctions].of(result)[1].plan.term, kinds=kinds)


def promises_seen(result: Event, state: State) -> list[Lot]:
    return list(long_term.promised(state))
