"""The life of an auction: its plan, its bids and offers, its rounds' results and its money."""

from datetime import date, datetime
from decimal import Decimal
from typing import ClassVar, Literal

from domain.core.calendar import Hours, Term
from domain.core.errors import counted
from domain.core.events import Entry, Event, Movements, Value
from domain.core.money import ZERO, dollars
from solver.api import Certificate

AuctionKind = Literal["centralized", "reconfiguration", "balance_of_period", "end_state", "transitional"]
BidMasking = Literal["three_months", "six_months"]
Side = Literal["buy", "sell"]


class Dated(Value):
    start: date
    end: date

    @property
    def term(self) -> Term:
        return Term(self.start, self.end)


class RoundPlan(Dated):
    round: str
    percent: Decimal | None = None
    stage: Literal[1, 2] = 1
    hours: Hours = "all"


class AuctionOpened(Event):
    auction: str
    kind: AuctionKind
    rounds: tuple[RoundPlan, ...]
    networks: dict[str, str] = {}
    """By season, and by month where one differs."""
    owners_consent: bool = False
    revenue_shares: dict[str, Decimal] = {}
    prohibited: tuple[tuple[str, str], ...] = ()
    mw_step: Decimal = Decimal(1)
    dispute_days: int = 5
    reservation_cap_percent: Decimal | None = None
    credit_floor_per_mw: Decimal = ZERO
    fixed_price_percent: Decimal = ZERO
    fixed_price_after: str | None = None
    bid_masking: BidMasking = "three_months"

    def summary(self) -> str:
        return (
            f"Auction {self.auction} ({self.kind}) opened with rounds {', '.join(each.round for each in self.rounds)}"
        )


class RoundAnnounced(Event):
    """A round of an auction held elsewhere, which the ledger learns of only from its published results."""

    auction: str
    plan: RoundPlan

    def summary(self) -> str:
        return f"{self.auction} has a round {self.plan.round}, for {self.plan.term}"


class Order(Event, Dated):
    """A bid or an offer."""

    ref_field = "bid"
    side: ClassVar[Side] = "buy"

    auction: str
    round: str
    bid: str
    participant: str
    poi: str
    pow: str
    mw: Decimal
    price: Decimal | None = None
    after_clearing: bool = False
    """A correction that waits for a rerun, and so ties up neither credit nor MW."""

    def terms(self) -> str:
        price = "any price" if self.price is None else dollars(self.price)
        return f"{self.mw} MW {self.poi} to {self.pow} at {price} ({self.auction} round {self.round}, {self.bid})"


class BidSubmitted(Order):
    credit_used: Decimal = ZERO
    self_offered_mw: Decimal = ZERO
    """The MW that use no credit, because the bidder is itself offering them (19.9.1.1)."""

    def summary(self) -> str:
        return f"{self.participant} bid for {self.terms()}"


class BidRejected(Order):
    reason: str

    def summary(self) -> str:
        return f"{self.participant}'s bid for {self.terms()} was rejected: {self.reason}"


class TccOffered(Order):
    side = "sell"

    lots: Movements

    def summary(self) -> str:
        return f"{self.participant} offered {self.terms()}"


class TccReleased(TccOffered):
    def summary(self) -> str:
        return f"{self.participant} released {self.terms()}"


class BidWithdrawn(Event):
    """Of a bid or an offer."""

    ref_field = "bid"

    auction: str
    round: str
    bid: str
    participant: str
    credit_freed: Decimal = ZERO
    reason: str | None = None

    def summary(self) -> str:
        return f"{self.participant} withdrew {self.bid} from {self.auction} round {self.round}"


class BidCorrected(BidWithdrawn):
    """The bid as recorded no longer stands. Unless it is void, the next event states it afresh."""

    def summary(self) -> str:
        return f"{self.bid} in {self.auction} round {self.round} was corrected: {self.reason}"


class PeriodPrices(Dated):
    by_point: dict[str, Decimal]


