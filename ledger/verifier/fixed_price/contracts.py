"""One LSE's Fixed Price TCCs as they stand: their MW, their years, and what has been billed and paid."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from math import inf

from ledger.format import events
from ledger.format.events import ExtensionTerms, FixedPriceAwarded, FixedPriceReassigned, FixedPriceSurrendered
from ledger.verifier.core.quantities import DAY, ZERO, Lot, Term, cents
from ledger.verifier.core.verdicts import given

CURE_PERIOD = 7 * DAY

Payment = events.FixedPricePaymentReceived
Refund = events.FixedPricePaymentRefunded


@dataclass
class Award:
    """What the ISO awarded. Its price and its finality are shared by all the MW that later follow load."""

    made: FixedPriceAwarded
    first: FixedPriceAwarded
    """The void award whose turn it takes, or else itself."""
    priced: FixedPriceAwarded | events.FixedPriceCorrected
    """The award, or its latest correction."""
    fitted: FixedPriceAwarded | events.FixedPriceCorrected
    """The event that last set its MW."""
    requested_mw: Decimal
    """As corrected. It is zero for an award that is void."""
    shared: FixedPriceAwarded | events.FixedPriceCorrected
    """The event that last set its revenue shares."""
    final: bool = False
    contracts: list["Contract"] = field(default_factory=list)


@dataclass
class Series:
    """An LSE's first term with its renewals and extensions. The right to renew belongs here, and no sale moves it."""

    name: str
    eta: str | None
    full_term: Term
    """All that the LSE has the right to buy and renew."""
    contracts: list["Contract"] = field(default_factory=list)
    missed: tuple["Contract", date] | None = None
    """The year whose late payment last cost the right to renew."""
    lapses: dict[str, events.RenewalRightLapsed | FixedPriceReassigned] = field(default_factory=dict)
    """By cause, the event that ended the right to renew."""
    offers: dict[date, ExtensionTerms] = field(default_factory=dict)
    declined: set[date] = field(default_factory=set)

    @property
    def received_mw(self) -> Decimal | None:
        """For a series that came with load."""
        return self.contracts[0].mw if self.contracts[0].parent else None

    def ceded_mw(self, before: float = inf) -> Decimal:
        """The MW whose rights of renewal went with load, by shifts that were first recorded before a position."""
        shifts = (shift for each in self.contracts for shift in each.shifts if first_recorded(shift) < before)
        return sum((shift.mw for shift in shifts if shift.new_tcc == shift.new_set), ZERO)

    @property
    def terms(self) -> list["Contract"]:
        """Oldest first, without those that a correction made void."""
        return [each for each in self.contracts if each.mw]

    @property
    def surrender(self) -> FixedPriceSurrendered | None:
        """The one that ended its Historic TCCs (19.2.1.3). That of an extension costs only its own year (19.2.1.4)."""
        return next((each.surrender for each in self.terms if each.surrender and each.kind != "extension"), None)

    @property
    def is_renewable(self) -> bool:
        return not self.surrender and not self.lapses

    def offer(self, start: date) -> ExtensionTerms:
        return given(self.offers.get(start), f"the offer to extend {self.name} from {start}")

    def open_offers(self) -> list[ExtensionTerms]:
        standing = (each for each in self.contracts if each.mw or (each.award.requested_mw and not each.parent))
        bought = [each.term for each in standing if each.kind == "extension"]
        undeclined = (offer for offer in self.offers.values() if offer.start not in self.declined)
        return [offer for offer in undeclined if not any(offer.term.covers(term) for term in bought)]


@dataclass
class Year:
    term: Term
    mw: Decimal
    """The MW that the LSE pays for in this year."""
    due: date
    bill: events.FixedPriceBilled | None = None
    withdrawn_at: int | None = None
    """The position of the last reversal of a bill that was early and unpaid, and so needed none in its place."""
    final: bool = False
    assumed: events.FixedPriceYearAssumed | None = None
    """The event by which a new LSE took over this year from the old one."""


