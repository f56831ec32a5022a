"""What the checks remember of agreements, awards and the notices that lead to them."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from ledger.audit.checks.arithmetic import ZERO
from ledger.audit.checks.calendar import Term, add_months, years_from
from ledger.audit.checks.events import Event
from ledger.audit.checks.fixed_price.contracts import Award, Contract, Series, Year
from ledger.audit.checks.state import Book, State

CONTRACT_EVENTS = (
    *("FixedPriceAwarded", "FixedPriceCorrected", "FixedPriceFinalized", "FixedPriceBilled", "FixedPriceYearFinalized"),
    *("FixedPricePaymentReceived", "FixedPricePaymentRefunded", "FixedPriceSurrendered", "FixedPriceReinstated"),
    *("FixedPriceReassigned", "RenewalRightLapsed", "ExtensionOffered", "ExtensionDeclined"),
)


class Contracts(Book):
    follows = CONTRACT_EVENTS

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.by_tcc: dict[str, Contract] = {}
        self._series: dict[str, Series] = {}

    def see(self, event: Event) -> None:
        if event.type == "FixedPriceAwarded":
            self._award(event)
        contract = self.by_tcc[event.tcc]
        match event.type:
            case "FixedPriceBilled":
                year = contract.year(event.year)
                year.bill, year.due = event, event.due
            case "FixedPricePaymentReceived":
                contract.paid += event.amount
            case "FixedPricePaymentRefunded":
                contract.paid, contract.changed = contract.paid - event.amount, event.position
            case "FixedPriceSurrendered":
                contract.surrenders.append(event)
            case "FixedPriceReinstated":
                contract.surrenders.pop()
                contract.was_reinstated, contract.changed = True, event.position
            case "FixedPriceReassigned" if event.new_tcc:
                self._shift(contract, event)
            case "FixedPriceCorrected":
                self._correct(contract, event)
            case "FixedPriceFinalized":
                contract.award.final = True
            case "FixedPriceYearFinalized":
                contract.year(event.year).final = True
            case "RenewalRightLapsed":
                contract.series.lapsed = event.cause
            case "ExtensionOffered":
                contract.series.offers[event.start] = event
            case "ExtensionDeclined":
                contract.series.declined.add(event.start)

    def conversions(self, eta: str) -> list[Contract]:
        """The first terms that the agreement has been converted into."""
        firsts = (each for each in self.by_tcc.values() if not each.parent and not each.award.made.follows)
        return [each for each in firsts if each.series.eta == eta and each.mw]

    def _award(self, event: Event) -> None:
        if event.follows:
            series = self.by_tcc[event.follows].series
            if event.kind == "historic":
                series.full_term = Term(series.full_term.start, event.end)
        else:
            series = Series(event.tcc, event.eta, years_from(event.start, event.full_years))
        anniversaries = (add_months(event.start, 12 * years) for years in range(event.end.year - event.start.year + 1))
        years = [Year(term, event.mw, term.start) for term in event.term.cut_at(anniversaries)]
        self._open(event, event.tcc, event.participant, Award(event, event), series, event.term, years)

    def _shift(self, parent: Contract, event: Event) -> None:
        """The new LSE pays from the first year that starts on or after the shift and is not yet billed."""
        if event.new_set not in self._series:
            old = parent.series
            new = Series(event.new_set, old.eta, old.full_term, received_mw=event.mw, lapsed=old.lapsed)
            new.offers, new.declined = dict(old.offers), set(old.declined)
            self._series[event.new_set] = new
            old.ceded_mw += event.mw
        parent.shifts.append(event)
        years = []
        for year in parent.years:
            if year.term.start >= event.start and not year.bill:
                year.mw -= event.mw
                years.append(Year(year.term, event.mw, year.due))
        series, term = self._series[event.new_set], Term(event.start, parent.term.end)
        self._open(event, event.new_tcc, event.counterparty, parent.award, series, term, years).parent = parent

    def _open(
        self, event: Event, tcc: str, party: str, award: Award, series: Series, term: Term, years: list[Year]
    ) -> Contract:
        contract = Contract(
            tcc, award, series, party, event.on_behalf_of, term, event.mw, years, event.position, event.position
        )
        self.by_tcc[tcc] = contract
        award.contracts.append(contract)
        series.contracts.append(contract)
        return contract

    def _correct(self, contract: Contract, event: Event) -> None:
        contract.award.priced = event
        for each in contract.award.contracts:
            each.changed = event.position
        if event.mw != contract.mw:
            contract.mw = event.mw
            for year in contract.years:
                year.mw = event.mw


class Etas(Book):
    follows = ("EtaRegistered", "EtaAmended", "ConversionRightLapsed")

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.terms: dict[str, Event] = {}
        self.lapsed: set[str] = set()

    def see(self, event: Event) -> None:
        if event.type == "ConversionRightLapsed":
            self.lapsed.add(event.eta)
            return
        if event.notice_deadline != self.terms.get(event.eta, event).notice_deadline:
            self.lapsed.discard(event.eta)
        self.terms[event.eta] = event

    def highest_mw(self, eta: str) -> Decimal:
        """Where an agreement lists two quantities, the LSE may take the higher (19.2.1.1)."""
        return Decimal(max(self.terms[eta].mw, self.terms[eta].winter_mw or ZERO))


@dataclass
class Offering:
    """One auction's offering of Non-Historic Fixed Price TCCs."""

    notice_deadline: date | None = None
    nomination_deadline: date | None = None
    deadlines_set: int = 0
    """The position at which they were last set."""
    purchases: dict[tuple[str, str], Event] = field(default_factory=dict)
    """By LSE and zone."""
    renewals: dict[str, Event] = field(default_factory=dict)
    decided: dict[str, int] = field(default_factory=dict)
    """The position at which each renewal was awarded or forgone."""
    nominations: dict[str, Event] = field(default_factory=dict)
    allocation: Event | None = None

    def awaited_renewals(self, position: float = float("inf")) -> list[Event]:
        """The notices to renew that were undecided at a position, or else still are."""
        return [each for tcc, each in self.renewals.items() if self.decided.get(tcc, position) >= position]


class Offerings(Book):
    follows = (
        *("FixedPriceDeadlinesSet", "PurchaseIntended", "RenewalIntended", "FixedPriceNominated"),
        *("NominationsAllocated", "FixedPriceAwarded", "RenewalRightLapsed"),
    )

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.by_auction: defaultdict[str, Offering] = defaultdict(Offering)

    def see(self, event: Event) -> None:
        if event.type in CONTRACT_EVENTS:
            tcc = event.follows if event.type == "FixedPriceAwarded" else event.tcc
            for each in self.by_auction.values():
                if tcc in each.renewals:
                    each.decided.setdefault(tcc, event.position)
            return
        offering = self.by_auction[event.auction]
        match event.type:
            case "FixedPriceDeadlinesSet":
                offering.deadlines_set = event.position
                offering.notice_deadline = event.notice_deadline
                offering.nomination_deadline = event.nomination_deadline
            case "PurchaseIntended":
                offering.purchases[lse_of(event), event.zone] = event
            case "RenewalIntended":
                offering.renewals[event.tcc] = event
                offering.decided.pop(event.tcc, None)
            case "FixedPriceNominated" if event.mw:
                offering.nominations[event.tcc] = event
            case "FixedPriceNominated":
                del offering.nominations[event.tcc]
            case "NominationsAllocated":
                offering.allocation = event


def lse_of(named: Event | Contract) -> str:
    """An ETA Agent acts for an LSE, and never for itself (19.2.3)."""
    return str(named.on_behalf_of or named.participant)
