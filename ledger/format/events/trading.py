"""The stored events of Direct Sales, the secondary market and unbundling."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from ledger.format.events.core import ZERO, Entry
from ledger.format.lots import Hours


class Sale(Entry):
    seller: str
    buyer: str
    poi: str
    pow: str
    mw: Decimal
    start: date
    end: date
    hours: Hours = "all"
    price: Decimal | None = None
    elected: bool = False
    election_failure: str | None = None
    credit_used: Decimal = ZERO
    rulebook: int = 1
    layout = {
        "posted": "seller buyer poi pow mw start end hours price",
        "own": "elected",
        "buyer": "election_failure credit_used",
    }


class DirectSaleMade(Sale): ...


class SecondaryTransferReported(Sale): ...


class PrimaryHolderElected(Entry):
    tcc: str
    participant: str
    credit_used: Decimal = ZERO
    rulebook: int = 1
    layout = {"own": "tcc participant credit_used"}


class TccUnbundled(Entry):
    tcc: str
    participant: str
    route: tuple[str, ...]
    legs: tuple[str, ...]
    layout = {"own": "tcc participant route legs"}


class TccRetired(Entry):
    tcc: str
    participant: str
    mw: Decimal
    start: date
    end: date
    price: Decimal
    funded_by: Mapping[str, Decimal] = {}
    reason: str

    layout = {"own": "tcc participant mw start end price", "staff": "funded_by reason"}
