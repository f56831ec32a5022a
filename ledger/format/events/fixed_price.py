"""The stored events of Fixed Price TCCs."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Literal

from ledger.format.events.core import ZERO, Entry, Event, Fields, Moment, SolverData


class DeflatorRecorded(Event):
    values: Mapping[date, Decimal]
    source: str
    digest: str
    layout = {"staff": "values source digest"}


class EtaRegistered(Event):
    eta: str
    participant: str
    poi: str
    pow: str
    mw: Decimal
    winter_mw: Decimal | None = None
    end: date
    notice_deadline: date | None = None
    table_1a: bool = True
    on_behalf_of: str | None = None
    transmission_owner: str | None = None
    right: str | None = None
    layout = {
        "own": "eta participant poi pow mw winter_mw end notice_deadline table_1a right",
        "staff": "on_behalf_of transmission_owner",
    }


class EtaAmended(Entry):
    eta: str
    participant: str
    poi: str
    pow: str
    mw: Decimal
    winter_mw: Decimal | None = None
    end: date
    notice_deadline: date | None = None
    table_1a: bool = True
    on_behalf_of: str | None = None
    transmission_owner: str | None = None
    right: str | None = None
    reason: str
    layout = {
        "own": "eta participant poi pow mw winter_mw end notice_deadline table_1a right reason",
        "staff": "on_behalf_of transmission_owner",
    }


class ConversionRightLapsed(Event):
    eta: str
    participant: str
    layout = {"own": "eta participant"}


class FixedPriceEvent(Event):
    tcc: str
    participant: str


class FixedPriceEntry(Entry):
    tcc: str
    participant: str


class RoundPriceUsed(Fields):
    round: str
    result: int
    percent: Decimal
    price: Decimal


class DeflatorValue(Fields):
    quarter: date
    value: Decimal


class AuctionPrices(Fields):
    auction: str
    rounds: tuple[RoundPriceUsed, ...]
    deflator: DeflatorValue


class MonthCongestion(Fields):
    month: str
    hours: int
    total: Decimal
    deflator: DeflatorValue


class Worksheet:
    """The working of a Fixed Price, in one of the two forms below."""

    __slots__ = ()


class HistoricWorksheet(Fields, Worksheet):
    priced_on: date
    auctions: tuple[AuctionPrices, ...] = ()
    zone_k_barred_in: tuple[str, ...] = ()
    months: tuple[MonthCongestion, ...]
    deflator: DeflatorValue
    rulebook: int = 1


class RoundsWorksheet(Fields, Worksheet):
    auction: str
    rounds: tuple[RoundPriceUsed, ...]
    years: int = 1


class FixedPriceAwarded(FixedPriceEntry):
    start: date
    end: date
    kind: Literal["historic", "extension", "non_historic"]
    poi: str
    pow: str
    mw: Decimal
    requested_mw: Decimal
    price: Decimal
    worksheet: Worksheet | None = None
    on_behalf_of: str | None = None
    eta: str | None = None
    follows: str | None = None
    full_years: int = 10
    election: Literal["replacement", "late"] | None = None
    networks: Mapping[str, str] = {}
    auction: str | None = None
    revenue_shares: Mapping[str, Decimal] = {}
    disputes_until: Moment
    in_place_of: int | None = None
    layout = {
        "posted": "kind poi pow mw start end price",
        "own": "tcc participant requested_mw eta follows full_years election auction disputes_until",
        "staff": "worksheet on_behalf_of networks revenue_shares in_place_of",
    }


class FixedPriceCorrected(FixedPriceEntry):
    mw: Decimal
    price: Decimal
    worksheet: Worksheet | None = None
    networks: Mapping[str, str] = {}
    reason: str
    requested_mw: Decimal | None = None
    revenue_shares: Mapping[str, Decimal] | None = None
    rulebook: int | None = None

    layout = {
        "posted": "mw price",
        "own": "tcc participant reason",
        "staff": "worksheet networks requested_mw revenue_shares",
    }


class FixedPriceFinalized(FixedPriceEvent):
    rulebook: int = 1
    layout = {"own": "tcc participant"}


class FixedPriceBilled(FixedPriceEntry):
    year: date
    due: date
    mw: Decimal
    price: Decimal
    amount: Decimal
    priced_by: int
    layout = {"own": "tcc participant year due mw price amount priced_by"}


class FixedPricePaymentReceived(FixedPriceEntry):
    amount: Decimal
    held: Decimal = ZERO
    layout = {"own": "tcc participant amount held"}


class FixedPricePaymentRefunded(FixedPriceEntry):
    amount: Decimal
    reason: str
    layout = {"own": "tcc participant amount reason"}


class FixedPriceYearFinalized(FixedPriceEvent):
    year: date
    layout = {"own": "tcc participant year"}


class FixedPriceYearReopened(FixedPriceEvent):
    year: date

    layout = {"own": "tcc participant year"}


class FixedPriceSurrendered(FixedPriceEntry):
    start: date
    elected: bool = False
    cancelled: Mapping[date, Decimal] = {}
    elected_on: date | None = None
    layout = {"own": "tcc participant start elected cancelled", "staff": "elected_on"}


class FixedPriceReinstated(FixedPriceEvent):
    reason: str
    layout = {"own": "tcc participant reason"}


class FixedPriceReassigned(FixedPriceEntry):
    counterparty: str
    on_behalf_of: str | None = None
    start: date
    load_mw: Decimal
    total_load_mw: Decimal
    held_mw: Decimal
    mw: Decimal
    new_tcc: str | None = None
    new_set: str | None = None
    end: date | None = None
    reported: date | None = None
    rulebook: int = 1
    replaces: int | None = None
    layout = {
        "own": "tcc participant counterparty start load_mw total_load_mw held_mw mw new_tcc new_set end reported",
        "staff": "on_behalf_of replaces",
    }


class FixedPriceYearAssumed(FixedPriceEntry):
    start: date
    end: date
    mw: Decimal
    surrender: int
    layout = {"own": "tcc participant start end mw surrender"}


class RenewalRightLapsed(FixedPriceEvent):
    cause: Literal["not_renewed", "no_notice", "non_payment"]
    layout = {"own": "tcc participant cause"}


class RenewalRightRestored(FixedPriceEvent):
    cause: Literal["not_renewed", "no_notice", "non_payment"]
    reason: str
    layout = {"own": "tcc participant cause reason"}


class ExtensionTerms(FixedPriceEvent):
    start: date
    end: date
    most_mw: Decimal
    price: Decimal
    worksheet: RoundsWorksheet | None = None
    notice_deadline: date


class ExtensionOffered(ExtensionTerms):
    layout = {"own": "tcc participant start end most_mw price notice_deadline", "staff": "worksheet"}


class ExtensionRepriced(ExtensionTerms):
    reason: str
    layout = {"own": "tcc participant start end most_mw price notice_deadline reason", "staff": "worksheet"}


class ExtensionDeclined(FixedPriceEvent):
    start: date
    end: date
    layout = {"own": "tcc participant start end"}


class FixedPriceDeadlinesSet(Event):
    auction: str
    notice_deadline: date | None = None
    nomination_deadline: date | None = None
    layout = {"staff": "auction notice_deadline nomination_deadline"}


class Intent(Event):
    auction: str
    start: date
    end: date
    participant: str
    on_behalf_of: str | None = None
    zone: str
    mw: Decimal
    average_load_mw: Decimal
    certified_load_mw: Decimal
    held_mw: Decimal


class PurchaseIntended(Intent):
    pois: tuple[str, ...]
    limit_mw: Decimal | None = None
    eligible_mw: Decimal
    reason: str | None = None
    rulebook: int = 1
    corrects: bool = False
    layout = {
        "own": "auction participant zone mw start end average_load_mw certified_load_mw held_mw pois "
        "limit_mw eligible_mw reason",
        "staff": "on_behalf_of corrects",
    }


class RenewalIntended(Intent):
    tcc: str
    poi: str
    pow: str
    reason: str | None = None

    layout = {
        "own": "auction participant zone mw start end average_load_mw certified_load_mw held_mw tcc poi pow",
        "staff": "on_behalf_of reason",
    }


class FixedPriceNominated(Event):
    auction: str
    tcc: str
    participant: str
    on_behalf_of: str | None = None
    zone: str
    poi: str
    pow: str
    mw: Decimal
    reason: str | None = None

    layout = {"own": "auction tcc participant zone poi pow mw", "staff": "on_behalf_of reason"}


class NominationsAllocated(Entry):
    auction: str
    scale: Decimal
    networks: Mapping[str, str] = {}
    mw: Mapping[str, Decimal]
    certificate: SolverData | None = None
    rulebook: int = 1
    layout = {"staff": "auction scale networks mw certificate"}
