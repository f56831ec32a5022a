"""The life of an auction: its plan, its bids and offers, its rounds' results and its money."""

from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal
from typing import ClassVar, Literal, NamedTuple

from domain.core.api import INPUT, ZERO, Entry, Event, Hours, Movements, Term, Value, counted, dollars, tidy
from domain.core.charges import CHARGE_KINDS
from solver.api import Certificate

AuctionKind = Literal["centralized", "reconfiguration", "balance_of_period", "end_state", "transitional"]
BidMasking = Literal["three_months", "six_months"]
Side = Literal["buy", "sell"]


# However much capacity is held for later, Stage 2 keeps this percent, so that its scale is finite.
LEAST_OPEN_PERCENT = Decimal("0.01")


def scale_beside_held_capacity(held_percent: Decimal) -> Decimal:
    """Leaving a percent of every limit's room alone is the same as scaling the flows that fill the rest."""
    return tidy(round(100 / max(100 - held_percent, LEAST_OPEN_PERCENT), 12))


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
    made_again_as = INPUT
    mended_by = ("amend_auction",)

    auction: str
    kind: AuctionKind
    rounds: tuple[RoundPlan, ...]
    networks: dict[str, str] = {}
    """They are named by season, and by month where one differs."""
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


class AuctionAmended(Event):
    """An auction has another network or other revenue shares, or is cancelled."""

    made_again_as = INPUT
    mended_by = ("amend_auction",)

    auction: str
    reason: str
    networks: dict[str, str] = {}
    rounds: tuple[str, ...] = ()
    """The networks serve these rounds."""
    corrects_rounds: bool = False
    """Some of them have cleared, on networks that were wrong."""
    revenue_shares: dict[str, Decimal] | None = None
    cancelled: bool = False

    @property
    def is_correction(self) -> bool:
        """A new network for the rounds that are still to clear is none."""
        return self.corrects_rounds or self.revenue_shares is not None or self.cancelled

    def summary(self) -> str:
        return f"Auction {self.auction} was {'cancelled' if self.cancelled else 'amended'}: {self.reason}"


class RoundAnnounced(Event):
    """The ledger learns of a round that was held elsewhere only from its published results."""

    made_again_as = INPUT
    mended_by = ("record_published_awards", "record_published_prices")

    auction: str
    plan: RoundPlan

    def summary(self) -> str:
        return f"{self.auction} has a round {self.plan.round}, for {self.plan.term}"


class Order(Event, Dated):
    """An order is a bid to buy, or an offer to sell."""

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
    """A correction to a cleared round waits for a rerun, and so ties up neither credit nor MW."""

    @property
    def path(self) -> tuple[str, str]:
        return self.poi, self.pow

    def terms(self) -> str:
        price = "any price" if self.price is None else dollars(self.price)
        return f"{self.mw} MW {self.poi} to {self.pow} at {price} ({self.auction} round {self.round}, {self.bid})"


class BidSubmitted(Order):
    made_again_as = ("order", "result")
    mended_by = ("correct_bid",)

    credit_used: Decimal = ZERO
    self_offered_mw: Decimal = ZERO
    """These MW need less credit, because the bidder is itself offering them (19.9.1.1)."""
    edition: int = 1
    """In rulebook 1 they needed none. From rulebook 2 they need what they could cost while the offer stays unsold."""

    def summary(self) -> str:
        return f"{self.participant} bid for {self.terms()}"


class BidRejected(Order):
    reason_corrects = False
    made_again_as = ("order", "result")
    mended_by = ("correct_bid",)

    reason: str
    edition: int = 1
    """It was judged by the same rules of credit as a `BidSubmitted` of the same rulebook."""

    def summary(self) -> str:
        return f"{self.participant}'s bid for {self.terms()} was rejected: {self.reason}"


class TccOffered(Order):
    made_again_as = INPUT
    side = "sell"
    mended_by = ("correct_bid",)

    lots: Movements
    any_tcc: bool = False
    """Its holder named no TCC, so any that it has on the path will do."""
    reason: str | None = None
    """It was left out by mistake, and this says why."""

    def summary(self) -> str:
        return f"{self.participant} offered {self.terms()}"


class TccReleased(TccOffered):
    def summary(self) -> str:
        return f"{self.participant} released {self.terms()}"


class BidWithdrawn(Event):
    """A bid or an offer takes no further part in its round."""

    reason_corrects = False
    made_again_as = INPUT
    ref_field = "bid"
    mended_by = ("correct_bid",)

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

    reason_corrects = True

    def summary(self) -> str:
        return f"{self.bid} in {self.auction} round {self.round} was corrected: {self.reason}"


class PeriodPrices(Dated):
    by_point: dict[str, Decimal]


