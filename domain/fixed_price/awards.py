"""One award as it stands: its MW, its years, and what has been billed and paid."""

from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal

from pydantic import BaseModel

from domain.core.calendar import DAY, Term
from domain.core.events import Movement
from domain.core.money import ZERO, cents
from domain.fixed_price.events import ExtensionOffered, Kind, Lapse

CURE = DAY * 7


class Year(BaseModel, defer_build=True):
    term: Term
    mw: Decimal
    """What this award's LSE pays for. MW reassigned during the year are among them."""
    due: date
    bill: int | None = None
    """The position of the bill in force."""
    billed: Decimal = ZERO
    final: bool = False


class Surrender(BaseModel, defer_build=True):
    position: int
    start: date
    elected: bool
    cancelled: dict[date, Decimal]


class Award(BaseModel, defer_build=True):
    """MW that follow load become an award of their own, so that each has one LSE."""

    tcc: str
    origin: str
    """The TCC that the ISO awarded, whose price, dispute period and finality this one shares."""
    parent: str | None = None
    tcc_set: str
    participant: str
    on_behalf_of: str | None
    kind: Kind
    poi: str
    pow: str
    term: Term
    mw: Decimal
    ceded: list[tuple[date, Decimal]] = []
    price: Decimal
    position: int
    priced_by: int
    awarded_at: datetime
    auction: str | None
    revenue_shares: dict[str, Decimal]
    years: list[Year]
    paid: Decimal = ZERO
    surrenders: list[Surrender] = []
    """A missed payment may come before a year from which the LSE had elected to stop."""
    final: bool = False

    @property
    def surrender(self) -> Surrender | None:
        return self.surrenders[-1] if self.surrenders else None

    def mw_on(self, day: date) -> Decimal:
        return self.mw - sum((mw for start, mw in self.ceded if start <= day), ZERO)

    def lot(self, mw: Decimal) -> Movement:
        holder = self.participant
        return Movement(self.tcc, "fixed_price", holder, holder, self.poi, self.pow, *self.term, "all", mw)

    def year(self, start: date) -> Year:
        return next(each for each in self.years if each.term.start == start)

    def keeps(self, year: Year) -> bool:
        return bool(year.mw) and (self.surrender is None or year.term.start < self.surrender.start)

    def annual_payment(self, year: Year) -> Decimal:
        return cents(year.mw * self.price)

    def charge(self, year: Year) -> Decimal:
        """As billed, or as it will be."""
        if year.bill:
            return year.billed - sum(each.cancelled.get(year.term.start, ZERO) for each in self.surrenders)
        return self.annual_payment(year) if self.keeps(year) else ZERO

    def unpaid(self) -> Iterator[tuple[Year, Decimal]]:
        """Each year that is not paid for, with what is left to pay. Payments go to the oldest year first."""
        credit = self.paid
        for year in self.years:
            if (owing := self.charge(year) - credit) > 0:
                yield year, owing
            credit = max(ZERO, -owing)

    def balance(self) -> Decimal:
        """What is billed and not paid. It is negative when the ISO holds too much."""
        return sum((self.charge(year) for year in self.years if year.bill), -self.paid)

    def last_day_to_pay(self, year: Year) -> date:
        """Only Historic Fixed Price TCCs have a cure period (19.2.1.3, 19.2.1.4, 19.2.2.3.3)."""
        return year.due if self.kind == "non_historic" else year.due + CURE


class Offer(BaseModel, defer_build=True):
    made: ExtensionOffered
    declined: bool = False


class TccSet(BaseModel, defer_build=True):
    """An LSE's award with its renewals and extensions. The right to renew belongs here, and no sale moves it."""

    name: str
    eta: str | None
    full_term: Term
    tccs: list[str] = []
    received_mw: Decimal | None = None
    """For a set that came with load."""
    ceded_mw: Decimal = ZERO
    lapsed: Lapse | None = None
    offers: dict[date, Offer] = {}
