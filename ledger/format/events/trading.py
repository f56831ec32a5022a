"""The stored events of Direct Sales, the secondary market and elections."""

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
    in_place_of: int | None = None

    layout = {
        "posted": "seller buyer poi pow mw start end hours price in_place_of",
        "own": "elected",
        "buyer": "election_failure credit_used",
    }


class DirectSaleMade(Sale): ...


class SecondaryTransferReported(Sale):
    whole_term: tuple[date, date] | None = None

    layout = {**Sale.layout, "own": "elected whole_term"}


class PrimaryHolderElected(Entry):
    tcc: str
    participant: str
    start: date | None = None
    credit_used: Decimal = ZERO
    rulebook: int = 1
    in_place_of: int | None = None

    layout = {"own": "tcc participant credit_used start in_place_of"}
