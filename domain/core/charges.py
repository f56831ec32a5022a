"""Each kind of charge, with its account and what it does to profit and to credit."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Literal, NamedTuple

# This is how `pnl` counts a charge.
#   trade_price:  as the cost or the proceeds of the trade that its event records
#   cost:         as a further cost of the TCC that the posting names
#   rent:         with that TCC's rent, once its month is over
#   accrued_rent: from the Day-Ahead prices, whether or not it has been posted
#   none:         not at all, as it is no gain or loss on a TCC
ProfitEffect = Literal["trade_price", "cost", "rent", "accrued_rent", "none"]


class InFull(NamedTuple):
    """The whole charge ties up credit, and nothing offsets it."""

    per_mw_bought: Decimal
    """A round allows for so many dollars on each MW that a bid wins, and cuts the bid if credit would not cover them.
    If the charge comes to more than that, and takes a party beyond its credit, the round is refused."""


# This is how a round's charge ties up its payer's credit, from the clearing until the auction is final (19.9.4).
#   net_by_path:  as far as the payer's purchases on the path cost more than its sales there earn
CreditEffect = InFull | Literal["net_by_path", "none"]


@dataclass(frozen=True)
class ChargeKind:
    name: str
    """Postings store this, so it never changes."""
    label: str
    account: str
    """This account of the ISO takes the other side. Each auction has its own in place of `{auction}`."""
    profit: ProfitEffect
    credit: CreditEffect

    def account_in(self, auction: str | None) -> str:
        return self.account.format(auction=auction)


_AUCTION = "ISO:auction:{auction}"
_RENT = "ISO:congestion_rent"
_FIXED_PRICE = "ISO:fixed_price"

AUCTION_PURCHASE = ChargeKind("auction_purchase", "Auction purchase", _AUCTION, "trade_price", "net_by_path")
AUCTION_SALE = ChargeKind("auction_sale", "Auction sale", _AUCTION, "trade_price", "net_by_path")
CAPACITY_PAYMENT = ChargeKind("capacity_payment", "Payment for capacity", _AUCTION, "trade_price", "net_by_path")
AUCTION_RESIDUAL = ChargeKind("auction_residual", "Residual auction revenue", _AUCTION, "none", "none")
AAR_CHARGE = ChargeKind("aar_charge", "Charge for Auction Allocation Rights", _AUCTION, "cost", "none")
CONGESTION_RENT = ChargeKind("congestion_rent", "Congestion Rent", _RENT, "accrued_rent", "none")
OUTAGE_CHARGE = ChargeKind("outage_charge", "Outage charge", _RENT, "rent", "none")
FIXED_PRICE_CHARGE = ChargeKind("fixed_price_charge", "Fixed Price charge", _FIXED_PRICE, "cost", "none")
FIXED_PRICE_REVENUE = ChargeKind("fixed_price_revenue", "Fixed Price revenue", _FIXED_PRICE, "none", "none")
RETIREMENT = ChargeKind("retirement", "Retirement", "ISO:retirement", "trade_price", "none")
PAYMENT = ChargeKind("payment", "Payment", "ISO:cash", "none", "none")
CONGESTION_REVENUE = ChargeKind("congestion_revenue", "Congestion revenue", _RENT, "none", "none")
NET_CONGESTION_RENT = ChargeKind("net_congestion_rent", "Net Congestion Rent", _RENT, "none", "none")

# This holds every kind that is declared above it, by name.
CHARGE_KINDS = {each.name: each for each in list(globals().values()) if isinstance(each, ChargeKind)}


def kinds_counted_as(profit: ProfitEffect) -> list[str]:
    return [each.name for each in CHARGE_KINDS.values() if each.profit == profit]


def fees_per_mw_bought() -> list[Decimal]:
    return [each.credit.per_mw_bought for each in CHARGE_KINDS.values() if isinstance(each.credit, InFull)]
