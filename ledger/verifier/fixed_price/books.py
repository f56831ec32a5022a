"""What the checks remember of agreements and awards."""

from datetime import date
from decimal import Decimal

from ledger.format import events
from ledger.format.events import FixedPriceAwarded, FixedPriceReassigned
from ledger.verifier.core.checking import Book, Known, amended, given
from ledger.verifier.core.quantities import ZERO, Term, add_months, years_from
from ledger.verifier.fixed_price.contracts import Award, Contract, Series, Year, reported_on

Eta = events.EtaRegistered | events.EtaAmended


class Contracts(Book):
    by_tcc: Known[str, Contract] = Known("Fixed Price TCC")
    repricings: list[tuple[events.ExtensionTerms, events.ExtensionRepriced]] = []
    """Each offer that was made again, as it was and as it became."""
    _series: dict[str, Series] = {}

    def see(self, event: events.FixedPriceEvent | events.FixedPriceEntry) -> None:
        if isinstance(event, FixedPriceAwarded):
            self._award(event)
        contract = self.by_tcc[event.tcc]
        match event:
            case events.FixedPriceBilled():
                year = contract.year(event.year)
                year.bill, year.due = event, event.due
            case events.FixedPricePaymentReceived():
                contract.paid, contract.held = contract.paid + event.amount, contract.held + event.held
            case events.FixedPricePaymentRefunded():
                contract.paid, contract.changed = contract.paid - event.amount, event.position
            case events.FixedPriceSurrendered():
                contract.surrenders.append(event)
            case events.FixedPriceReinstated() if contract.surrenders:
                self._reinstate(contract, event)
            case events.FixedPriceYearAssumed():
                contract.years.insert(0, Year(event.term, event.mw, event.today, assumed=event))
                contract.changed = event.position
            case FixedPriceReassigned() if event.new_tcc:
                self._shift(contract, event, event.new_tcc)
            case events.FixedPriceCorrected():
                self._correct(contract, event)
            case events.FixedPriceFinalized():
                contract.award.final = True
            case events.FixedPriceYearFinalized():
                contract.year(event.year).final = True
            case events.RenewalRightLapsed():
                contract.series.lapses[event.cause] = event
            case events.RenewalRightRestored():
                contract.series.lapses.pop(event.cause, None)
                contract.changed = event.position
            case events.ExtensionTerms():
                if isinstance(event, events.ExtensionRepriced):
                    self.repricings.append((contract.series.offer(event.start), event))
                contract.series.offers[event.start] = event
            case events.ExtensionDeclined():
                contract.series.declined.add(event.start)

    def conversions(self, eta: str | None) -> list[Contract]:
        """The first terms that the agreement has been converted into."""
        firsts = (each for each in self.by_tcc.values() if not each.parent and not each.award.made.follows)
        return [each for each in firsts if each.series.eta == eta and each.mw]

    def followed_by(self, award: FixedPriceAwarded) -> Contract:
        return self.by_tcc[given(award.follows, "the TCC that it renews or extends")]

    def _award(self, event: FixedPriceAwarded) -> None:
        if event.follows:
            series = self.by_tcc[event.follows].series
            if event.kind == "historic":
                series.full_term = Term(series.full_term.start, event.end)
        else:
            series = Series(event.tcc, event.eta, years_from(event.start, event.full_years))
        anniversaries = (add_months(event.start, 12 * years) for years in range(event.end.year - event.start.year + 1))
        years = [Year(term, event.mw, term.start) for term in event.term.cut_at(anniversaries)]
        holder = event.participant, event.on_behalf_of
        self._open(Contract(event.tcc, Award(event, event), series, *holder, event.term, event.mw, years), event)

    def _reinstate(self, contract: Contract, event: events.FixedPriceReinstated) -> None:
        undone = contract.surrenders.pop().position
        contract.was_reinstated, contract.changed = True, event.position
        for each in contract.award.contracts:
            each.years = [year for year in each.years if not (year.assumed and year.assumed.surrender == undone)]

    def _shift(self, parent: Contract, event: FixedPriceReassigned, tcc: str) -> None:
        """The new LSE pays for the years that start on or after the shift."""
        name = given(event.new_set, "the name of the new holder's set of TCCs")
        if name not in self._series:
            self._series[name] = _ceded(parent.series, event, name)
        parent.shifts.append(event)
        years = []
        for year in parent.years:
            if year.term.start >= event.start and (due := due_from_new_lse(event, parent, year)):
                year.mw -= event.mw
                years.append(Year(year.term, event.mw, due))
        holder, term = (event.counterparty, event.on_behalf_of), Term(event.start, event.end or parent.term.end)
        self._open(Contract(tcc, parent.award, self._series[name], *holder, term, event.mw, years, parent), event)

    def _open(self, contract: Contract, event: events.FixedPriceEntry) -> None:
        contract.position = contract.changed = event.position
        self.by_tcc[contract.tcc] = contract
        contract.award.contracts.append(contract)
        contract.series.contracts.append(contract)

    def _correct(self, contract: Contract, event: events.FixedPriceCorrected) -> None:
        contract.award.priced = event
        for each in contract.award.contracts:
            each.changed = event.position
        if event.mw != contract.mw:
            contract.mw = event.mw
            for year in contract.years:
                year.mw = event.mw


@amended
def due_from_new_lse(shift: FixedPriceReassigned, old: Contract, year: Year) -> date | None:
    """When the new LSE must pay for a year. A year that is final or surrendered stays with the old LSE."""
    return None if year.final or old.has_surrendered(year) else max(year.due, reported_on(shift))


def _ceded(old: Series, shift: FixedPriceReassigned, name: str) -> Series:
    """The rights of renewal follow the load, unless the old LSE had chosen to stop (19.2.3)."""
    old.ceded_mw += shift.mw
    new = Series(name, old.eta, old.full_term, received_mw=shift.mw, lapses=dict(old.lapses))
    new.offers, new.declined = dict(old.offers), set(old.declined)
    if old.surrender:
        new.lapses["not_renewed"] = shift
    return new


class Etas(Book):
    terms: Known[str, Eta] = Known("Existing Transmission Agreement")
    lapsed: set[str] = set()

    def see(self, event: events.ConversionRightLapsed | Eta) -> None:
        if isinstance(event, events.ConversionRightLapsed):
            self.lapsed.add(event.eta)
            return
        if event.notice_deadline != self.terms.get(event.eta, event).notice_deadline:
            self.lapsed.discard(event.eta)
        self.terms[event.eta] = event

    def named(self, eta: str | None) -> Eta:
        return self.terms[given(eta, "the name of its Existing Transmission Agreement")]


def highest_mw(eta: Eta) -> Decimal:
    """Where an agreement lists two quantities, the LSE may take the higher (19.2.1.1)."""
    return max(eta.mw, eta.winter_mw or ZERO)
