"""The stored events of Incremental TCCs."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Annotated, Literal

from msgspec import Meta

from ledger.format.events.core import ZERO, Entry, Fields, Moment, SolverData
from ledger.format.events.settlement import MonthEntry
from ledger.format.lots import Lots

BySeason = Mapping[Annotated[str, Meta(pattern=r"^(summer|winter)\Z")], str]


class ExpansionEvent(Entry):
    expansion: str


class SetFit(Fields):
    claimed_mw: tuple[float, ...]
    mw: tuple[float, ...]
    certificate: SolverData | None = None


class Capability(Fields):
    before_mw: Decimal
    after_mw: Decimal
    unused_mw: Decimal
    set_fits: Mapping[str, SetFit] = {}


class Quantity(Fields):
    season: Literal["summer", "winter"]
    poi: str
    pow: str
    mw: Decimal
    capability: Capability | None = None


class Determination(ExpansionEvent):
    participant: str
    estimate: int
    before: BySeason = {}
    after: BySeason = {}
    start: date
    quantities: tuple[Quantity, ...]


class IncrementalEstimated(Determination):
    expected_in_service: date | None = None
    deliverability_upgrade: bool = False
    layout = {
        "own": "expansion participant estimate start expected_in_service deliverability_upgrade",
        "staff": "before after quantities",
    }


class IncrementalDenied(ExpansionEvent):
    participant: str
    ground: Literal["incomplete_request", "uncertain_effect", "external_control", "generator_dependent"]
    reason: str | None = None
    layout = {"own": "expansion participant ground reason"}


class PartialOutage(Fields):
    networks: BySeason = {}
    quantities: tuple[Quantity, ...]


class IncrementalAwarded(Determination):
    in_place_of: int | None = None
    stage: Literal["temporary", "final"]
    in_service: date
    limit_approved: date | None = None
    tccs: tuple[str, ...]
    partial_outages: Mapping[str, PartialOutage] = {}
    accept_by: date | None = None
    life_years: int | None = None
    shares: Mapping[str, Decimal]
    attachment_n: tuple[str, ...] = ()
    generator_units: tuple[tuple[str, ...], ...] = ()
    rulebook: int = 1
    layout = {
        "own": "expansion participant estimate start stage in_service limit_approved tccs accept_by life_years",
        "staff": "before after quantities partial_outages shares attachment_n generator_units in_place_of",
    }


class ShareChanged(ExpansionEvent):
    in_place_of: int | None = None
    participant: str
    reserved: Lots = Lots()


class AwardAnswered(ShareChanged):
    stage: Literal["temporary", "final"]


class IncrementalAccepted(AwardAnswered):
    years: int | None = None
    start: date
    end: date
    layout = {"own": "expansion participant stage years start end", "staff": "reserved in_place_of"}


class IncrementalRejected(AwardAnswered):
    layout = {"own": "expansion participant stage", "staff": "reserved in_place_of"}


class PartyJoined(ShareChanged):
    start: date
    attachment_n: bool = False


class IncrementalAssigned(PartyJoined):
    counterparty: str
    tcc: str | None = None
    mw: int | None = None
    winter_mw: int | None = None
    price: Decimal | None = None
    credit_used: Decimal = ZERO
    rulebook: int = 1
    layout = {
        "own": "expansion participant counterparty start attachment_n tcc mw winter_mw price",
        "buyer": "credit_used",
        "staff": "reserved in_place_of",
    }


class IncrementalTerminated(ShareChanged):
    end: date
    last_end: date
    portions: tuple[Decimal, ...] = ()
    prohibited_points: tuple[str, ...] = ()
    prohibited: tuple[tuple[str, str], ...] = ()
    layout = {
        "posted": "expansion end last_end prohibited_points prohibited",
        "own": "participant",
        "staff": "reserved portions in_place_of",
    }


class HeadroomTransferred(PartyJoined):
    shares: Mapping[str, Decimal] = {}
    reserved_share: Decimal = ZERO
    years: int | None = None
    elects: bool = True
    waiting: Lots = Lots()
    layout = {
        "own": "expansion participant start attachment_n reserved_share years elects",
        "staff": "reserved shares waiting in_place_of",
    }


class ReservedTccsActivated(ShareChanged):
    transfer: int
    after_auction: str
    start: date
    layout = {"own": "expansion participant transfer after_auction start", "staff": "reserved in_place_of"}


class HeadroomEnded(ShareChanged):
    layout = {"own": "expansion participant", "staff": "reserved in_place_of"}


class OutageRecorded(ExpansionEvent):
    participant: str
    start: Moment
    end: Moment
    state: str | None = None
    layout = {"own": "expansion participant start end state"}


class OutageCharged(MonthEntry):
    layout = {"own": "month participant tcc total settled_before"}


AwardStep = IncrementalAwarded | ShareChanged
