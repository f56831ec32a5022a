"""One table says what a correction is, and no event that gives a reason can be left out of it by oversight."""

from domain.disputes.corrections import CORRECTIONS
from domain.registry import RULES

# Their reason explains a decision or a new fact, or repeats that of a correction which is recorded with them.
NOT_CORRECTIONS = """AgreementTerminated BidRejected BidWithdrawn CorrectionNoticeIssued DisputeOpened DisputeResolved
EtaAmended IncrementalDenied NdaEnded ProposalMade PurchaseIntended ResidualCapacityAllocated RightDenied StageTwoEnded
StageTwoResumed"""


def test_every_event_with_a_reason_is_declared_a_correction_or_not():
    with_a_reason = {each for each in RULES.events if "reason" in each.model_fields}
    corrections = set(RULES.events_of(tuple(CORRECTIONS)))
    assert corrections <= with_a_reason, "only an action with a reason is looked at for notices"
    undeclared = sorted(each.__name__ for each in with_a_reason - corrections)
    assert undeclared == NOT_CORRECTIONS.split(), "give it terms in domain/disputes/corrections.py, or name it above"
