"""What happens to an Expansion. `expansion` is the reference of each event."""

from datetime import date, datetime
from decimal import Decimal
from typing import Literal

from domain.core.api import INPUT, ZERO, Entry, Movements, Season, Value, dollars
from domain.core.events import Remakable
from domain.holdings.events import TitleTaken
from domain.settlement.events import MonthEntry
from solver.api import FitCertificate

Stage = Literal["temporary", "final"]
Ground = Literal["incomplete_request", "uncertain_effect", "external_control", "generator_dependent"]
Networks = dict[Season, str]

# A solver's 59.99999 MW are 60.
NOISE_MW = Decimal("0.00001")
SEASONS: tuple[Season, ...] = ("summer", "winter")
GROUNDS: dict[Ground, str] = {
    "incomplete_request": "its information, studies, permits or Class Year security are incomplete (19.2.4.2)",
    "uncertain_effect": "its effect on Transfer Capability cannot be calculated with reasonable certainty (19.2.4.1)",
    "external_control": "another Control Area's operator controls its facilities (19.2.4.1)",
    "generator_dependent": "its effect depends solely on a Generator's operating state (19.2.4.1)",
}


class SetFit(Value):
    """This is one fit of a set of paths, in the order of their quantities."""

    claimed_mw: tuple[float, ...]
    mw: tuple[float, ...]
    certificate: FitCertificate | None = None
    """It leaves out each path whose claim is zero."""


class Capability(Value):
    """This is the Transfer Capability of a path by itself, beside the outstanding rights."""

    before_mw: Decimal
    after_mw: Decimal
    unused_mw: Decimal
    """This is the path's part of what the whole set could carry without the Expansion."""
    set_fits: dict[str, SetFit] = {}
    """The first of several paths has the fits that found the set's gain and divided it. See docs/certificates.md."""


class Quantity(Value):
    season: Season
    poi: str
    pow: str
    mw: Decimal
    capability: Capability | None = None
    """MW that were recorded as published have none."""

    @property
    def path(self) -> tuple[str, str]:
        return self.poi, self.pow


class PartialOutage(Value):
    """These are the Partial Outage Incremental TCCs of one state. Nobody holds them (19.2.4.4)."""

    networks: Networks = {}
    quantities: tuple[Quantity, ...]


class ExpansionEvent(Entry):
    made_again_as = INPUT
    reversible = True
    ref_field = "expansion"

    expansion: str


class Determination(ExpansionEvent):
    participant: str
    """The participant is the Expander."""
    estimate: int
    before: Networks = {}
    after: Networks = {}
    start: date
    """This is the first day that was studied."""
    quantities: tuple[Quantity, ...]

    def totals(self) -> str:
        mw = {season: sum(each.mw for each in self.quantities if each.season == season) for season in SEASONS}
        return f"{mw['summer']} MW in summer and {mw['winter']} MW in winter"


class IncrementalEstimated(Determination):
    expected_in_service: date | None = None
    deliverability_upgrade: bool = False

    def summary(self) -> str:
        return f"Estimate {self.estimate} for {self.participant}'s Expansion {self.expansion}: {self.totals()}"


class IncrementalDenied(ExpansionEvent):
    reason_corrects = False

    participant: str
    ground: Ground
    reason: str | None = None

    def summary(self) -> str:
        detail = f": {self.reason}" if self.reason else ""
        return f"Expansion {self.expansion} gets no award, because {GROUNDS[self.ground]}{detail}"


class AwardStep(ExpansionEvent, Remakable):
    """This is an award, or a step that follows from one. Its MW are worked out from those of the steps before it."""

    made_again_as = ("incremental award",)


