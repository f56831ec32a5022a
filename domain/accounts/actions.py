"""What the ISO's accountants record."""

from decimal import Decimal
from typing import Annotated, Literal

from pydantic import Field

from domain.core.api import Action, Dollars, Mend, Month, Name, Reason
from domain.core.values import MAX_DOLLARS

SignedCents = Annotated[Decimal, Field(ge=-MAX_DOLLARS, le=MAX_DOLLARS, decimal_places=2)]


class RecordPayment(Action):
    """Record money that the ISO received from a participant, or with a negative `amount` paid to it."""

    mend = Mend(("reverse", "record_payment"), "Reverse it, and record the right payment.")

    action: Literal["record_payment"] = "record_payment"
    participant: Name
    amount: SignedCents
    reference: Name | None = None


class RecordCongestionRevenue(Action):
    """Record the congestion that the energy market collected in a month, and the owners' `shares` of what is left.

    `settle_month` then posts the Net Congestion Rent. With a `reason`, this replaces what was recorded before.
    """

    mend = Mend(
        ("record_congestion_revenue", "reverse"),
        "Record it again with a `reason`, or reverse it if it was for another month.",
    )

    action: Literal["record_congestion_revenue"] = "record_congestion_revenue"
    month: Month
    amount: SignedCents
    shares: Annotated[dict[Name, Dollars], Field(min_length=1)]
    reason: Reason | None = None
