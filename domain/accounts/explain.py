"""The arithmetic behind a payment and a share of Net Congestion Rent."""

from collections.abc import Iterator

from domain.accounts.events import CongestionRevenueRecorded, NetCongestionRentSettled, PaymentRecorded
from domain.core.api import EntryReversed, Line, Posting, Remark, Review, dollars, explains, split


@explains(PaymentRecorded)
def explain_recorded_payment(event: PaymentRecorded, review: Review, posting: Posting | None) -> Iterator[Line]:
    yield f"{event.summary()}. It counts against the whole balance, and no one charge."


@explains(NetCongestionRentSettled)
def explain_net_congestion_rent(
    event: NetCongestionRentSettled, review: Review, posting: Posting | None
) -> Iterator[Line]:
    if isinstance(review.ledger.record(event.revenue).event, EntryReversed):
        text = f"The revenue of {event.month} was reversed, so this takes back what had been posted from it."
        yield Remark(text, cites=[event.revenue])
        return
    yield Remark(f"The energy market collected {dollars(event.collected)} in {event.month}.", cites=[event.revenue])
    yield f"Outage charges add {dollars(event.outage_charges)}, and Congestion Rent takes {dollars(event.rent)}."
    yield f"That leaves a Net Congestion Rent of {dollars(event.net)}."
    revenue: CongestionRevenueRecorded = review.ledger.record(event.revenue).event
    total_shares = sum(revenue.shares.values())
    for owner, amount in split(event.net, revenue.shares).items():
        if posting is None or posting.participant == owner:
            share = f"{revenue.shares[owner]} / {total_shares}"
            yield Remark(f"{owner}'s share is {share}, by largest remainder: {dollars(amount)}.", only_for=[owner])
    if posting:
        earlier = review.before.charges(month=event.month, kind=posting.kind, participant=posting.participant)
        if positions := [charge.position for charge in earlier]:
            yield Remark("The month was settled before, so this line is the difference.", cites=positions)