class IncrementalAwarded(AwardStep, Determination):
    """It takes effect on `start`. The movements of a final award end the temporary one."""

    stage: Stage
    in_service: date
    limit_approved: date | None = None
    tccs: tuple[str, ...]
    """Each path has one TCC."""
    partial_outages: dict[str, PartialOutage] = {}
    accept_by: date | None = None
    life_years: int | None = None
    shares: dict[str, Decimal]
    attachment_n: tuple[str, ...] = ()
    """These parties pay no outage charge."""
    generator_units: tuple[tuple[str, ...], ...] = ()
    edition: int = 1
    """From rulebook 2, a study must be on networks that have the earlier Expansions in service."""

    def summary(self) -> str:
        return f"{self.stage.capitalize()} award for Expansion {self.expansion}, from {self.start}: {self.totals()}"


class ShareChanged(AwardStep):
    """Its movements change the parties' shares of an award. Sales change holdings, but never shares."""

    participant: str
    reserved: Movements = ()
    """These signed MW are deemed reserved (19.2.4.11)."""


class AwardAnswered(ShareChanged):
    ends_period_of = "expansion"

    stage: Stage


class IncrementalAccepted(AwardAnswered):
    years: int | None = None
    start: date
    """The start is later than the award's if rent was forfeited."""
    end: date

    def summary(self) -> str:
        return f"{self.participant} accepted the {self.stage} award for {self.expansion}, {self.start} to {self.end}"


class IncrementalRejected(AwardAnswered):
    def summary(self) -> str:
        fate = ", and its share is reserved" if self.reserved else ""
        return f"{self.participant} rejected the {self.stage} award for {self.expansion}{fate}"


class PartyJoined(ShareChanged):
    start: date
    attachment_n: bool = False


class IncrementalAssigned(PartyJoined, TitleTaken):
    counterparty: str
    """The counterparty is the assignor."""
    tcc: str | None = None
    mw: int | None = None
    winter_mw: int | None = None
    price: Decimal | None = None

    def summary(self) -> str:
        part = "all" if self.mw is None else f"{self.mw} MW"
        what = f"{part} of its Incremental TCCs for {self.expansion}"
        return f"{self.counterparty} assigned {what} to {self.participant}, from {self.start}"


class IncrementalTerminated(ShareChanged):
    end: date
    """This is the initial termination date."""
    last_end: date
    portions: tuple[Decimal, ...] = ()
    prohibited_points: tuple[str, ...] = ()
    prohibited: tuple[tuple[str, str], ...] = ()

    def summary(self) -> str:
        when = f"on {self.end}" if self.end == self.last_end else f"in portions from {self.end} to {self.last_end}"
        return f"{self.participant} gave notice to terminate its Incremental TCCs for {self.expansion} {when}"


class HeadroomTransferred(PartyJoined):
    shares: dict[str, Decimal] = {}
    reserved_share: Decimal = ZERO
    years: int | None = None
    elects: bool = True
    waiting: Movements = ()
    """The Developer receives these reserved MW after the next Centralized auction."""

    def summary(self) -> str:
        choice = "elected to receive" if self.elects else "declined"
        return f"{self.participant} paid for Headroom on {self.expansion}, and {choice} its Incremental TCCs"


class ReservedTccsActivated(ShareChanged):
    transfer: int
    """This is the position of the Headroom transfer."""
    after_auction: str
    start: date

    def summary(self) -> str:
        return f"{self.participant}'s reserved Incremental TCCs for {self.expansion} take effect on {self.start}"


class HeadroomEnded(ShareChanged):
    def summary(self) -> str:
        return f"{self.expansion} has no Headroom left, so its reserved Incremental TCCs are terminated"


class OutageRecorded(ExpansionEvent):
    participant: str
    start: datetime
    end: datetime
    state: str | None = None

    def summary(self) -> str:
        extent = f"partly out of service ({self.state})" if self.state else "out of service"
        return f"{self.expansion} was {extent} from {self.start:%Y-%m-%d %H:%M%z} until {self.end:%Y-%m-%d %H:%M%z}"


class OutageCharged(MonthEntry):
    def summary(self) -> str:
        before = f", of which {dollars(-self.settled_before)} was settled before" if self.settled_before else ""
        return f"{self.participant}'s outage charge on {self.tcc} for {self.month} is {dollars(-self.total)}{before}"
