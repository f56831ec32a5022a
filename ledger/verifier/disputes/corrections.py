"""Which events correct the record (19.9.6)."""

from ledger.format import events

# The reason in one of these is the ground for a decision, or the news itself.
EXPLAINED = (
    *(events.BidRejected, events.BidWithdrawn, events.StageTwoEnded, events.StageTwoResumed, events.NdaEnded),
    *(events.AgreementTerminated, events.RightDenied, events.EtaAmended, events.PurchaseIntended),
    *(events.IncrementalDenied, events.DisputeOpened, events.DisputeResolved),
    *(events.CorrectionNoticeIssued, events.ProposalMade),
)


def corrects(event: events.Event) -> bool:
    """Any other event that states a reason puts something right."""
    if isinstance(event, events.AuctionAmended):
        # A new network for the rounds that are still to clear corrects nothing.
        return event.cancelled or event.corrects_rounds or event.revenue_shares is not None
    if isinstance(event, events.PurchaseIntended):
        return event.corrects
    return bool(getattr(event, "reason", None)) and not isinstance(event, EXPLAINED)
