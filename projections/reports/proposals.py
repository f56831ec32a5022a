"""Proposals, and what each would change."""

from domain.controls.events import ProposalMade
from domain.controls.state import Controls
from projections.reporting import Query, Report, Rows, View


@Report("proposal proposer reason status at position seller buyer answered_by", audience="own", parties="seller buyer")
def proposals(view: View, query: Query) -> Rows:
    """Each proposal: waiting, approved or declined. A sale's proposer is its seller, and it waits for its buyer."""
    for name, proposal in view.books[Controls].proposals.items():
        record = view.books.record(proposal.position)
        made: ProposalMade = record.event
        answered_by = None
        # The other party to a sale is not told who works for this one.
        if proposal.answered_at and not made.buyer:
            answered_by = view.books.record(proposal.answered_at).actor
        what = name, made.seller or record.actor, made.reason, proposal.status
        yield *what, record.at, record.position, made.seller, made.buyer, answered_by


@Report("proposal status participant kind change tcc start end hours note", audience="staff")
def proposed_changes(view: View, query: Query) -> Rows:
    """The preview that each proposal was made with. Approval fails if the effect is no longer this."""
    for name, proposal in view.books[Controls].proposals.items():
        made: ProposalMade = view.books.record(proposal.position).event
        for each in made.effect.changes:
            change = each.participant or None, each.kind, each.change, each.tcc, each.start, each.end, each.hours
            yield name, proposal.status, *change, each.note
