"""The deflator, the agreements, the notices and nominations, and the life of each Fixed Price TCC."""

from datetime import date, datetime
from decimal import Decimal
from typing import Literal

from domain.auctions.events import Dated
from domain.core.api import INPUT, ZERO, Entry, Event, Movement, dollars
from domain.fixed_price.worksheets import RoundsWorksheet, Worksheet
from solver.api import FitCertificate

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


def year_scope(tcc: str, year: date) -> str:
    return f"fixed price {tcc} {year}"


class DeflatorRecorded(Event):
    made_again_as = INPUT
    mended_by = ("record_deflator",)

    values: dict[date, Decimal]
    """These are the new and the revised values, by the first day of their quarter."""
    source: str
    digest: str

    def summary(self) -> str:
        return f"PCE deflator for {len(self.values)} quarters, {min(self.values)} to {max(self.values)} ({self.source})"


class EtaEvent(Event):
    ref_field = "eta"

    eta: str
    participant: str


class EtaRegistered(EtaEvent):
    made_again_as = INPUT

    poi: str
    pow: str
    mw: Decimal
    winter_mw: Decimal | None = None
    end: date
    notice_deadline: date | None = None
    table_1a: bool = True
    on_behalf_of: str | None = None
    transmission_owner: str | None = None
    right: str | None = None

    @property
    def highest_mw(self) -> Decimal:
        return max(self.mw, self.winter_mw or ZERO)

    def summary(self) -> str:
        return f"{self.participant} has the ETA {self.eta}: {self.mw} MW {self.poi} to {self.pow}, until {self.end}"


class EtaAmended(EtaRegistered, Entry):
    reason_corrects = False

    reason: str

    def summary(self) -> str:
        if not self.mw:
            return f"The ETA {self.eta} was withdrawn: {self.reason}"
        return f"The ETA {self.eta} is now {self.mw} MW {self.poi} to {self.pow}, until {self.end}: {self.reason}"


class ConversionRightLapsed(EtaEvent):
    ends_period_of = "eta"
    made_again_as = ("deadline",)

    def summary(self) -> str:
        return f"{self.participant} gave no notice to convert the ETA {self.eta} by its deadline"


class FixedPriceEvent(Event):
    """Each of these events concerns one award and its LSE."""

    tcc: str
    participant: str


class FixedPriceAwarded(FixedPriceEvent, Entry, Dated):
    made_again_as = ("award", "allocation", "price")

    kind: Kind
    poi: str
    pow: str
    mw: Decimal
    requested_mw: Decimal
    price: Decimal
    """The price is per MW-year."""
    worksheet: Worksheet | None = None
    """A price that was recorded as published has no worksheet."""
    on_behalf_of: str | None = None
    eta: str | None = None
    follows: str | None = None
    """It renews or extends this TCC."""
    full_years: int = 10
    """This is the whole term that the LSE has the right to buy and renew."""
    election: Election | None = None
    networks: dict[str, str] = {}
    """It alone was tested for feasibility on these networks."""
    auction: str | None = None
    """It was awarded during this Centralized auction."""
    revenue_shares: dict[str, Decimal] = {}
    disputes_until: datetime
    in_place_of: int | None = None
    """It replaces the void award at this position, and takes that one's turn among the decisions."""

    def summary(self) -> str:
        what = f"{self.mw} MW of {LABELS[self.kind]} {self.poi} to {self.pow}, {self.term}"
        cut = f" (reduced from {self.requested_mw} MW)" if self.mw < self.requested_mw else ""
        return f"{self.participant} was awarded {what}, at {dollars(self.price)} a MW-year, as {self.tcc}{cut}"


class FixedPriceCorrected(FixedPriceEvent, Entry):
    made_again_as = ("award", "allocation", "price")
    mended_by = ("correct_fixed_price",)

    mw: Decimal
    price: Decimal
    worksheet: Worksheet | None = None
    networks: dict[str, str] = {}
    reason: str
    requested_mw: Decimal | None = None
    """If this is given, the MW were worked out again from this request, and not corrected by hand."""
    revenue_shares: dict[str, Decimal] | None = None
    """These replace the award's shares, if they are given."""
    edition: int | None = None
    """From rulebook 3, the first to be named here, the MW may be corrected after a move, a surrender or a renewal."""

    @property
    def new_request_mw(self) -> Decimal | None:
        """MW that are corrected by hand take the place of the request."""
        return self.mw if self.requested_mw is None and self.movements else self.requested_mw

    def summary(self) -> str:
        return f"{self.tcc} was corrected to {self.mw} MW at {dollars(self.price)} a MW-year: {self.reason}"