class RoundPriced(Event):
    """This is a round's result. The latest one is in force, together with the entries that name it."""

    ends_period_of = "auction"

    auction: str
    round: str
    prices: tuple[PeriodPrices, ...]
    award_count: int = 0
    reason: str | None = None
    """This says why it replaces an earlier result."""
    edition: int = 1
    """From rulebook 2, a round keeps the first three laws: it sells nothing twice, funds itself, and keeps credit."""

    def outcome(self, verb: str) -> str:
        correction = f" (correction: {self.reason})" if self.reason else ""
        return f"{self.auction} round {self.round} {verb} with {counted(self.award_count, 'award')}{correction}"


class RoundCleared(RoundPriced):
    """The ledger found the round's awards and prices, and the certificate proves them."""

    made_again_as = ("result",)
    mended_by = ("rerun_round",)

    scale: Decimal
    engine: str
    network_positions: tuple[int, ...]
    stretches: tuple[Dated, ...]
    certificate: Certificate
    notes: dict[str, str] = {}
    """These say, by bid, why it got less than its price alone would give."""
    held_percent: Decimal = ZERO
    """A Stage 2 round left this percent of the capacity for later steps of Stage 1."""
    loading_scales: dict[str, Decimal] = {}
    """Each of these releases counted so many times, in place of the scale, on a limit that its removal loads."""
    credit_limited_mw: dict[str, Decimal] = {}
    """Only so many MW of each of these orders took part, because its party's credit covered no more."""
    counterflows: Movements = ()
    """Other rights rely on this released capacity, so it took part as releases, which follow all other orders."""
    unscaled_stretches: int = 0
    """So many of the stretches, at the end, hold the real flows after the round. Every order counts once in them."""

    def scale_in(self, stretch: int) -> Decimal:
        if stretch >= len(self.stretches) - self.unscaled_stretches:
            return Decimal(1)
        return self.scale * scale_beside_held_capacity(self.held_percent)

    def summary(self) -> str:
        return self.outcome("cleared")


class RoundRecorded(RoundPriced):
    made_again_as = INPUT
    mended_by = ("correct_recorded_round",)

    def summary(self) -> str:
        return self.outcome("was recorded from elsewhere")


class RoundRepriced(RoundPriced):
    made_again_as = INPUT
    mended_by = ("correct_round_prices",)

    def summary(self) -> str:
        return self.outcome("was repriced by hand")


class Commitment(NamedTuple):
    """A commitment is what one posting of a round draws on its participant's credit. It is negative if it is paid."""

    participant: str
    netted_within: tuple[str, ...]
    """It is netted with the round's other commitments on this path, or else of this kind, and with no others."""
    amount: Decimal
    mw: Decimal = ZERO
    """These MW were traded at a clearing price."""


class RoundEntry(Entry):
    """These MW or dollars follow from a round's result, and are reversed when that result is replaced."""

    made_again_as: ClassVar[tuple[str, ...]] = ("result",)

    auction: str
    round: str
    result: int
    """This is the position of the result."""
    participant: str

    def commitments(self) -> Iterator[Commitment]:
        """Give what its postings draw on credit, as their kinds declare."""
        for posting in self.postings:
            kind = CHARGE_KINDS.get(posting.kind)
            if kind and kind.credit == "net_by_path":
                yield self.commitment_on_path()
            elif kind and kind.credit != "none":
                yield Commitment(posting.participant, (kind.name,), max(ZERO, -posting.amount))

    def commitment_on_path(self) -> Commitment:
        """An entry whose charge is netted by path must say on which, and what it costs before rounding."""
        raise NotImplementedError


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

    @property
    def path(self) -> tuple[str, str]:
        return self.poi, self.pow

    @property
    def order_positions(self) -> tuple[int, ...]:
        """Give the position of the bid or offer, if the ledger holds it."""
        return tuple(cause for posting in self.postings for cause in posting.causes if cause != self.result)

    def commitment_on_path(self) -> Commitment:
        cost = self.mw * self.price
        return Commitment(self.participant, self.path, cost if self.side == "buy" else -cost, self.mw)

    def summary(self) -> str:
        verb = "bought" if self.side == "buy" else "sold"
        price = dollars(self.price)
        where = f"{self.auction} round {self.round}"
        return f"{self.participant} {verb} {self.mw} MW {self.poi} to {self.pow} at {price} in {where}"


