"""What was reduced, allocated, converted or denied before an auction."""

from collections.abc import Iterator
from datetime import date
from decimal import ROUND_DOWN, Decimal
from typing import ClassVar, Literal

from domain.auctions.events import Dated, RoundEntry
from domain.core.api import INPUT, ZERO, Entry, EntryReversed, Event, Hours, Movement, Season, Value, dollars, tidy
from domain.holdings.kinds import KINDS
from solver.api import FitCertificate


class Fitted(Value):
    name: str
    claimed_mw: Decimal
    mw: Decimal


class Fit(Value):
    """A fit is one feasibility test: how much of each claim had room, and which limits bound them."""

    scope: str
    claims: tuple[Fitted, ...]
    binding: tuple[str, ...] = ()
    certificate: FitCertificate | None = None
    """It proves how the claims share the room, if they did not all fit."""

    @property
    def fitted_mw(self) -> list[Decimal]:
        return [each.mw for each in self.claims]


class CapacityStep(Entry):
    """A step is a reduction, an allocation or a conversion that prepared one auction's capacity."""

    made_again_as = ("capacity",)
    mended_by = ("correct_capacity",)

    auction: str
    fits: tuple[Fit, ...] = ()
    published: bool = False
    """Its MW were given, and took no feasibility test."""
    reason: str | None = None
    """This is the reason for the correction that it is part of, if any."""
    edition: int = 1
    """From rulebook 2, a correction takes a step beside the rights that the auction's first round saw."""
    seen_from: int | None = None
    """It takes the place of the step at this position, and so sees the rights as that one first did."""


class CapacityStepReversed(EntryReversed):
    still_asked: bool = False
    """The request stands, and is to be met again as far as the corrected rights allow."""

    def summary(self) -> str:
        return f"Event {self.reverses}, which prepared {self.auction}, was reversed: {self.reason}"


class SetTested(Dated):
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
    """The tariff has two reductions, before and after the conversions."""
    sets: tuple[SetTested, ...]
    disaggregated: dict[str, dict[str, Decimal]] = {}
    """This gives the weight of each bus, for each set that was disaggregated."""

    def summary(self) -> str:
        cut = {each.tcc for each in self.sets if each.mw_after < each.mw_before}
        count = len({each.tcc for each in self.sets})
        return f"Reduction {self.number} for {self.auction} cut {len(cut)} of {count} reducible sets"


class Converted(CapacityStep):
    still_released: ClassVar[bool] = False
    """The auction also releases the capacity behind it, as ETCNL."""

    tcc: str
    participant: str
    poi: str
    pow: str
    mw: Decimal
    start: date
    end: date
    limit_mw: Decimal
    """This is the most that could be converted, with the participant's earlier conversions."""

    def terms(self, right: str) -> str:
        what = f"{self.mw} MW of {right} from {self.poi} to {self.pow}"
        return f"{self.participant} converted {what} into {self.tcc}, {self.start} to {self.end}"


class EtcnlConverted(Converted):
    source: str
    pool: dict[str, Decimal]
    """These are the MW of each set that shares the cap."""
    cap_percent: Decimal

    @property
    def given_up(self) -> Movement:
        """Give the lot of ETCNL that the TCC took the place of."""
        return next(lot.reversed() for lot in self.movements if lot.tcc == self.source)

    def summary(self) -> str:
        return self.terms("ETCNL")


class PairAllocated(Value):
    poi: str
    pow: str
    mw: Decimal
    interface_revenue: dict[str, Decimal]

    @property
    def total_revenue(self) -> Decimal:
        return sum(self.interface_revenue.values(), ZERO)

    def share(self, owner: str, of: Decimal, places: int) -> Decimal:
        """An owner's share is its Allocation Factor times the quantity, rounded down (2009 edition, 6.2)."""
        exact = of * self.interface_revenue[owner] / self.total_revenue
        return tidy(exact.quantize(Decimal(1).scaleb(-places), ROUND_DOWN))

    def limit_mw(self, owner: str, cap_percent: Decimal) -> Decimal:
        return self.share(owner, self.mw * cap_percent / 100, places=0)

    def formula(self, owner: str) -> str:
        return f"{self.mw} MW x {dollars(self.interface_revenue[owner])} / {dollars(self.total_revenue)}"


class RcrrsAllocated(CapacityStep):
    pairs: tuple[PairAllocated, ...]

    def summary(self) -> str:
        pairs = ", ".join(f"{each.mw} MW {each.poi} to {each.pow}" for each in self.pairs)
        return f"RCRRs were allocated for {self.auction}: {pairs}"


