"""What the checks remember of agreements and awards."""

from collections import defaultdict
from datetime import date
from decimal import Decimal

from ledger.format import events
from ledger.format.events import FixedPriceAwarded, FixedPriceReassigned
from ledger.verifier.core.checking import Book, Known, amended, given
from ledger.verifier.core.quantities import ZERO, Lot, Term, add_months, least, years_from
from ledger.verifier.fixed_price.contracts import Award, Contract, Series, Year, new_request, received_by, reported_on

Eta = events.EtaRegistered | events.EtaAmended


class Contracts(Book):
    by_tcc: Known[str, Contract] = Known("Fixed Price TCC")
    repricings: list[tuple[events.ExtensionTerms, events.ExtensionRepriced]] = []
    """Each offer that was made again, as it was and as it became."""
    _series: dict[str, Series] = {}

    def see(self, event: events.FixedPriceEvent | events.FixedPriceEntry | events.EntryReversed) -> None:
        if isinstance(event, events.EntryReversed):
            if event.tcc and event.tcc in self.by_tcc:
                self._reverse(self.by_tcc[event.tcc], event)
            return
        if isinstance(event, FixedPriceAwarded):
            self._award(event)
        contract = self.by_tcc[event.tcc]
        match event:
            case events.FixedPriceBilled():
                year = contract.year(event.year)
                year.bill, year.due = event, event.due
            case events.FixedPricePaymentReceived():
                contract.cash.append(event)
            case events.FixedPricePaymentRefunded():
                contract.cash, contract.changed = [*contract.cash, event], event.position
            case events.FixedPriceSurrendered():
                contract.surrenders.append(event)
            case events.FixedPriceReinstated() if contract.surrenders:
                self._reinstate(contract, event)
            case events.FixedPriceYearAssumed():
                contract.years.insert(0, Year(event.term, event.mw, event.today, assumed=event))
                contract.changed = event.position
            case FixedPriceReassigned():
                contract.shifts.append(event)
                if event.new_tcc:
                    self._shift(contract, event, event.new_tcc)
            case events.FixedPriceCorrected():
                self._correct(contract, event)
            case events.FixedPriceFinalized():
                contract.award.final = True
            case events.FixedPriceYearFinalized():
                contract.year(event.year).final = True
            case events.FixedPriceYearReopened():
                contract.year(event.year).final = False
            case events.RenewalRightLapsed():
                contract.series.lapses[event.cause] = event
                missed = min(filter(contract.was_missed, contract.years), key=lambda year: year.due, default=None)
                if event.cause == "non_payment" and missed:
                    contract.series.missed = contract, missed.term.start
            case events.RenewalRightRestored():
                self._restore(contract, event)
            case events.ExtensionTerms():
                if isinstance(event, events.ExtensionRepriced):
                    self.repricings.append((contract.series.offer(event.start), event))
                contract.series.declined.discard(event.start)
                contract.series.offers[event.start] = event
                if not event.most_mw:
                    del contract.series.offers[event.start]
            case events.ExtensionDeclined():
                contract.series.declined.add(event.start)

    def conversions(self, eta: str | None) -> list[Contract]:
        """The first terms that the agreement has been converted into."""
        firsts = (each for each in self.by_tcc.values() if not each.parent and not each.award.made.follows)
        return [each for each in firsts if each.series.eta == eta and each.award.requested_mw]

    def nominated(self, auction: str) -> list[Contract]:
        """The awards that answered an auction's nominations."""
        made_there = (each for each in self.by_tcc.values() if each.award.made.auction == auction and not each.parent)
        return [each for each in made_there if each.kind == "non_historic" and not each.award.made.follows]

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
        replaced = (each.award.made for each in self.by_tcc.values() if each.position == event.in_place_of)
        first = next(replaced, event)
        award = Award(
            made=event, first=first, priced=event, fitted=event, requested_mw=event.requested_mw, shared=event
        )
        self._open(Contract(event.tcc, award, series, *holder, event.term, event.mw, years), event)

    def _reverse(self, contract: Contract, reversal: events.EntryReversed) -> None:
        for cash in [each for each in contract.cash if each.position == reversal.reverses]:
            contract.cash.remove(cash)
            contract.changed = reversal.position
        for year in [each for each in contract.years if each.bill and each.bill.position == reversal.reverses]:
            if contract.needs_no_bill(year, reversal.today):
                year.bill, year.withdrawn_at, contract.changed = None, reversal.position, reversal.position
        for shift in [each for each in contract.shifts if each.position == reversal.reverses]:
            contract.shifts.remove(shift)
            contract.changed = reversal.position
            if shift.new_tcc:
                child = self.by_tcc[shift.new_tcc]
                for year in child.years:
                    for own in (each for each in contract.years if each.term == year.term and not year.assumed):
                        own.mw += year.mw
                    year.mw = ZERO
                child.mw = ZERO

    def _restore(self, contract: Contract, event: events.RenewalRightRestored) -> None:
        """Whoever took the lapse along with load is rid of it too."""
        lapse = contract.series.lapses.get(event.cause)
        for each in self.by_tcc.values():
            if lapse and each.series.lapses.get(event.cause) is lapse:
                del each.series.lapses[event.cause]
                each.changed = event.position

    def _reinstate(self, contract: Contract, event: events.FixedPriceReinstated) -> None:
        undone = contract.surrenders.pop().position
        contract.was_reinstated, contract.changed = True, event.position
        for each in contract.award.contracts:
            each.years = [year for year in each.years if not (year.assumed and year.assumed.surrender == undone)]

    def _shift(self, parent: Contract, event: FixedPriceReassigned, tcc: str) -> None:
        """The new LSE pays for the years that start on or after the shift. A void contract keeps its bills and cash."""
        name = given(event.new_set, "the name of the new holder's set of TCCs")
        old = parent.series
        series = self._series.setdefault(name, Series(name, old.eta, old.full_term))
        if name == tcc:
            _cede(old, series, event)
        void = self.by_tcc.get(tcc)
        known = {year.term: year for year in void.years} if void else {}
        years = []
        for year in parent.years:
            if year.term.start >= event.start and (due := due_from_new_lse(event, parent, year)):
                years.append(known.get(year.term) or Year(year.term, ZERO, due))
                billed_mw = least(received_by(event), year.term)
                year.mw, years[-1].mw = year.mw - billed_mw, billed_mw
        holder, term = (event.counterparty, event.on_behalf_of), Term(event.start, event.end or parent.term.end)
        if void:
            void.on_behalf_of, void.term, void.mw, void.years = event.on_behalf_of, term, event.mw, years
            void.changed = event.position
        else:
            self._open(Contract(tcc, parent.award, series, *holder, term, event.mw, years, parent), event)

    def _open(self, contract: Contract, event: events.FixedPriceEntry) -> None:
        contract.position = contract.changed = event.position
        self.by_tcc[contract.tcc] = contract
        contract.award.contracts.append(contract)
        contract.series.contracts.append(contract)

    def _correct(self, contract: Contract, event: events.FixedPriceCorrected) -> None:
        contract.award.priced = event
        if event.revenue_shares is not None:
            contract.award.shared = event
        if (requested_mw := new_request(event)) is not None:
            contract.award.fitted, contract.award.requested_mw = event, requested_mw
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