class FixedPriceFinalized(FixedPriceEvent):
    ends_period_of = "tcc"
    made_again_as = INPUT
    mended_by = ("retire",)

    edition: int = 1
    """From rulebook 2, a price that is stale does not become final."""

    def summary(self) -> str:
        return f"The award and price of {self.tcc} are final"


class FixedPriceBilled(FixedPriceEvent, Entry):
    made_again_as = ("award", "price", "default", "deadline")

    year: date
    """A year is known by its first day."""
    due: date
    mw: Decimal
    price: Decimal
    amount: Decimal
    priced_by: int
    """This is the position of the award or correction that set the price."""

    def summary(self) -> str:
        return f"{self.participant} was billed {dollars(self.amount)} for the year of {self.tcc} from {self.year}"


class FixedPricePaymentReceived(FixedPriceEvent, Entry):
    made_again_as = INPUT

    amount: Decimal
    held: Decimal = ZERO
    """So much of it is held towards a year that began before the load moved, in case the old LSE does not pay."""

    def summary(self) -> str:
        return f"{self.participant} paid {dollars(self.amount)} for {self.tcc}"


class FixedPricePaymentRefunded(FixedPriceEvent, Entry):
    made_again_as = INPUT

    amount: Decimal
    reason: str

    def summary(self) -> str:
        return f"{dollars(self.amount)} of {self.participant}'s payments for {self.tcc} went back: {self.reason}"


class FixedPriceYearFinalized(FixedPriceEvent):
    made_again_as = ("default", "deadline")

    year: date

    def summary(self) -> str:
        return f"The charges of {self.tcc} for the year from {self.year} are final"

    def finalizes(self) -> str:
        return year_scope(self.tcc, self.year)


class FixedPriceYearReopened(FixedPriceEvent):
    """A year's charges were final only because they were paid, and a payment is never final."""

    made_again_as = ("default", "deadline")

    year: date

    def summary(self) -> str:
        return f"The charges of {self.tcc} for the year from {self.year} are open again, as money for them goes back"

    def reopens(self) -> str:
        return year_scope(self.tcc, self.year)


class FixedPriceSurrendered(FixedPriceEvent, Entry):
    ends_period_of = "tcc"
    made_again_as = ("default", "deadline")

    start: date
    elected: bool = False
    """An elected surrender is the LSE's choice, and not the cost of a missed payment."""
    cancelled: dict[date, Decimal] = {}
    """So much is taken off each year's bill."""
    elected_on: date | None = None
    """If an election is being made again, the LSE first made it on this day."""

    def summary(self) -> str:
        cause = "by its own election" if self.elected else "for a missed payment"
        return f"{self.participant} surrendered {self.tcc} from {self.start}, {cause}"


class FixedPriceReinstated(FixedPriceEvent):
    """This follows the reversal of a surrender."""

    made_again_as = ("default", "deadline")

    reason: str

    def summary(self) -> str:
        return f"{self.tcc} was reinstated: {self.reason}"


class FixedPriceReassigned(FixedPriceEvent, Entry):
    made_again_as = ("award", "move")

    counterparty: str
    on_behalf_of: str | None = None
    start: date
    load_mw: Decimal
    total_load_mw: Decimal
    held_mw: Decimal
    mw: Decimal
    new_tcc: str | None = None
    new_set: str | None = None
    end: date | None = None
    """If the old LSE had elected to stop, the MW move only until this day."""
    reported: date | None = None
    """If the event's own date is only that of its being typed in, the market had reached this day."""
    edition: int = 1
    """From rulebook 2, later years move even if they are billed, and the new LSE's are not due before the report."""
    replaces: int | None = None
    """If the move is being worked out again, it was first recorded at this position."""

    @property
    def received(self) -> list[Movement]:
        """The new LSE gets fewer than `mw` on days for which the old one had sold or offered them."""
        return [lot for lot in self.movements if lot.mw > 0]

    def summary(self) -> str:
        load = f"{self.load_mw} of {self.total_load_mw} MW of load"
        return f"{self.mw} MW of {self.tcc} followed {load} to {self.counterparty} from {self.start}"


class FixedPriceYearAssumed(FixedPriceEvent, Entry, Dated):
    """The new LSE keeps its MW for the rest of a year that the old LSE surrendered. Its bill follows."""

    made_again_as = ("default", "deadline")

    mw: Decimal
    surrender: int
    """This is the position of the old LSE's surrender."""

    def summary(self) -> str:
        return f"{self.participant} keeps {self.mw} MW of {self.tcc} for {self.term}, having paid for them itself"


