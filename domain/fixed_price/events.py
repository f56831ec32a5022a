"""The life of a Fixed Price TCC, from its award."""

from datetime import date, datetime
from decimal import Decimal
from typing import Literal

from domain.auctions.events import Dated
from domain.core.events import Entry, Event
from domain.core.money import dollars
from domain.fixed_price.worksheets import RoundsWorksheet, Worksheet

Kind = Literal["historic", "extension", "non_historic"]
Election = Literal["replacement", "late"]
Lapse = Literal["not_renewed", "no_notice", "non_payment"]

LABELS: dict[Kind, str] = {
    "historic": "Historic Fixed Price TCCs",
    "extension": "extended Historic Fixed Price TCCs",
    "non_historic": "Non-Historic Fixed Price TCCs",
}
PAYMENT_SECTIONS: dict[Kind, str] = {"historic": "19.2.1.3", "extension": "19.2.1.4", "non_historic": "19.2.2.3.3"}
LAPSES: dict[Lapse, str] = {
    "not_renewed": "they were not renewed",
    "no_notice": "an offer of extension got no answer by its deadline (19.2.1.4)",
    "non_payment": "an annual payment was missed (19.2.2.3.3)",
}

REVENUE_ACCOUNT = "ISO:fixed_price"
CASH_ACCOUNT = "ISO:cash"


def year_scope(tcc: str, year: date) -> str:
    return f"fixed price {tcc} {year}"


class FixedPriceEvent(Event):
    tcc: str
    participant: str


class FixedPriceAwarded(FixedPriceEvent, Entry, Dated):
    kind: Kind
    poi: str
    pow: str
    mw: Decimal
    requested_mw: Decimal
    price: Decimal
    """Per MW-year."""
    worksheet: Worksheet | None = None
    """None for a price that was recorded as published."""
    on_behalf_of: str | None = None
    eta: str | None = None
    follows: str | None = None
    """The TCC that it renews or extends."""
    full_years: int = 10
    """The whole term that the LSE has the right to buy and renew."""
    election: Election | None = None
    networks: dict[str, str] = {}
    """Those on which it alone was tested for feasibility."""
    auction: str | None = None
    """The Centralized auction during which it was awarded."""
    revenue_shares: dict[str, Decimal] = {}
    disputes_until: datetime

    def summary(self) -> str:
        what = f"{self.mw} MW of {LABELS[self.kind]} {self.poi} to {self.pow}, {self.term}"
        cut = f" (reduced from {self.requested_mw} MW)" if self.mw < self.requested_mw else ""
        return f"{self.participant} was awarded {what}, at {dollars(self.price)} a MW-year, as {self.tcc}{cut}"


class FixedPriceCorrected(FixedPriceEvent, Entry):
    mw: Decimal
    price: Decimal
    worksheet: Worksheet | None = None
    networks: dict[str, str] = {}
    reason: str

    def summary(self) -> str:
        return f"{self.tcc} was corrected to {self.mw} MW at {dollars(self.price)} a MW-year: {self.reason}"


class FixedPriceFinalized(FixedPriceEvent):
    def summary(self) -> str:
        return f"The award and price of {self.tcc} are final"


class FixedPriceBilled(FixedPriceEvent, Entry):
    year: date
    """Its first day."""
    due: date
    mw: Decimal
    price: Decimal
    amount: Decimal
    priced_by: int
    """The position of the award or correction that set the price."""

    def summary(self) -> str:
        return f"{self.participant} was billed {dollars(self.amount)} for the year of {self.tcc} from {self.year}"


class FixedPricePaymentReceived(FixedPriceEvent, Entry):
    amount: Decimal

    def summary(self) -> str:
        return f"{self.participant} paid {dollars(self.amount)} for {self.tcc}"


class FixedPricePaymentRefunded(FixedPriceEvent, Entry):
    amount: Decimal
    reason: str

    def summary(self) -> str:
        return f"{dollars(self.amount)} of {self.participant}'s payments for {self.tcc} went back: {self.reason}"


class FixedPriceYearFinalized(FixedPriceEvent):
    year: date

    def summary(self) -> str:
        return f"The charges of {self.tcc} for the year from {self.year} are final"

    def finalizes(self) -> str:
        return year_scope(self.tcc, self.year)


class FixedPriceSurrendered(FixedPriceEvent, Entry):
    start: date
    elected: bool = False
    """By the LSE's choice, and not for a missed payment."""
    cancelled: dict[date, Decimal] = {}
    """What is taken off each year's bill."""

    def summary(self) -> str:
        cause = "by its own election" if self.elected else "for a missed payment"
        return f"{self.participant} surrendered {self.tcc} from {self.start}, {cause}"


class FixedPriceReinstated(FixedPriceEvent):
    """Follows the reversal of a surrender."""

    reason: str

    def summary(self) -> str:
        return f"{self.tcc} was reinstated: {self.reason}"


class FixedPriceReassigned(FixedPriceEvent, Entry):
    counterparty: str
    on_behalf_of: str | None = None
    start: date
    load_mw: Decimal
    total_load_mw: Decimal
    held_mw: Decimal
    mw: Decimal
    new_tcc: str | None = None
    new_set: str | None = None

    def summary(self) -> str:
        load = f"{self.load_mw} of {self.total_load_mw} MW of load"
        return f"{self.mw} MW of {self.tcc} followed {load} to {self.counterparty} from {self.start}"


class RenewalRightLapsed(FixedPriceEvent):
    cause: Lapse

    def summary(self) -> str:
        return f"{self.participant}'s right to renew {self.tcc} ended: {LAPSES[self.cause]}"


class ExtensionOffered(FixedPriceEvent, Dated):
    most_mw: Decimal
    price: Decimal
    worksheet: RoundsWorksheet | None = None
    notice_deadline: date

    def summary(self) -> str:
        terms = f"up to {self.most_mw} MW, {self.term}, at {dollars(self.price)} a MW-year"
        return f"{self.participant} was offered an extension of {self.tcc}: {terms}"


class ExtensionDeclined(FixedPriceEvent, Dated):
    def summary(self) -> str:
        return f"{self.participant} declined the extension of {self.tcc} for {self.term}"