def _cede(old: Series, new: Series, shift: FixedPriceReassigned) -> None:
    """The rights of renewal follow the load, unless the old LSE had chosen to stop (19.2.3)."""
    own_tccs = {each.tcc for each in new.contracts}
    new.lapses = old.lapses | {cause: lapse for cause, lapse in new.lapses.items() if lapse.tcc in own_tccs}
    new.declined |= old.declined - new.offers.keys()
    new.offers = old.offers | new.offers
    if old.surrender:
        new.lapses["not_renewed"] = shift


class Etas(Book):
    terms: Known[str, Eta] = Known("Existing Transmission Agreement")
    lapsed: set[str] = set()
    taken: defaultdict[str, list[Lot]] = defaultdict(list)
    """What each agreement's amendments have done to its grandfathered right."""

    def see(self, event: events.ConversionRightLapsed | Eta) -> None:
        if isinstance(event, events.ConversionRightLapsed):
            self.lapsed.add(event.eta)
            return
        if event.notice_deadline != self.terms.get(event.eta, event).notice_deadline:
            self.lapsed.discard(event.eta)
        self.terms[event.eta] = event
        if isinstance(event, events.EtaAmended):
            self.taken[event.eta] += event.movements
            if not event.mw:
                del self.terms[event.eta]
                self.lapsed.discard(event.eta)

    def named(self, eta: str | None) -> Eta:
        return self.terms[given(eta, "the name of its Existing Transmission Agreement")]


def highest_mw(eta: Eta) -> Decimal:
    """Where an agreement lists two quantities, the LSE may take the higher (19.2.1.1)."""
    return max(eta.mw, eta.winter_mw or ZERO)