class RenewalRightLapsed(FixedPriceEvent):
    ends_period_of = "tcc"
    made_again_as = ("default", "deadline")

    cause: Lapse

    def summary(self) -> str:
        return f"{self.participant}'s right to renew {self.tcc} ended: {LAPSES[self.cause]}"


class RenewalRightRestored(FixedPriceEvent):
    """A lapse is undone, because something that was done in time was recorded after it."""

    made_again_as = ("default", "deadline")

    cause: Lapse
    reason: str

    def summary(self) -> str:
        return f"{self.participant}'s right to renew {self.tcc} was restored: {self.reason}"


class ExtensionOffered(FixedPriceEvent, Dated):
    made_again_as = ("offer",)

    most_mw: Decimal
    price: Decimal
    worksheet: RoundsWorksheet | None = None
    notice_deadline: date

    def summary(self) -> str:
        terms = f"up to {self.most_mw} MW, {self.term}, at {dollars(self.price)} a MW-year"
        return f"{self.participant} was offered an extension of {self.tcc}: {terms}"


class ExtensionRepriced(ExtensionOffered):
    """An offer is made again, on corrected terms. If it is for no MW, it is withdrawn."""

    reason: str

    def summary(self) -> str:
        return f"{super().summary()} (correction: {self.reason})"


class ExtensionDeclined(FixedPriceEvent, Dated):
    made_again_as = INPUT

    def summary(self) -> str:
        return f"{self.participant} declined the extension of {self.tcc} for {self.term}"


class OfferingEvent(Event):
    """Each of these events concerns one auction's offering of Non-Historic Fixed Price TCCs."""

    auction: str


class FixedPriceDeadlinesSet(OfferingEvent):
    made_again_as = INPUT
    mended_by = ("set_fixed_price_deadlines",)

    notice_deadline: date | None = None
    nomination_deadline: date | None = None

    def summary(self) -> str:
        notice, nomination = (day or "no set day" for day in (self.notice_deadline, self.nomination_deadline))
        return f"Fixed Price notices for {self.auction} are due by {notice}, and nominations by {nomination}"


class Intent(OfferingEvent, Dated):
    """An intent is an LSE's notice that it means to buy or to renew, with the load that it certified."""

    participant: str
    on_behalf_of: str | None = None
    zone: str
    mw: Decimal
    average_load_mw: Decimal
    certified_load_mw: Decimal
    held_mw: Decimal
    """The LSE has so many MW of other rights into the zone."""


class PurchaseIntended(Intent):
    made_again_as = ("notice", "allocation")

    reason_corrects = False

    pois: tuple[str, ...]
    limit_mw: Decimal | None = None
    eligible_mw: Decimal
    reason: str | None = None
    """With a reason, this is the ISO's revision of the eligible MW, unless it `corrects` the LSE's own notice."""
    edition: int = 1
    """From rulebook 2, the eligible MW follow the LSE's other rights until the award."""
    corrects: bool = False

    def summary(self) -> str:
        what = f"{self.mw} MW of Non-Historic Fixed Price TCCs into {self.zone} in {self.auction}"
        return f"{self.participant} intends to buy {what}, and is eligible for {self.eligible_mw} MW"


class RenewalIntended(Intent):
    made_again_as = INPUT

    tcc: str
    poi: str
    pow: str
    reason: str | None = None
    """With a reason, this corrects the notice, or supplies one that was left out. 0 MW withdraws it."""

    def summary(self) -> str:
        return f"{self.participant} intends to renew {self.mw} MW of {self.tcc} in {self.auction}"


class FixedPriceNominated(OfferingEvent):
    made_again_as = INPUT

    tcc: str
    participant: str
    on_behalf_of: str | None = None
    zone: str
    poi: str
    pow: str
    mw: Decimal
    reason: str | None = None
    """With a reason, this corrects a nomination, or supplies one that was left out."""

    def summary(self) -> str:
        return f"{self.participant} nominated {self.mw} MW {self.poi} to {self.pow} in {self.auction}, as {self.tcc}"


class NominationsAllocated(OfferingEvent, Entry):
    """The nominations were fitted to their share of capacity. The awards follow."""

    ends_period_of = "auction"
    made_again_as = ("allocation",)

    scale: Decimal
    networks: dict[str, str] = {}
    mw: dict[str, Decimal]
    """These are the MW that fit, by nominated TCC."""
    certificate: FitCertificate | None = None
    """It proves how the nominations share the room, if they did not all fit."""
    edition: int = 1
    """From rulebook 2, its movements use up the share's part of the ETCNL and the Original Residual TCCs."""

    def summary(self) -> str:
        what = f"{sum(self.mw.values())} MW of Non-Historic Fixed Price TCCs"
        return f"{what} were allocated in {self.auction}, with a scaling factor of {self.scale}"
