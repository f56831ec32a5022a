"""The stored events of preparing an auction's capacity."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Literal

from ledger.format.events.auctions import RoundEntry
from ledger.format.events.core import Days, Entry, Event, Fields, SolverData
from ledger.format.lots import Hours


class AarCharged(RoundEntry):
    tcc: str
    conversion: int
    poi: str
    pow: str
    mw: Decimal
    price: Decimal
    layout = {"own": "auction round result participant tcc conversion poi pow mw price"}


class FittedClaim(Fields):
    name: str
    claimed_mw: Decimal
    mw: Decimal


class Fit(Fields):
    scope: str
    claims: tuple[FittedClaim, ...]
    binding: tuple[str, ...] = ()
    certificate: SolverData | None = None


class CapacityStep(Entry):
    auction: str
    fits: tuple[Fit, ...] = ()
    published: bool = False
    reason: str | None = None
    rulebook: int = 1
    seen_from: int | None = None


class Aar(Fields):
    poi: str
    pow: str
    mw: Decimal


class AarsAllocated(CapacityStep):
    aars: tuple[Aar, ...]
    load_shares: Mapping[str, Mapping[str, Decimal]]
    annual_percent: Decimal
    layout = {"staff": "auction seen_from fits published reason aars load_shares annual_percent"}


class Conversion(CapacityStep):
    tcc: str
    participant: str
    poi: str
    pow: str
    mw: Decimal
    start: date
    end: date
    limit_mw: Decimal


class Entitlement(Fields):
    aar_mw: Decimal
    annual_percent: Decimal
    load_share: Decimal


class AarsConverted(Conversion):
    entitlement: Entitlement
    layout = {
        "posted": "auction participant tcc poi pow mw start end",
        "own": "published reason limit_mw",
        "staff": "seen_from fits entitlement",
    }


class RightDenied(Entry):
    start: date
    end: date
    participant: str
    poi: str
    pow: str
    reason: str
    layout = {"own": "participant poi pow start end reason"}


class EtcnlConverted(Conversion):
    source: str
    pool: Mapping[str, Decimal]
    cap_percent: Decimal
    layout = {
        "posted": "auction participant tcc poi pow mw start end source",
        "own": "published reason limit_mw cap_percent",
        "staff": "seen_from fits pool",
    }


class AgreementChanged(Entry):
    tcc: str
    participant: str
    start: date


class GrandfatheredFormElected(AgreementChanged):
    kind: Literal["grandfathered_tcc", "grandfathered_right"]
    layout = {"own": "tcc participant start kind"}


class AgreementTerminated(AgreementChanged):
    reason: str
    layout = {"own": "tcc participant start reason"}


class PairAllocated(Fields):
    poi: str
    pow: str
    mw: Decimal
    interface_revenue: Mapping[str, Decimal]


class RcrrsAllocated(CapacityStep):
    pairs: tuple[PairAllocated, ...]
    layout = {"staff": "auction seen_from fits published reason pairs"}


class RcrrsConverted(Conversion):
    pair: PairAllocated
    cap_percent: Decimal
    layout = {
        "posted": "auction participant tcc poi pow mw start end",
        "own": "published reason limit_mw cap_percent",
        "staff": "seen_from fits pair",
    }


class SetTested(Days):
    tcc: str
    participant: str
    kind: str
    poi: str
    pow: str
    hours: Hours = "all"
    mw_before: Decimal
    mw_after: Decimal


class CapacityReduced(CapacityStep):
    number: Literal[1, 2]
    sets: tuple[SetTested, ...]
    disaggregated: Mapping[str, Mapping[str, Decimal]] = {}
    layout = {"staff": "auction seen_from fits published reason number sets disaggregated"}


class InterfaceShares(Fields):
    interface: str
    poi: str
    pow: str
    shares: Mapping[str, Decimal]
    summer_mw: Decimal | None = None
    winter_mw: Decimal | None = None


class InterfaceResidual(Fields):
    interface: str
    season: Literal["summer", "winter"]
    study_mw: Decimal
    used_mw: Decimal
    residual_mw: Decimal
    feasible_mw: Decimal
    by_owner: Mapping[str, Decimal]


class ResidualCapacityAllocated(Entry):
    start: date
    end: date
    allocation: str
    networks: Mapping[str, str]
    interfaces: tuple[InterfaceShares, ...]
    residuals: tuple[InterfaceResidual, ...]
    fits: tuple[Fit, ...] = ()
    reason: str | None = None
    rulebook: int = 1
    layout = {"staff": "allocation start end networks interfaces residuals fits reason"}


class TimelinePosted(Event):
    auction: str
    conversion_deadline: date
    bidding_starts: date | None = None
    layout = {"posted": "auction conversion_deadline bidding_starts"}


class ConversionRightsForfeited(Event):
    auction: str
    layout = {"staff": "auction"}
