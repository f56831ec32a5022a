"""What a notice of a correction says."""

from collections.abc import Iterator

from domain.core.api import Line, Posting, Review, dollars, explains
from domain.disputes.events import CorrectionNoticeIssued


@explains(CorrectionNoticeIssued)
def explain_notice(event: CorrectionNoticeIssued, review: Review, posting: Posting | None) -> Iterator[Line]:
    for amount in event.amounts:
        change = dollars(amount.after - amount.before)
        yield f"{amount.kind} was {dollars(amount.before)} and is now {dollars(amount.after)}, a change of {change}."
    for held in event.holdings:
        yield f"{held.tcc} was {held.before_mw} MW and is now {held.after_mw} MW, from {held.term}."
