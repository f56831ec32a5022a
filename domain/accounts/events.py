"""Payments, and what funds a month's Congestion Rent."""

from decimal import Decimal

from domain.core.api import INPUT, Entry, dollars


class PaymentRecorded(Entry):
    made_again_as = INPUT
    reversible = True
    ref_field = "reference"

    participant: str
    amount: Decimal
    """It is positive if the ISO received it."""
    reference: str | None = None

    def summary(self) -> str:
        reference = f" ({self.reference})" if self.reference else ""
        if self.amount > 0:
            return f"{self.participant} paid the ISO {dollars(self.amount)}{reference}"
        return f"The ISO paid {self.participant} {dollars(-self.amount)}{reference}"


class CongestionRevenueRecorded(Entry):
    """The month's latest one that has not been reversed is in force. It posts nothing until the month is settled."""

    made_again_as = INPUT
    reversible = True

    ref_field = "month"

    month: str
    amount: Decimal
    shares: dict[str, Decimal]
    reason: str | None = None

    def summary(self) -> str:
        correction = f" (correction: {self.reason})" if self.reason else ""
        return f"The energy market collected {dollars(self.amount)} of congestion in {self.month}{correction}"


class NetCongestionRentSettled(Entry):
    """Its postings bring the energy market's and the owners' lines for the month up to date."""

    made_again_as = ("rent",)

    ref_field = "month"

    month: str
    revenue: int
    """This is the position of the revenue that it rests on, or of the reversal that left the month with none."""
    collected: Decimal
    outage_charges: Decimal
    rent: Decimal
    net: Decimal

    def summary(self) -> str:
        return f"The Net Congestion Rent of {self.month} is {dollars(self.net)}"
