"""A batch on its way through the write path, and what comes back."""

from collections.abc import Sequence
from dataclasses import dataclass

from domain.auctions.actions import Bid, ClearRound
from domain.core.events import Event, Record
from domain.disputes.actions import RerunRound
from ledger.write.batch import Batch
from ledger.write.drafts import Draft
from ledger.write.progress import Progress
from ledger.write.solver_answers import Answers
from projections.projector import Head

MOST_SHORT_ACTIONS = 100


@dataclass(frozen=True)
class Receipt:
    records: Sequence[Record[Event]]
    head: Head
    notes: Sequence[str]


Outcome = Receipt | BaseException


class Request:
    def __init__(self, batch: Batch, progress: Progress) -> None:
        self.batch = batch
        self.progress = progress
        self.answers = Answers(progress)
        self.draft: Draft | None = None
        self.may_solve_under_lock = False
        # A streamed table holds no clearing.
        actions = list(batch.held_actions())
        taken = [] if batch.proposal else actions
        self.clears = {(each.auction, each.round) for each in taken if type(each) is ClearRound}
        """These are the auctions and rounds that it clears."""
        solves_round = any(type(each) in (ClearRound, RerunRound) for each in actions)
        self.is_long = solves_round or sum(len(part.actions) for part in batch.parts) > MOST_SHORT_ACTIONS
        self.can_share = not self.is_long and all(action.party_field for action in actions)
        """A few of the actions that participants take can share a commit with others like them."""
        few = [] if self.is_long else actions
        self.keys = [each.key for each in few if each.key]
        self.bids = [(each.auction, each.round, each.bid) for each in few if type(each) is Bid and each.bid]
        """A group looks up all of its idempotency keys and names of bids together."""