class RoundPriced(Event):
    """A round's result. The latest one is in force, together with the entries that name it."""

    auction: str
    round: str
    prices: tuple[PeriodPrices, ...]
    award_count: int = 0
    reason: str | None = None
    """Why it replaces an earlier result."""

    def outcome(self, verb: str) -> str:
        correction = f" (correction: {self.reason})" if self.reason else ""
        return f"{self.auction} round {self.round} {verb} with {counted(self.award_count, 'award')}{correction}"


class RoundCleared(RoundPriced):
    scale: Decimal
    engine: str
    network_positions: tuple[int, ...]
    stretches: tuple[Dated, ...]
    certificate: Certificate
    notes: dict[str, str] = {}
    """By bid, why it got less than its price alone would give."""

    def summary(self) -> str:
        return self.outcome("cleared")


class RoundRecorded(RoundPriced):
    def summary(self) -> str:
        return self.outcome("was recorded from elsewhere")


class RoundRepriced(RoundPriced):
    def summary(self) -> str:
        return self.outcome("was repriced by hand")


class RoundEntry(Entry):
    """MW or money that follows from a round's result, and is reversed when that result is replaced."""

    auction: str
    round: str
    result: int
    """The position of the result."""
    participant: str


class TccAwarded(RoundEntry, Dated):
    ref_field = "bid"

    bid: str
    side: Side
    poi: str
    pow: str
    hours: Hours = "all"
    mw: Decimal
    price: Decimal
    tcc: str | None = None

    def summary(self) -> str:
        verb, price = "bought" if self.side == "buy" else "sold", dollars(self.price)
        where = f"{self.auction} round {self.round}"
        return f"{self.participant} {verb} {self.mw} MW {self.poi} to {self.pow} at {price} in {where}"


class CapacityPaid(RoundEntry):
    """For the round's share of ETCNL, an Original Residual TCC or withheld capacity."""

    tcc: str
    base_mw: Decimal
    mw: Decimal
    price: Decimal

    def summary(self) -> str:
        return f"{self.participant} was paid {dollars(self.price)} a MW for {self.mw} MW of {self.tcc}"


class ResidualAllocated(RoundEntry):
    residual: Decimal

    def summary(self) -> str:
        share = dollars(self.postings[0].amount)
        return f"{self.participant} got {share} of the {dollars(self.residual)} left from round {self.round}"


class StageTwoEnded(Event):
    auction: str
    rounds: tuple[str, ...]
    """Those that will not be held."""
    reason: str

    def summary(self) -> str:
        return f"Stage 2 of {self.auction} terminated before round {self.rounds[0]}: {self.reason}"


class AuctionClosed(Event):
    auction: str
    disputes_until: datetime
    """The last moment of the dispute period."""

    def summary(self) -> str:
        return f"Auction {self.auction} closed; disputes may open until {self.disputes_until:%Y-%m-%d %H:%M}"


class AwardNoticeIssued(Event):
    auction: str
    participant: str
    number: int
    """The notice's version, from 1."""
    amount: Decimal
    awards_digest: str
    """Tells whether a correction changed what the notice covers."""

    def summary(self) -> str:
        return f"Award notice {self.number} for {self.auction} went to {self.participant}: {dollars(self.amount)}"


class AuctionFinalized(Event):
    auction: str

    def summary(self) -> str:
        return f"Auction {self.auction} is final"

    def finalizes(self) -> str:
        return auction_scope(self.auction)


def auction_scope(auction: str) -> str:
    return f"auction {auction}"


def auction_account(auction: str) -> str:
    return f"ISO:auction:{auction}"


class RoundPublished(RoundPriced):
    """The round as known after one more report: a holder's awards, or else the nodal prices."""

    holder: str | None = None
    report_version: int
    source: str
    digest: str

    def summary(self) -> str:
        report = f"{self.holder}'s awards" if self.holder else "nodal prices"
        return f"{self.outcome('was published')}: {report}, version {self.report_version}, from {self.source}"
