"""Proving that an auction became final only when it might (19.9.6)."""

from collections.abc import Iterator

from domain.auctions.events import AuctionFinalized
from domain.core.audit import Review, findings
from domain.core.errors import Refused
from domain.disputes.cases import FinalizeAuction


@findings.register
def _finality(event: AuctionFinalized, review: Review) -> Iterator[str]:
    try:
        list(FinalizeAuction(auction=event.auction).decide(review.before))
    except Refused as refusal:
        yield f"it should have been refused: {refusal}"
