"""One award as it stands: its MW, its years, and what has been billed and paid."""

from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal
from math import inf
from typing import NamedTuple

from pydantic import BaseModel

from domain.core.api import DAY, ZERO, Movement, Term, cents
from domain.fixed_price.events import Election, ExtensionOffered, Kind, Lapse
from domain.holdings.lots import new_lot

CURE_PERIOD = DAY * 7


def annual_payment(mw: Decimal, price: Decimal) -> Decimal:
    """An LSE pays for its TCCs in equal annual payments (19.2.1.3)."""
    return cents(mw * price)


class Year(BaseModel, defer_build=True):
    """A year is a part of an award's term that is billed and paid for by itself."""

    term: Term
    mw: Decimal
    """The award's LSE pays for these MW, which include any that are reassigned during the year."""
    due: date
    bill: int | None = None
    """This is the position of the bill in force."""
    billed: Decimal = ZERO
    was_billed: bool = False
    """If it has no bill in force all the same, one that was issued early has been withdrawn."""
    final: bool = False
    assumed_after: int | None = None
    """If the LSE took this year over from another, this is the position of that one's surrender."""


class Unpaid(NamedTuple):
    year: Year
    owing: Decimal


class Cash(NamedTuple):
    """This is a payment, or with a negative amount a refund, that has not been reversed."""

    position: int
    day: date
    amount: Decimal
    held: Decimal = ZERO


class Surrender(BaseModel, defer_build=True):
    position: int
    start: date
    elected: bool
    cancelled: dict[date, Decimal]
    last_day: date
    """Whatever was done by this day came before it, whenever either was recorded."""
    follows: bool
    """It only follows from the surrender of an earlier term."""


class Cession(NamedTuple):
    """So many MW followed load to another LSE, from this day."""

    start: date
    mw: Decimal
    position: int
    made: int
    """The move was first recorded at this position, and keeps that place when it is worked out again."""
    tcc: str | None
    """The MW became this award. A move of less than one TCC makes none."""