@dataclass(eq=False, repr=False)
class Contract:
    tcc: str
    award: Award
    series: Series
    participant: str
    on_behalf_of: str | None
    term: Term
    mw: Decimal
    years: list[Year]
    parent: "Contract | None" = None
    position: int = 0
    """That of its award, or of the shift of load that made it."""
    changed: int = 0
    """The position of the latest event that changed what it owes."""
    shifts: list[FixedPriceReassigned] = field(default_factory=list)
    cash: list[Payment | Refund] = field(default_factory=list)
    """Without what has been reversed."""
    surrenders: list[FixedPriceSurrendered] = field(default_factory=list)
    was_reinstated: bool = False

    @property
    def kind(self) -> str:
        return self.award.made.kind

    @property
    def path(self) -> tuple[str, str]:
        return self.award.made.path

    @property
    def price(self) -> Decimal:
        return self.award.priced.price

    @property
    def is_latest(self) -> bool:
        return self.series.terms[-1:] == [self]

    @property
    def surrender(self) -> FixedPriceSurrendered | None:
        """Only a year that is still kept can be surrendered, so the latest surrender reaches furthest back."""
        return self.surrenders[-1] if self.surrenders else None

    @property
    def pays_from(self) -> date:
        """Until this day, MW that came with load are paid for by the LSE that lost the load."""
        return self.years[0].term.start if self.years else self.term.end + DAY

    @property
    def last_day_kept(self) -> date:
        return self.surrender.start - DAY if self.surrender else self.term.end

    def lot(self, mw: Decimal) -> Lot:
        return Lot(self.tcc, "fixed_price", self.participant, self.participant, *self.path, *self.term, "all", mw)

    @property
    def paid(self) -> Decimal:
        return sum((each.amount if isinstance(each, Payment) else -each.amount for each in self.cash), ZERO)

    @property
    def held(self) -> Decimal:
        """What was paid to secure its MW for the year in which the load moved."""
        return sum((each.held for each in self.cash if isinstance(each, Payment)), ZERO)

    def mw_on(self, day: date, before: float = inf) -> Decimal:
        shifts = (shift for shift in self.shifts if shift.start <= day and first_recorded(shift) < before)
        return self.mw - sum((shift.mw for shift in shifts), ZERO)

    def year(self, start: date) -> Year:
        return given({year.term.start: year for year in self.years}.get(start), f"a year of {self.tcc} from {start}")

    def has_surrendered(self, year: Year) -> bool:
        return self.surrender is not None and year.term.start >= self.surrender.start

    def keeps(self, year: Year) -> bool:
        return bool(year.mw) and not self.has_surrendered(year)

    def annual_payment(self, year: Year) -> Decimal:
        return cents(year.mw * self.price)

    def charge(self, year: Year) -> Decimal:
        """As it was billed, or as it will be."""
        if year.bill is None:
            return self.annual_payment(year) if self.keeps(year) else ZERO
        return year.bill.amount - sum(each.cancelled.get(year.term.start, ZERO) for each in self.surrenders)

    def unpaid(self) -> Iterator[tuple[Year, Decimal]]:
        """Each year that is not paid in full, billed or not, with what it lacks. Payments go to the oldest first."""
        left = self.paid
        for year in self.years:
            if (charge := self.charge(year)) > left:
                yield year, charge - left
            left = max(ZERO, left - charge)

    def is_unpaid(self, year: Year) -> bool:
        return any(each is year for each, _ in self.unpaid())

    def has_money(self, year: Year) -> bool:
        """Something is left for the year when all those before it are paid."""
        return sum(self.charge(each) for each in self.years if each.term.end < year.term.start) < self.paid

    def needs_no_bill(self, year: Year, today: date) -> bool:
        return today < year.term.start and self.keeps(year) and not year.final and not self.has_money(year)

    def last_day_to_pay(self, year: Year) -> date:
        """Historic TCCs and their extensions have a week to cure (19.2.1.3, 19.2.1.4). Non-Historic TCCs have none."""
        return year.due if self.kind == "non_historic" else year.due + CURE_PERIOD

    def was_missed(self, year: Year, charge: Decimal | None = None) -> bool:
        """What came by the year's last day did not cover it. A refund is taken from late money first."""
        timely = late = ZERO
        for each in self.cash:
            if isinstance(each, Refund):
                timely, late = timely - max(ZERO, each.amount - late), max(ZERO, late - each.amount)
            else:
                in_time = each.amount if each.today <= self.last_day_to_pay(year) else each.held
                timely, late = timely + in_time, late + each.amount - in_time
        owed = self.charge(year) if charge is None else charge
        owed_earlier = sum(self.charge(each) for each in self.years if each.term.end < year.term.start)
        return owed > 0 and timely < owed_earlier + owed

    def is_settled(self, year: Year) -> bool:
        """Billed and paid, and not so late that the TCCs are yet to be lost for it."""
        missed = (each for each in self.years if each.term.end <= year.term.end and self.was_missed(each))
        is_forfeit = self.kind != "non_historic" and self.keeps(year) and any(missed)
        return year.bill is not None and not self.is_unpaid(year) and not is_forfeit

    def is_billed_wrongly(self, year: Year) -> bool:
        """The year is still held, and its bill is behind a change of its MW, price or revenue shares."""
        if year.bill is None or year.final or self.has_surrendered(year):
            return False
        has_old_shares = year.bill.amount > 0 and year.bill.position < self.award.shared.position
        return year.bill.amount != self.annual_payment(year) or has_old_shares

    def in_default(self, today: date) -> list[Year]:
        """The years that were not paid by their last day, and for which that has cost the LSE nothing yet."""
        past = (year for year in self.years if self.last_day_to_pay(year) < today and not year.final)
        late = [year for year in past if self.was_missed(year)]
        if self.kind == "non_historic":
            return [] if self.series.lapses else late
        return [year for year in late if self.keeps(year)]

    def first_unpaid_day(self) -> date:
        days = [self.term.end + DAY, *(year.term.start for year, _ in self.unpaid())]
        if self.parent and (day := self.parent.first_unpaid_day()) < self.pays_from:
            days.append(day)
        return max(min(days), self.term.start)


def lot_of(event: FixedPriceAwarded | events.RenewalIntended) -> Lot:
    party = event.participant
    return Lot(event.tcc, "fixed_price", party, party, *event.path, *event.term, "all", event.mw)


def reported_on(shift: FixedPriceReassigned) -> date:
    """Where history is typed in, a shift of load may say that it was reported before the day of its event."""
    return min(shift.reported or shift.today, shift.today)


def received_by(shift: FixedPriceReassigned) -> list[Lot]:
    return [lot for lot in shift.movements if lot.tcc == shift.new_tcc]


def first_recorded(shift: FixedPriceReassigned) -> int:
    return shift.replaces or shift.position


def new_request(correction: events.FixedPriceCorrected) -> Decimal | None:
    """MW that are set by hand stand for the request from then on."""
    if correction.requested_mw is not None:
        return correction.requested_mw
    return correction.mw if correction.movements else None