class CapacityPaid(RoundEntry):
    """A round used up its share of ETCNL, an Original Residual TCC or withheld capacity, and paid the owner."""

    tcc: str
    base_mw: Decimal
    """This is the set's least MW in the priced period, when bidding began."""
    mw: Decimal
    """These are paid for. The movements use up each day's own share, which may be more."""
    price: Decimal
    start: date | None = None
    end: date | None = None
    """These give the priced period. In rulebook 1 it was the round's whole term."""
    shifted_mw: Decimal = ZERO
    """The ETCNL behind converted AARs is valued in the first annual round, and so not in the others."""
    as_release: bool = False
    """Other rights rely on the set, so it went only as far as a release could."""
    cut: Decimal = ZERO
    """The round could not fund so many dollars of MW x price."""

    @property
    def path(self) -> tuple[str, str]:
        return self.movements[0].path

    @property
    def term(self) -> Term:
        lot = self.movements[0]
        return Term(self.start or lot.start, self.end or lot.end)

    def commitment_on_path(self) -> Commitment:
        """Only a set that goes as a release draws on its owner's credit."""
        return Commitment(self.participant, self.path, -self.mw * self.price if self.as_release else ZERO, self.mw)

    def summary(self) -> str:
        if not self.mw:
            return f"Round {self.round} used up its share of {self.tcc}, which does not last through {self.term}"
        cut = f", less {dollars(self.cut)} that the round could not fund" if self.cut else ""
        return f"{self.participant} was paid {dollars(self.price)} a MW for {self.mw} MW of {self.tcc}{cut}"


class ResidualAllocated(RoundEntry):
    made_again_as = ("result", "revenue split")

    residual: Decimal

    def summary(self) -> str:
        share = dollars(self.postings[0].amount)
        return f"{self.participant} got {share} of the {dollars(self.residual)} left from round {self.round}"


class RoundsReopened(Event):
    """These rounds were held by mistake. Their entries have just been reversed, and they count as never held."""

    made_again_as = INPUT
    mended_by = ("clear_round", "record_round")

    auction: str
    rounds: tuple[str, ...]
    reason: str
    edition: int = 1

    def summary(self) -> str:
        return f"The result of {self.auction} round {', '.join(self.rounds)} was taken back: {self.reason}"


class StageTwoEnded(Event):
    ends_period_of = "auction"
    reason_corrects = False
    made_again_as = ("result",)
    mended_by = ("end_stage_two",)

    auction: str
    rounds: tuple[str, ...]
    """These will not be held."""
    reason: str

    def summary(self) -> str:
        return f"Stage 2 of {self.auction} terminated before round {self.rounds[0]}: {self.reason}"


class StageTwoResumed(Event):
    """These rounds are to be held after all, because of a rerun or because the ISO had ended Stage 2 by mistake."""

    made_again_as = ("result",)

    reason_corrects = False

    auction: str
    rounds: tuple[str, ...]
    reason: str

    def summary(self) -> str:
        return f"Stage 2 of {self.auction} goes on with round {self.rounds[0]}: {self.reason}"


class AuctionClosed(Event):
    made_again_as = INPUT
    ends_period_of = "auction"

    auction: str
    disputes_until: datetime
    """This is the last moment of the dispute period."""
    reason: str | None = None
    """With a reason, it replaces a close that had the wrong date."""
    edition: int = 1
    """From rulebook 2, an auction cannot close on a day before one of its rounds cleared."""

    def summary(self) -> str:
        return f"Auction {self.auction} closed; disputes may open until {self.disputes_until:%Y-%m-%d %H:%M}"


class AuctionReopened(Event):
    """The auction was closed by mistake. What was posted at the close stays posted."""

    made_again_as = INPUT
    mended_by = ("close_auction",)

    auction: str
    reason: str

    def summary(self) -> str:
        return f"Auction {self.auction} is open again: {self.reason}"


class AwardNoticeIssued(Event):
    made_again_as = ("result",)

    auction: str
    participant: str
    number: int
    """This is the notice's version, from 1."""
    amount: Decimal
    awards_digest: str
    """The digest tells whether a correction changed what the notice covers."""

    def summary(self) -> str:
        return f"Award notice {self.number} for {self.auction} went to {self.participant}: {dollars(self.amount)}"


class AuctionFinalized(Event):
    made_again_as = INPUT
    ends_period_of = "auction"
    mended_by = ("retire",)

    auction: str
    edition: int = 1
    """From rulebook 2, a future date does not end a dispute period that is running, and a stale result waits."""

    def summary(self) -> str:
        return f"Auction {self.auction} is final"

    def finalizes(self) -> str:
        return auction_scope(self.auction)


def auction_scope(auction: str) -> str:
    return f"auction {auction}"


class RoundPublished(RoundPriced):
    """This is the round as it is known after one more report: a holder's awards, or else the nodal prices."""

    made_again_as = INPUT
    mended_by = ("record_published_awards", "record_published_prices")

    holder: str | None = None
    report_version: int
    source: str
    digest: str
    posted_on: date | None = None
    """The report says that the ISO posted it on this day, which may be long before it was recorded."""

    def summary(self) -> str:
        report = f"{self.holder}'s awards" if self.holder else "nodal prices"
        return f"{self.outcome('was published')}: {report}, version {self.report_version}, from {self.source}"
