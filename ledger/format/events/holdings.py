"""The stored events of rights that enter from outside an auction."""

from datetime import date
from decimal import Decimal

from ledger.format.events.core import Entry


class TccIssued(Entry):
    tcc: str
    participant: str
    kind: str
    poi: str
    pow: str
    mw: Decimal
    start: date
    end: date


class RightGranted(TccIssued):
    winter_mw: Decimal | None = None
    reducible: bool = False
    layout = {"own": "tcc participant kind poi pow mw start end winter_mw reducible"}


class HoldingRecorded(TccIssued):
    winter_mw: Decimal | None = None
    price: Decimal | None = None
    layout = {"own": "tcc participant kind poi pow mw start end winter_mw price"}
