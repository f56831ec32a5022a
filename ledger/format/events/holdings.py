"""The stored events of rights that enter from outside an auction, are unbundled, or are retired."""

from collections.abc import Mapping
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


class TccUnbundled(Entry):
    tcc: str
    participant: str
    route: tuple[str, ...]
    legs: tuple[str, ...]
    start: date | None = None
    in_place_of: int | None = None

    layout = {"own": "tcc participant route legs start in_place_of"}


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
