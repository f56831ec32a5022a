"""The stored events of auctions, their orders and their results."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Literal

from ledger.format.events.core import ZERO, Days, Entry, Event, Moment, SolverData
from ledger.format.lots import Hours, Lots


class RoundPlan(Days):
    round: str
    percent: Decimal | None = None
    stage: Literal[1, 2] = 1
    hours: Hours = "all"


class AuctionOpened(Event):
    auction: str
    kind: Literal["centralized", "reconfiguration", "balance_of_period", "end_state", "transitional"]
    rounds: tuple[RoundPlan, ...]
    networks: Mapping[str, str] = {}
    owners_consent: bool = False
    revenue_shares: Mapping[str, Decimal] = {}
    prohibited: tuple[tuple[str, str], ...] = ()
    mw_step: Decimal = Decimal(1)
    dispute_days: int = 5
    reservation_cap_percent: Decimal | None = None
    credit_floor_per_mw: Decimal = ZERO
    fixed_price_percent: Decimal = ZERO
    fixed_price_after: str | None = None
    bid_masking: Literal["three_months", "six_months"] = "three_months"
    layout = {
        "announced": "auction kind prohibited mw_step dispute_days credit_floor_per_mw bid_masking rounds.round "
        "rounds.start rounds.end rounds.stage rounds.hours",
        "after_close": "rounds.percent fixed_price_percent fixed_price_after reservation_cap_percent",
        "network": "networks",
        "staff": "owners_consent revenue_shares",
    }


class AuctionAmended(Event):
    auction: str
    reason: str
    networks: Mapping[str, str] = {}
    rounds: tuple[str, ...] = ()
    corrects_rounds: bool = False
    revenue_shares: Mapping[str, Decimal] | None = None
    cancelled: bool = False
    layout = {
        "announced": "auction rounds corrects_rounds cancelled",
        "network": "networks",
        "staff": "reason revenue_shares",
    }


class RoundAnnounced(Event):
    auction: str
    plan: RoundPlan
    layout = {"posted": "auction plan.round plan.start plan.end plan.stage plan.hours", "after_close": "plan.percent"}


class Order(Event):
    start: date
    end: date
    auction: str
    round: str
    bid: str
    participant: str
    poi: str
    pow: str
    mw: Decimal
    price: Decimal | None = None
    after_clearing: bool = False


class BidSubmitted(Order):
    credit_used: Decimal = ZERO
    self_offered_mw: Decimal = ZERO
    rulebook: int = 1
    layout = {
        "own": "bid participant credit_used self_offered_mw",
        "masked": "auction round poi pow mw start end price after_clearing",
    }


class BidRejected(Order):
    reason: str
    rulebook: int = 1
    layout = {"own": "bid participant auction round poi pow mw start end price after_clearing reason"}


class Offer(Order):
    lots: Lots
    any_tcc: bool = False
    reason: str | None = None
    layout = {
        "own": "bid participant lots any_tcc reason",
        "masked": "auction round poi pow mw start end price after_clearing",
    }


class TccOffered(Offer): ...


class TccReleased(Offer): ...


class Withdrawal(Event):
    auction: str
    round: str
    bid: str
    participant: str
    credit_freed: Decimal = ZERO
    reason: str | None = None
    layout = {"own": "auction round bid participant credit_freed reason"}


class BidWithdrawn(Withdrawal): ...


class BidCorrected(Withdrawal): ...


class PeriodPrices(Days):
    by_point: Mapping[str, Decimal]


class RoundResult(Event):
    auction: str
    round: str
    prices: tuple[PeriodPrices, ...]
    award_count: int = 0
    reason: str | None = None
    rulebook: int = 1


class RoundCleared(RoundResult):
    scale: Decimal
    engine: str
    network_positions: tuple[int, ...]
    stretches: tuple[Days, ...]
    certificate: SolverData
    notes: Mapping[str, str] = {}
    held_percent: Decimal = ZERO
    loading_scales: Mapping[str, Decimal] = {}
    credit_limited_mw: Mapping[str, Decimal] = {}
    counterflows: Lots = Lots()
    unscaled_stretches: int = 0
    layout = {
        "announced": "auction round prices award_count",
        "after_close": "scale held_percent",
        "network": "network_positions stretches unscaled_stretches certificate.binding certificate.exceeded "
        "certificate.skipped_contingencies certificate.holding_releases certificate.blocking",
        "each_bidder": "notes credit_limited_mw",
        "staff": "reason engine certificate.value certificate.bound certificate.unrounded_mw "
        "certificate.price_proof certificate.fallbacks loading_scales counterflows",
    }


class RoundRecorded(RoundResult):
    layout = {"announced": "auction round prices award_count", "staff": "reason"}


class RoundRepriced(RoundResult):
    layout = {"announced": "auction round prices award_count", "staff": "reason"}


class RoundEntry(Entry):
    auction: str
    round: str
    result: int
    participant: str


class TccAwarded(RoundEntry):
    start: date
    end: date
    bid: str
    side: Literal["buy", "sell"]
    poi: str
    pow: str
    hours: Hours = "all"
    mw: Decimal
    price: Decimal
    tcc: str | None = None
    layout = {"posted": "auction round result participant side poi pow mw start end hours price", "own": "bid tcc"}


class CapacityPaid(RoundEntry):
    tcc: str
    base_mw: Decimal
    mw: Decimal
    price: Decimal
    start: date | None = None
    end: date | None = None
    shifted_mw: Decimal = ZERO
    as_release: bool = False
    cut: Decimal = ZERO
    layout = {"own": "auction round result participant tcc base_mw mw price start end shifted_mw as_release cut"}


class ResidualAllocated(RoundEntry):
    residual: Decimal
    layout = {"own": "auction round result participant residual"}


class RoundsReopened(Event):
    auction: str
    rounds: tuple[str, ...]
    reason: str
    rulebook: int = 1

    layout = {"announced": "auction rounds", "staff": "reason"}


class StageTwoEnded(Event):
    auction: str
    rounds: tuple[str, ...]
    reason: str
    layout = {"announced": "auction rounds reason"}


class StageTwoResumed(Event):
    auction: str
    rounds: tuple[str, ...]
    reason: str
    layout = {"announced": "auction rounds", "staff": "reason"}


class AuctionClosed(Event):
    auction: str
    disputes_until: Moment
    reason: str | None = None
    rulebook: int = 1
    layout = {"announced": "auction disputes_until", "staff": "reason"}


class AuctionReopened(Event):
    auction: str
    reason: str
    layout = {"announced": "auction", "staff": "reason"}


class AwardNoticeIssued(Event):
    auction: str
    participant: str
    number: int
    amount: Decimal
    awards_digest: str
    layout = {"own": "auction participant number amount awards_digest"}


class AuctionFinalized(Event):
    auction: str
    rulebook: int = 1
    layout = {"announced": "auction"}


class RoundPublished(RoundResult):
    holder: str | None = None
    report_version: int
    source: str
    digest: str
    posted_on: date | None = None
    layout = {
        "posted": "auction round prices award_count",
        "staff": "reason holder report_version source digest posted_on",
    }
