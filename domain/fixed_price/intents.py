"""What LSEs have asked for in each auction's offering of Non-Historic Fixed Price TCCs (19.2.2)."""

from datetime import date
from decimal import Decimal
from typing import Any

from pydantic import BaseModel

from domain.auctions.events import Dated
from domain.core.events import Event, Record
from domain.core.history import Register
from domain.fixed_price.events import FixedPriceAwarded, RenewalRightLapsed

INITIAL_YEARS = 2


class OfferingEvent(Event):
    auction: str


class FixedPriceDeadlinesSet(OfferingEvent):
    notice_deadline: date | None = None
    nomination_deadline: date | None = None

    def summary(self) -> str:
        notice, nomination = (day or "no set day" for day in (self.notice_deadline, self.nomination_deadline))
        return f"Fixed Price notices for {self.auction} are due by {notice}, and nominations by {nomination}"


class Intent(OfferingEvent, Dated):
    participant: str
    on_behalf_of: str | None = None
    zone: str
    mw: Decimal
    average_load_mw: Decimal
    certified_load_mw: Decimal
    held_mw: Decimal
    """The LSE's other rights into the zone."""


class PurchaseIntended(Intent):
    pois: tuple[str, ...]
    limit_mw: Decimal | None = None
    eligible_mw: Decimal

    def summary(self) -> str:
        what = f"{self.mw} MW of Non-Historic Fixed Price TCCs into {self.zone} in {self.auction}"
        return f"{self.participant} intends to buy {what}, and is eligible for {self.eligible_mw} MW"


class RenewalIntended(Intent):
    tcc: str
    poi: str
    pow: str

    def summary(self) -> str:
        return f"{self.participant} intends to renew {self.mw} MW of {self.tcc} in {self.auction}"


class FixedPriceNominated(OfferingEvent):
    tcc: str
    participant: str
    on_behalf_of: str | None = None
    zone: str
    poi: str
    pow: str
    mw: Decimal

    def summary(self) -> str:
        return f"{self.participant} nominated {self.mw} MW {self.poi} to {self.pow} in {self.auction}, as {self.tcc}"


class NominationsAllocated(OfferingEvent):
    """The awards follow."""

    scale: Decimal
    networks: dict[str, str] = {}
    mw: dict[str, Decimal]
    """By nominated TCC."""

    def summary(self) -> str:
        what = f"{sum(self.mw.values())} MW of Non-Historic Fixed Price TCCs"
        return f"{what} were allocated in {self.auction}, with a scaling factor of {self.scale}"


class Renewal(BaseModel, defer_build=True):
    intent: RenewalIntended
    decided: int | None = None
    """The position at which it was awarded or forfeited."""


class Offering(BaseModel, defer_build=True):
    notice_deadline: date | None = None
    nomination_deadline: date | None = None
    purchases: list[PurchaseIntended] = []
    renewals: dict[str, Renewal] = {}
    nominations: dict[str, FixedPriceNominated] = {}
    allocated: dict[str, Decimal] | None = None


def buyer(event: Intent | FixedPriceNominated) -> tuple[str, str | None, str]:
    return event.participant, event.on_behalf_of, event.zone


class Offerings(Register):
    follows = (OfferingEvent, FixedPriceAwarded, RenewalRightLapsed)

    by_auction: dict[str, Offering] = {}

    def fold(self, record: Record[Any]) -> None:
        event = record.event
        if not isinstance(event, OfferingEvent):
            tcc = event.follows if isinstance(event, FixedPriceAwarded) else event.tcc
            for each in self.by_auction.values():
                if renewal := each.renewals.get(tcc or ""):
                    renewal.decided = renewal.decided or record.position
            return
        offering = self.by_auction.setdefault(event.auction, Offering())
        match event:
            case FixedPriceDeadlinesSet():
                offering.notice_deadline = event.notice_deadline
                offering.nomination_deadline = event.nomination_deadline
            case PurchaseIntended():
                offering.purchases = [*(each for each in offering.purchases if buyer(each) != buyer(event)), event]
            case RenewalIntended():
                offering.renewals[event.tcc] = Renewal(intent=event)
            case FixedPriceNominated() if event.mw:
                offering.nominations[event.tcc] = event
            case FixedPriceNominated():
                del offering.nominations[event.tcc]
            case NominationsAllocated():
                offering.allocated = event.mw

    def of(self, auction: str) -> Offering:
        return self.by_auction.get(auction) or Offering()
