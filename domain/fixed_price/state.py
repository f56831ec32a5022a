"""The registers of the deflator, the agreements, each auction's offering, and the awards."""

from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from pydantic import BaseModel

from domain.core.api import DAY, Record, Register, Term, look_up, years_from
from domain.core.calendar import add_months
from domain.fixed_price import events
from domain.fixed_price.awards import Award, Cession, Lapsed, Offer, Surrender, TccSet, Year
from domain.fixed_price.periods import quarter_of


class Deflator(Register):
    """This register holds the PCE deflator as most recently published, by the first day of each quarter."""

    follows = (events.DeflatorRecorded,)

    values: dict[date, Decimal] = {}

    def fold(self, record: Record[events.DeflatorRecorded]) -> None:
        self.values.update(record.event.values)

    def quarter_for(self, day: date) -> date:
        """Give the day's own quarter, or the latest one recorded if that is earlier."""
        return min(quarter_of(day), max(self.values, default=date.max))


class Eta(BaseModel, defer_build=True):
    """An Existing Transmission Agreement gives its LSE the right to Historic Fixed Price TCCs (19.2.1)."""

    terms: events.EtaRegistered
    lapsed: bool = False
    conversions: dict[str, events.Election | None] = {}
    """These are the first TCCs of the sets that it became."""


class Etas(Register):
    follows = (events.EtaEvent, events.FixedPriceAwarded, events.FixedPriceCorrected)

    by_name: dict[str, Eta] = {}

    def fold(self, record: Record[Any]) -> None:
        match event := record.event:
            case events.EtaRegistered():
                # An amendment is kept as plain terms, without its reason and movements.
                terms = events.EtaRegistered.based_on(event)
                eta = self.by_name.setdefault(event.eta, Eta(terms=terms))
                if terms.notice_deadline != eta.terms.notice_deadline:
                    eta.lapsed = False
                eta.terms = terms
            case events.ConversionRightLapsed():
                self.by_name[event.eta].lapsed = True
            case events.FixedPriceAwarded(eta=str(name), follows=None):
                self.by_name[name].conversions[event.tcc] = event.election
                self.by_name[name].lapsed = False
            case events.FixedPriceCorrected() if not event.mw:
                for eta in self.by_name.values():
                    eta.conversions.pop(event.tcc, None)

    def named(self, name: str) -> Eta:
        return look_up("ETA", name, self.by_name)


class Buyer(NamedTuple):
    """A buyer is one participant, acting for one LSE's load in one zone."""

    participant: str
    on_behalf_of: str | None
    zone: str


def buyer(event: events.Intent | events.FixedPriceNominated) -> Buyer:
    return Buyer(event.participant, event.on_behalf_of, event.zone)


class Renewal(BaseModel, defer_build=True):
    intent: events.RenewalIntended
    decided: bool = False
    """It has been awarded or forfeited."""


class Offering(BaseModel, defer_build=True):
    """An offering is what LSEs have asked for, in one auction, of Non-Historic Fixed Price TCCs (19.2.2)."""

    notice_deadline: date | None = None
    nomination_deadline: date | None = None
    purchases: list[events.PurchaseIntended] = []
    renewals: dict[str, Renewal] = {}
    nominations: dict[str, events.FixedPriceNominated] = {}
    allocated: dict[str, Decimal] | None = None


class Offerings(Register):
    follows = (events.OfferingEvent, events.FixedPriceAwarded, events.RenewalRightLapsed, events.RenewalRightRestored)

    by_auction: dict[str, Offering] = {}

    def fold(self, record: Record[Any]) -> None:
        match event := record.event:
            case events.OfferingEvent():
                _fold_offering(self.by_auction.setdefault(event.auction, Offering()), event)
            case events.FixedPriceAwarded(follows=str(tcc)) | events.RenewalRightLapsed(tcc=tcc):
                for renewal in self._renewals_of(tcc):
                    renewal.decided = True
            case events.RenewalRightRestored():
                for renewal in self._renewals_of(event.tcc):
                    renewal.decided = False

    def of(self, auction: str) -> Offering:
        return self.by_auction.get(auction) or Offering()

    def _renewals_of(self, tcc: str) -> list[Renewal]:
        return [offering.renewals[tcc] for offering in self.by_auction.values() if tcc in offering.renewals]