class Award(BaseModel, defer_build=True):
    """An award is one LSE's Fixed Price TCCs for one term. MW that follow load become an award of their own."""

    tcc: str
    origin: str
    """The ISO awarded this TCC, and whatever is reassigned from it shares its price, dispute period and finality."""
    parent: str | None = None
    """The MW were reassigned from this TCC."""
    follows: str | None = None
    election: Election | None = None
    tcc_set: str
    participant: str
    on_behalf_of: str | None
    kind: Kind
    poi: str
    pow: str
    term: Term
    mw: Decimal
    requested_mw: Decimal
    """The MW are this request, cut to what the LSE may have and to what fits. A void award has none."""
    ceded: list[Cession] = []
    price: Decimal
    position: int
    priced_by: int
    """This is the position of the award or correction that set the price."""
    fitted_by: int
    """This is the position of the award or correction that last tested the MW."""
    awarded_at: datetime
    auction: str | None
    revenue_shares: dict[str, Decimal]
    shared_by: int = 0
    """This is the position of the correction that last changed the shares."""
    years: list[Year]
    cash: list[Cash] = []
    surrenders: list[Surrender] = []
    """There may be two, as a missed payment can come before a year from which the LSE had elected to stop."""
    final: bool = False

    @property
    def path(self) -> tuple[str, str]:
        return self.poi, self.pow

    @property
    def is_nominated(self) -> bool:
        """It is a first purchase of Non-Historic TCCs, whose MW were allocated together with the other nominations."""
        return self.kind == "non_historic" and not self.follows and not self.parent

    @property
    def surrender(self) -> Surrender | None:
        """This is the surrender in force, which is the one that starts first."""
        return self.surrenders[-1] if self.surrenders else None

    @property
    def pays_from(self) -> date:
        """Until this day, MW that came with load are paid for by the LSE that lost it."""
        return self.years[0].term.start if self.years else self.term.end + DAY

    @property
    def paid(self) -> Decimal:
        return sum((each.amount for each in self.cash), ZERO)

    @property
    def held(self) -> Decimal:
        """So much was paid in time towards the year that began before the load moved."""
        return min(sum((each.held for each in self.cash), ZERO), self.paid)

    def paid_by(self, day: date) -> Decimal:
        """Give what was paid by a day and is still here. A refund returns the money that came late first."""
        in_all = in_time = ZERO
        for each in self.cash:
            in_all += each.amount
            in_time += each.amount if each.amount > 0 and each.day <= day else each.held
            in_time = min(in_time, in_all)
        return in_time

    def mw_on(self, day: date, before: float = inf) -> Decimal:
        """With a position, the moves of load that were first recorded after it are left out."""
        ceded_mw = sum((each.mw for each in self.ceded if each.start <= day and each.made < before), ZERO)
        return self.mw - ceded_mw

    def lot(self, mw: Decimal) -> Movement:
        return new_lot(self.tcc, "fixed_price", self.participant, self.path, self.term, mw)

    def year(self, start: date) -> Year:
        return next(each for each in self.years if each.term.start == start)

    def has_surrendered(self, year: Year) -> bool:
        return self.surrender is not None and self.surrender.start <= year.term.start

    def keeps(self, year: Year) -> bool:
        return bool(year.mw) and not self.has_surrendered(year)

    def owes_for(self, year: Year) -> bool:
        return any(each.year is year for each in self.unpaid())

    def is_reached_by_payments(self, year: Year) -> bool:
        return self.paid > sum(self.charge(each) for each in self.years if each.term.start < year.term.start)

    def annual_payment(self, year: Year) -> Decimal:
        return annual_payment(year.mw, self.price)

    def charge(self, year: Year) -> Decimal:
        """Give what the year costs, as it was billed or as it will be."""
        if year.bill:
            cancelled = sum(each.cancelled.get(year.term.start, ZERO) for each in self.surrenders)
            return year.billed - cancelled
        return self.annual_payment(year) if self.keeps(year) else ZERO

    def unpaid(self) -> Iterator[Unpaid]:
        """Give each year that is not paid for. Payments go to the oldest year first."""
        credit = self.paid
        for year in self.years:
            charge = self.charge(year)
            if charge > credit:
                yield Unpaid(year, charge - credit)
            credit = max(ZERO, credit - charge)

    def shortfall(self, year: Year, charge: Decimal | None = None) -> Decimal:
        """Give what a year lacked on its last day to pay, or would have lacked of another charge."""
        earlier = sum((self.charge(each) for each in self.years if each.term.start < year.term.start), ZERO)
        credit = max(ZERO, self.paid_by(self.last_day_to_pay(year)) - earlier)
        return max(ZERO, (self.charge(year) if charge is None else charge) - credit)

    def is_settled(self, year: Year) -> bool:
        """The year is billed and paid for, and no surrender can follow, as one does if the money came too late."""
        so_far = [each for each in self.years if each.term.start <= year.term.start and self.keeps(each)]
        may_be_lost = self.kind != "non_historic" and self.keeps(year) and any(map(self.shortfall, so_far))
        return bool(year.bill) and not self.owes_for(year) and not may_be_lost

    def balance(self) -> Decimal:
        """Give what is billed and not paid. It is negative when the ISO holds too much."""
        billed = sum((self.charge(year) for year in self.years if year.bill), ZERO)
        return billed - self.paid

    def last_day_to_pay(self, year: Year) -> date:
        """Only Historic Fixed Price TCCs have a cure period (19.2.1.3, 19.2.1.4, 19.2.2.3.3)."""
        return year.due if self.kind == "non_historic" else year.due + CURE_PERIOD


class Offer(BaseModel, defer_build=True):
    made: ExtensionOffered
    position: int
    declined: bool = False


class Lapsed(NamedTuple):
    """A set lost its right to renew. Something done by `last_day`, and recorded late, may restore it."""

    cause: Lapse
    tcc: str
    last_day: date
    position: int
    year: date | None = None
    """The payment for the year from this day was missed."""


class TccSet(BaseModel, defer_build=True):
    """A set is an LSE's award with its renewals and extensions. The right to renew belongs to it, and is not sold."""

    name: str
    eta: str | None
    full_term: Term
    tccs: list[str] = []
    came_with_load: bool = False
    lapses: list[Lapsed] = []
    offers: dict[date, Offer] = {}

    def lapse_for(self, cause: Lapse) -> Lapsed | None:
        return next((each for each in reversed(self.lapses) if each.cause == cause), None)
