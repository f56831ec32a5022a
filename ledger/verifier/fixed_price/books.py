"""What the checks remember of agreements and awards."""

from decimal import Decimal

from ledger.verifier.arithmetic import ZERO
from ledger.verifier.calendar import Term, add_months, years_from
from ledger.verifier.events import Event
from ledger.verifier.fixed_price.contracts import Award, Contract, Series, Year, reported_on
from ledger.verifier.state import Book, State

CONTRACT_EVENTS = (
    *("FixedPriceAwarded", "FixedPriceCorrected", "FixedPriceFinalized", "FixedPriceBilled", "FixedPriceYearFinalized"),
    *("FixedPricePaymentReceived", "FixedPricePaymentRefunded", "FixedPriceSurrendered", "FixedPriceReinstated"),
    *("FixedPriceReassigned", "RenewalRightLapsed", "ExtensionOffered", "ExtensionDeclined"),
    *("FixedPriceYearAssumed", "RenewalRightRestored", "ExtensionRepriced"),
)


class Contracts(Book):
    follows = CONTRACT_EVENTS

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.by_tcc: dict[str, Contract] = {}
        self.repricings: list[tuple[Event, Event]] = []
        """Each offer that was made again, as it was and as it became."""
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
                contract.paid, contract.held = contract.paid + event.amount, contract.held + event.held
            case "FixedPricePaymentRefunded":
                contract.paid, contract.changed = contract.paid - event.amount, event.position
            case "FixedPriceSurrendered":
                contract.surrenders.append(event)
            case "FixedPriceReinstated":
                self._reinstate(contract, event)
            case "FixedPriceYearAssumed":
                contract.years.insert(0, Year(event.term, event.mw, event.today, assumed=event))
                contract.changed = event.position
            case "FixedPriceReassigned" if event.new_tcc:
                self._shift(contract, event)
            case "FixedPriceCorrected":
                self._correct(contract, event)
            case "FixedPriceFinalized":
                contract.award.final = True
            case "FixedPriceYearFinalized":
                contract.year(event.year).final = True
            case "RenewalRightLapsed":
                contract.series.lapses[event.cause] = event
            case "RenewalRightRestored":
                del contract.series.lapses[event.cause]
                contract.changed = event.position
            case "ExtensionRepriced":
                self.repricings.append((contract.series.offers[event.start], event))
                contract.series.offers[event.start] = event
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

    def _reinstate(self, contract: Contract, event: Event) -> None:
        undone = contract.surrenders.pop().position
        contract.was_reinstated, contract.changed = True, event.position
        for each in contract.award.contracts:
            each.years = [year for year in each.years if not (year.assumed and year.assumed.surrender == undone)]

    def _shift(self, parent: Contract, event: Event) -> None:
        """The new LSE pays for the years that start on or after the shift. Edition 1 left billed years behind."""
        if event.new_set not in self._series:
            self._series[event.new_set] = _ceded(parent.series, event)
        parent.shifts.append(event)
        years = []
        for year in parent.years:
            stays = year.bill if event.edition == 1 else year.final or parent.has_surrendered(year)
            if year.term.start >= event.start and not stays:
                year.mw -= event.mw
                due = year.due if event.edition == 1 else max(year.due, reported_on(event))
                years.append(Year(year.term, event.mw, due))
        series, term = self._series[event.new_set], Term(event.start, event.end or parent.term.end)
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


def _ceded(old: Series, shift: Event) -> Series:
    """The rights of renewal follow the load, unless the old LSE had chosen to stop (19.2.3)."""
    old.ceded_mw += shift.mw
    lapses = {**old.lapses, "not_renewed": shift} if old.surrender else dict(old.lapses)
    new = Series(shift.new_set, old.eta, old.full_term, received_mw=shift.mw, lapses=lapses)
    new.offers, new.declined = dict(old.offers), set(old.declined)
    return new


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