def _fold_offering(offering: Offering, event: events.OfferingEvent) -> None:
    match event:
        case events.FixedPriceDeadlinesSet():
            offering.notice_deadline = event.notice_deadline
            offering.nomination_deadline = event.nomination_deadline
        case events.PurchaseIntended():
            others = [each for each in offering.purchases if buyer(each) != buyer(event)]
            offering.purchases = [*others, event]
        case events.RenewalIntended():
            offering.renewals[event.tcc] = Renewal(intent=event)
        case events.FixedPriceNominated() if event.mw:
            offering.nominations[event.tcc] = event
        case events.FixedPriceNominated():
            del offering.nominations[event.tcc]
        case events.NominationsAllocated():
            offering.allocated = event.mw


class FixedPrices(Register):
    """This register holds every Fixed Price award, and the sets that they form."""

    follows = (events.FixedPriceEvent,)

    awards: dict[str, Award] = {}
    sets: dict[str, TccSet] = {}

    def fold(self, record: Record[Any]) -> None:
        event = record.event
        if isinstance(event, events.FixedPriceAwarded):
            self._award(record)
            return
        award = self.awards[event.tcc]
        match event:
            case events.FixedPriceBilled():
                year = award.year(event.year)
                year.bill = record.position
                year.billed = event.amount
                year.due = event.due
            case events.FixedPricePaymentReceived():
                award.paid += event.amount
                award.held += event.held
            case events.FixedPricePaymentRefunded():
                award.paid -= event.amount
            case events.FixedPriceSurrendered():
                surrender = Surrender(
                    position=record.position, start=event.start, elected=event.elected, cancelled=event.cancelled
                )
                award.surrenders.append(surrender)
            case events.FixedPriceReinstated():
                undone = award.surrenders.pop()
                for each in self.family(award):
                    each.years = [year for year in each.years if year.assumed_after != undone.position]
            case events.FixedPriceYearAssumed():
                assumed = Year(term=event.term, mw=event.mw, due=record.at.date(), assumed_after=event.surrender)
                award.years.insert(0, assumed)
            case events.FixedPriceReassigned(new_tcc=str(tcc), new_set=str(set_name)):
                self._reassign(award, record, tcc, set_name)
            case events.FixedPriceCorrected():
                self._correct(award, record)
            case events.FixedPriceFinalized():
                for each in self.family(award):
                    each.final = True
            case events.FixedPriceYearFinalized():
                award.year(event.year).final = True
            case events.RenewalRightLapsed():
                self.set_of(award).lapses.append(_lapsed(award, record))
            case events.RenewalRightRestored():
                tcc_set = self.set_of(award)
                tcc_set.lapses = [each for each in tcc_set.lapses if each.cause != event.cause]
            case events.ExtensionOffered():
                # A repriced offer is kept as a plain one, without its reason.
                made = events.ExtensionOffered.based_on(event)
                self.set_of(award).offers[event.start] = Offer(made=made, position=record.position)
            case events.ExtensionDeclined():
                self.set_of(award).offers[event.start].declined = True

    def named(self, tcc: str) -> Award:
        return look_up("Fixed Price TCC", tcc, self.awards)

    def origin_of(self, tcc: str) -> Award:
        return self.awards[self.named(tcc).origin]

    def set_of(self, award: Award) -> TccSet:
        return self.sets[award.tcc_set]

    def members(self, tcc_set: TccSet) -> list[Award]:
        """Give a set's awards, oldest first, without those that a correction made void."""
        awards = (self.awards[tcc] for tcc in tcc_set.tccs)
        return [award for award in awards if award.mw]

    def latest(self, tcc_set: TccSet) -> Award | None:
        members = self.members(tcc_set)
        return members[-1] if members else None

    def family(self, award: Award) -> list[Award]:
        """Give the award as the ISO made it, and then whatever has been reassigned from it."""
        return [each for each in self.awards.values() if each.origin == award.origin]

    def children(self, award: Award) -> list[Award]:
        return [each for each in self.awards.values() if each.parent == award.tcc]

    def first_unpaid_day(self, award: Award) -> date:
        """If nothing is left to pay for the award, this is the day after its term."""
        days = [award.term.end + DAY, *(each.year.term.start for each in award.unpaid())]
        if award.parent:
            unpaid_by_parent = self.first_unpaid_day(self.awards[award.parent])
            if unpaid_by_parent < award.pays_from:
                days.append(unpaid_by_parent)
        return max(min(days), award.term.start)

    def _award(self, record: Record[events.FixedPriceAwarded]) -> None:
        event = record.event
        if event.follows:
            tcc_set = self.set_of(self.awards[event.follows])
            if event.kind == "historic":
                tcc_set.full_term = Term(tcc_set.full_term.start, event.end)
        else:
            tcc_set = TccSet(name=event.tcc, eta=event.eta, full_term=years_from(event.start, event.full_years))
            self.sets[tcc_set.name] = tcc_set
        tcc_set.tccs.append(event.tcc)
        anniversaries = (add_months(event.start, 12 * year) for year in range(event.full_years))
        self.awards[event.tcc] = Award(
            tcc=event.tcc,
            origin=event.tcc,
            follows=event.follows,
            election=event.election,
            tcc_set=tcc_set.name,
            participant=event.participant,
            on_behalf_of=event.on_behalf_of,
            kind=event.kind,
            poi=event.poi,
            pow=event.pow,
            term=event.term,
            mw=event.mw,
            price=event.price,
            position=record.position,
            priced_by=record.position,
            awarded_at=record.at,
            auction=event.auction,
            revenue_shares=event.revenue_shares,
            years=[Year(term=term, mw=event.mw, due=term.start) for term in event.term.split(anniversaries)],
        )

    def _reassign(self, award: Award, record: Record[events.FixedPriceReassigned], tcc: str, set_name: str) -> None:
        event = record.event
        if set_name not in self.sets:
            self.sets[set_name] = self._ceded_set(self.set_of(award), set_name, event.mw)
        self.sets[set_name].tccs.append(tcc)
        award.ceded.append(Cession(event.start, event.mw))
        new_years = []
        for year in _moved_years(award, event):
            year.mw -= event.mw
            # The new LSE cannot pay before the ISO knows of the move.
            due = year.due if event.edition == 1 else max(year.due, event.reported or record.at.date())
            new_years.append(Year(term=year.term, mw=event.mw, due=due))
        self.awards[tcc] = Award(
            tcc=tcc,
            origin=award.origin,
            parent=award.tcc,
            tcc_set=set_name,
            participant=event.counterparty,
            on_behalf_of=event.on_behalf_of,
            kind=award.kind,
            poi=award.poi,
            pow=award.pow,
            term=Term(event.start, event.end or award.term.end),
            mw=event.mw,
            price=award.price,
            position=record.position,
            priced_by=award.priced_by,
            awarded_at=award.awarded_at,
            auction=award.auction,
            revenue_shares=award.revenue_shares,
            years=new_years,
            final=award.final,
        )

    def _ceded_set(self, old: TccSet, name: str, mw: Decimal) -> TccSet:
        """The rights of renewal follow the load too (19.2.3)."""
        old.ceded_mw += mw
        offers = {start: offer.model_copy() for start, offer in old.offers.items()}
        lapses = list(old.lapses)
        if any(each.surrender and each.kind == "historic" for each in self.members(old)):
            lapses.append(Lapsed("not_renewed", name, last_day=date.min))
        return TccSet(name=name, eta=old.eta, full_term=old.full_term, received_mw=mw, lapses=lapses, offers=offers)

    def _correct(self, award: Award, record: Record[events.FixedPriceCorrected]) -> None:
        event = record.event
        if award.mw != event.mw:
            award.mw = event.mw
            for year in award.years:
                year.mw = event.mw
        for each in self.family(award):
            each.price = event.price
            each.priced_by = record.position


def _moved_years(award: Award, event: events.FixedPriceReassigned) -> list[Year]:
    """A year that began before the move stays with the old LSE, and so does one whose charges are final."""
    later = [year for year in award.years if year.term.start >= event.start]
    if event.edition == 1:
        return [year for year in later if not year.bill]
    return [year for year in later if not year.final and not award.has_surrendered(year)]


def _lapsed(award: Award, record: Record[events.RenewalRightLapsed]) -> Lapsed:
    cause = record.event.cause
    missed = next(award.unpaid(), None)
    if cause == "non_payment" and missed:
        return Lapsed(cause, award.tcc, award.last_day_to_pay(missed.year))
    return Lapsed(cause, award.tcc, record.at.date() - DAY)
