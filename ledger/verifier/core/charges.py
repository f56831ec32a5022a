"""Every kind of charge, as the verifier knows it. A posting of any other kind is a fault."""

from decimal import Decimal
from types import UnionType
from typing import Literal, NamedTuple

from ledger.format import events
from ledger.verifier.core.arithmetic import ZERO
from ledger.verifier.core.verdicts import Inconsistent


class InFull(NamedTuple):
    """The whole charge ties up credit, and a round allows for so many dollars of it on each MW that a bid wins."""

    per_mw_bought: Decimal


class ChargeKind(NamedTuple):
    account: str
    """The account of the ISO that it comes out of."""
    posted_by: type[events.Entry] | UnionType
    credit: InFull | Literal["net_by_path", "none"]
    """What it ties up until its auction is final. On one path, what a party is paid offsets what it pays."""
    in_evidence: Literal["worked_out", "quantity_times_price", "on_trust"]
    """How far its participant can check it. One that is worked out has a check marked `@check_in_evidence`."""


AUCTION, RENT, FIXED_PRICE, CASH = "ISO:auction:{auction}", "ISO:congestion_rent", "ISO:fixed_price", "ISO:cash"
RETIREMENT = "ISO:retirement"
_BILLS = events.FixedPriceBilled | events.FixedPriceSurrendered
_PAYMENTS = events.PaymentRecorded | events.FixedPricePaymentReceived | events.FixedPricePaymentRefunded

CHARGE_KINDS = {
    "auction_purchase": ChargeKind(AUCTION, events.TccAwarded, "net_by_path", "worked_out"),
    "auction_sale": ChargeKind(AUCTION, events.TccAwarded, "net_by_path", "worked_out"),
    "capacity_payment": ChargeKind(AUCTION, events.CapacityPaid, "net_by_path", "on_trust"),
    "auction_residual": ChargeKind(AUCTION, events.ResidualAllocated, "none", "on_trust"),
    "aar_charge": ChargeKind(AUCTION, events.AarCharged, "none", "quantity_times_price"),
    "congestion_rent": ChargeKind(RENT, events.RentSettled, "none", "worked_out"),
    "outage_charge": ChargeKind(RENT, events.OutageCharged, "none", "on_trust"),
    "congestion_revenue": ChargeKind(RENT, events.NetCongestionRentSettled, "none", "on_trust"),
    "net_congestion_rent": ChargeKind(RENT, events.NetCongestionRentSettled, "none", "on_trust"),
    "fixed_price_charge": ChargeKind(FIXED_PRICE, _BILLS, "none", "quantity_times_price"),
    "fixed_price_revenue": ChargeKind(FIXED_PRICE, _BILLS, "none", "on_trust"),
    "retirement": ChargeKind(RETIREMENT, events.TccRetired, "none", "quantity_times_price"),
    "payment": ChargeKind(CASH, _PAYMENTS, "none", "on_trust"),
}


def fees_per_mw_bought() -> Decimal:
    return sum((each.credit.per_mw_bought for each in CHARGE_KINDS.values() if isinstance(each.credit, InFull)), ZERO)


def kind_of(posting: events.Posting) -> ChargeKind:
    if posting.kind not in CHARGE_KINDS:
        raise Inconsistent(f"{posting.kind} is no kind of charge that the verifier knows")
    return CHARGE_KINDS[posting.kind]