class RcrrsConverted(Converted):
    pair: PairAllocated
    cap_percent: Decimal

    def summary(self) -> str:
        return self.terms("RCRRs")


class Aar(Value):
    poi: str
    pow: str
    mw: Decimal


class Entitlement(Value):
    aar_mw: Decimal
    annual_percent: Decimal
    load_share: Decimal

    @property
    def limit_mw(self) -> Decimal:
        """An LSE may convert its load's share of the AARs that annual rounds would sell, in whole MW."""
        return tidy(self.aar_mw * self.annual_percent * self.load_share // 100)

    def __str__(self) -> str:
        return f"{self.aar_mw} MW x {self.annual_percent}% sold annually x {self.load_share} of the load"


class AarsAllocated(CapacityStep):
    aars: tuple[Aar, ...]
    load_shares: dict[str, dict[str, Decimal]]
    annual_percent: Decimal

    def summary(self) -> str:
        aars = ", ".join(f"{each.mw} MW {each.poi} to {each.pow}" for each in self.aars)
        return f"Auction Allocation Rights were defined for {self.auction}: {aars}"

    def entitlements(self) -> Iterator[tuple[str, Aar, Entitlement]]:
        for aar in self.aars:
            for lse, share in self.load_shares[aar.pow].items():
                yield lse, aar, Entitlement(aar_mw=aar.mw, annual_percent=self.annual_percent, load_share=share)


class AarsConverted(Converted):
    still_released = True

    entitlement: Entitlement

    def summary(self) -> str:
        return self.terms("AARs")


class AarCharged(RoundEntry):
    tcc: str
    conversion: int
    """This is the position of the conversion."""
    poi: str
    pow: str
    mw: Decimal
    price: Decimal

    def summary(self) -> str:
        return f"{self.participant} was charged {dollars(self.price)} a MW for {self.mw} MW of {self.tcc}"


class TimelinePosted(Event):
    made_again_as = INPUT
    mended_by = ("post_timeline",)

    auction: str
    conversion_deadline: date
    bidding_starts: date | None = None

    def summary(self) -> str:
        start = f", and bidding starts on {self.bidding_starts}" if self.bidding_starts else ""
        return f"Conversions for {self.auction} are due by {self.conversion_deadline}{start}"


class ConversionRightsForfeited(Event):
    made_again_as = ("deadline",)
    ends_period_of = "auction"

    auction: str

    def summary(self) -> str:
        return f"The rights not converted for {self.auction} were forfeited"


class InterfaceShares(Value):
    interface: str
    poi: str
    pow: str
    shares: dict[str, Decimal]
    summer_mw: Decimal | None = None
    winter_mw: Decimal | None = None


class InterfaceResidual(Value):
    interface: str
    season: Season
    study_mw: Decimal
    used_mw: Decimal
    residual_mw: Decimal
    feasible_mw: Decimal
    by_owner: dict[str, Decimal]


class ResidualCapacityAllocated(Entry, Dated):
    made_again_as = ("residual",)
    reversible = True
    ref_field = "allocation"

    allocation: str
    networks: dict[str, str]
    interfaces: tuple[InterfaceShares, ...]
    residuals: tuple[InterfaceResidual, ...]
    fits: tuple[Fit, ...] = ()
    reason: str | None = None
    edition: int = 1
    """From rulebook 2, the TCCs must fit without the ETCNL as well as beside it."""

    def summary(self) -> str:
        names = ", ".join(each.interface for each in self.interfaces)
        return f"The residual capacity of {names} was allocated as Original Residual TCCs, {self.term}"


Form = Literal["grandfathered_tcc", "grandfathered_right"]


class AgreementChanged(Entry):
    made_again_as = INPUT
    reversible = True

    tcc: str
    participant: str
    start: date
    """This is the first day under the change."""


class GrandfatheredFormElected(AgreementChanged):
    kind: Form

    def summary(self) -> str:
        return f"{self.participant} elected to hold {self.tcc} as {KINDS[self.kind].label} from {self.start}"


class AgreementTerminated(AgreementChanged):
    reason_corrects = False

    reason: str

    def summary(self) -> str:
        return f"The agreement behind {self.tcc} ended, and its capacity is free from {self.start}: {self.reason}"


class RightDenied(Entry, Dated):
    reason_corrects = False
    made_again_as = INPUT
    reversible = True

    participant: str
    poi: str
    pow: str
    reason: str

    def summary(self) -> str:
        what = f"rights from {self.poi} to {self.pow}, {self.term}"
        return f"{self.participant} is denied {what}, to preserve tax-exempt financing: {self.reason}"
