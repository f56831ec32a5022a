"""The stored events of payments and Net Congestion Rent."""

from collections.abc import Mapping
from decimal import Decimal

from ledger.format.events.core import Entry


class PaymentRecorded(Entry):
    participant: str
    amount: Decimal
    reference: str | None = None
    layout = {"own": "participant amount reference"}


class CongestionRevenueRecorded(Entry):
    month: str
    amount: Decimal
    shares: Mapping[str, Decimal]
    reason: str | None = None
    layout = {"staff": "month amount shares reason"}


class NetCongestionRentSettled(Entry):
    month: str
    revenue: int
    collected: Decimal
    outage_charges: Decimal
    rent: Decimal
    net: Decimal
    layout = {"staff": "month revenue collected outage_charges rent net"}
