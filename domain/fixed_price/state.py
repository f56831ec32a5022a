"""The registers of the deflator, the agreements, each auction's offering, and the awards."""

from datetime import date
from decimal import Decimal
from math import inf
from typing import Any, NamedTuple

from pydantic import BaseModel

from domain.core.api import DAY, ZERO, EntryReversed, Record, Register, Term, look_up, years_from
from domain.core.calendar import add_months
from domain.fixed_price import events
from domain.fixed_price.awards import Award, Cash, Cession, Lapsed, Offer, Surrender, TccSet, Year
from domain.fixed_price.periods import quarter_of
from domain.holdings.lots import least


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
            case events.EtaAmended() if not event.mw:
                del self.by_name[event.eta]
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
            case events.FixedPriceCorrected(new_request_mw=0):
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
    awarded_as: str | None = None
    came_with_load: bool = False
    """Another LSE gave the notice, so the load that it certified says nothing of this one's."""

    @property
    def is_awaited(self) -> bool:
        return bool(self.intent.mw) and not self.decided

    def add(self, mw: Decimal) -> None:
        self.intent = self.intent.model_copy(update={"mw": self.intent.mw + mw})


class NoticeShare(NamedTuple):
    """So many MW of the notice to renew a TCC went with the move of load at this position."""

    tcc: str
    mw: Decimal
    position: int


class Offering(BaseModel, defer_build=True):
    """An offering is what LSEs have asked for, in one auction, of Non-Historic Fixed Price TCCs (19.2.2)."""

    notice_deadline: date | None = None
    nomination_deadline: date | None = None
    purchases: list[events.PurchaseIntended] = []
    renewals: dict[str, Renewal] = {}
    shares: dict[str, NoticeShare] = {}
    """These are the parts of notices to renew that followed load, by the new LSE's TCC."""
    nominations: dict[str, events.FixedPriceNominated] = {}
    allocated: dict[str, Decimal] | None = None
    allocations: list[int] = []
    """These are the positions at which the nominations were allocated, first and then again."""


class Offerings(Register):
    follows = (
        events.OfferingEvent,
        events.FixedPriceAwarded,
        events.FixedPriceCorrected,
        events.FixedPriceReassigned,
        events.RenewalRightLapsed,
        events.RenewalRightRestored,
        EntryReversed,
    )

    by_auction: dict[str, Offering] = {}

    def fold(self, record: Record[Any]) -> None:
        match event := record.event:
            case events.OfferingEvent():
                _fold_offering(self.by_auction.setdefault(event.auction, Offering()), record)
            case events.FixedPriceAwarded(follows=str(tcc)):
                for renewal in self._renewals_of(tcc):
                    renewal.decided, renewal.awarded_as = True, event.tcc
            case events.RenewalRightLapsed() | events.RenewalRightRestored():
                for renewal in self._renewals_of(event.tcc):
                    renewal.decided = bool(renewal.awarded_as) or isinstance(event, events.RenewalRightLapsed)
            case events.FixedPriceCorrected(new_request_mw=Decimal() as mw):
                for offering in self.by_auction.values():
                    _request_corrected(offering, event.tcc, mw)
            case EntryReversed(auction=str(auction)) if event.reverses in self.of(auction).allocations:
                self.by_auction[auction].allocated = None
            case events.FixedPriceReassigned(new_tcc=str(new_tcc)):
                for offering in self.by_auction.values():
                    _notice_moved(offering, record, new_tcc)
            case EntryReversed():
                for offering in self.by_auction.values():
                    _notice_moved_back(offering, event.reverses)

    def of(self, auction: str) -> Offering:
        return self.by_auction.get(auction) or Offering()

    def _renewals_of(self, tcc: str) -> list[Renewal]:
        return [offering.renewals[tcc] for offering in self.by_auction.values() if tcc in offering.renewals]


def _fold_offering(offering: Offering, record: Record[events.OfferingEvent]) -> None:
    match event := record.event:
        case events.FixedPriceDeadlinesSet():
            offering.notice_deadline = event.notice_deadline
            offering.nomination_deadline = event.nomination_deadline
        case events.PurchaseIntended():
            others = [each for each in offering.purchases if buyer(each) != buyer(event)]
            offering.purchases = [*others, event] if event.mw else others
        case events.RenewalIntended() if not event.mw:
            offering.renewals.pop(event.tcc, None)
        case events.RenewalIntended() if event.reason and event.tcc in offering.renewals:
            offering.renewals[event.tcc].intent = event
            offering.renewals[event.tcc].came_with_load = False
        case events.RenewalIntended():
            offering.renewals[event.tcc] = Renewal(intent=event)
        case events.FixedPriceNominated() if event.mw:
            offering.nominations[event.tcc] = event
        case events.FixedPriceNominated():
            del offering.nominations[event.tcc]
        case events.NominationsAllocated():
            offering.allocated = event.mw
            offering.allocations.append(record.position)


def _notice_moved(offering: Offering, record: Record[events.FixedPriceReassigned], new_tcc: str) -> None:
    """A notice to renew is shared as the MW are. A move that is worked out again shares it only if it did before."""
    event = record.event
    old = offering.renewals.get(event.tcc)
    if old is None or not (new_tcc in offering.shares if event.replaces else old.is_awaited):
        return
    # Rulebook 2 left the whole notice with the old LSE.
    if event.edition < 3:
        return
    mw = old.intent.mw * event.mw // event.held_mw
    old.add(-mw)
    offering.shares[new_tcc] = NoticeShare(event.tcc, mw, record.position)
    holder = {"tcc": new_tcc, "participant": event.counterparty, "on_behalf_of": event.on_behalf_of}
    intent = old.intent.model_copy(update={**holder, "mw": mw})
    new = offering.renewals.setdefault(new_tcc, Renewal(intent=intent, came_with_load=True))
    if new.came_with_load:
        new.intent = intent


def _notice_moved_back(offering: Offering, position: int) -> None:
    for new_tcc, share in offering.shares.items():
        if share.position == position:
            if old := offering.renewals.get(share.tcc):
                old.add(share.mw)
            if (new := offering.renewals.get(new_tcc)) and new.came_with_load:
                new.add(-new.intent.mw)


def _request_corrected(offering: Offering, tcc: str, mw: Decimal) -> None:
    """A void award takes its nomination with it, and a renewal that is void awaits its nomination again."""
    if (nominated := offering.nominations.pop(tcc, None)) and mw:
        offering.nominations[tcc] = nominated.model_copy(update={"mw": mw})
    for renewal in offering.renewals.values():
        if renewal.awarded_as == tcc and not mw:
            renewal.decided, renewal.awarded_as = False, None


class FixedPrices(Register):
    """This register holds every Fixed Price award, and the sets that they form."""

    follows = (events.FixedPriceEvent, EntryReversed)

    awards: dict[str, Award] = {}
    sets: dict[str, TccSet] = {}
    surrendered_after: dict[int, date] = {}
    """This is the last day before each surrender, by its position, whether or not it still stands."""

    def fold(self, record: Record[Any]) -> None:
        event = record.event
        if isinstance(event, events.FixedPriceAwarded):
            self._award(record)
            return
        award = self.awards.get(event.tcc)
        if award is None:
            return
        match event:
            case EntryReversed():
                self._reverse(award, event.reverses)
            case events.FixedPriceBilled():
                year = award.year(event.year)
                year.bill, year.was_billed = record.position, True
                year.billed = event.amount
                year.due = event.due
            case events.FixedPricePaymentReceived():
                award.cash.append(Cash(record.position, record.at.date(), event.amount, event.held))
            case events.FixedPricePaymentRefunded():
                award.cash.append(Cash(record.position, record.at.date(), -event.amount))
            case events.FixedPriceSurrendered():
                award.surrenders.append(surrender := self._surrender(award, record))
                self.surrendered_after[record.position] = surrender.last_day
            case events.FixedPriceReinstated():
                undone = award.surrenders.pop()
                for each in self.family(award):
                    each.years = [year for year in each.years if year.assumed_after != undone.position]
            case events.FixedPriceYearAssumed():
                assumed = Year(term=event.term, mw=event.mw, due=record.at.date(), assumed_after=event.surrender)
                award.years.insert(0, assumed)
            case events.FixedPriceReassigned():
                first = event.replaces or record.position
                award.ceded.append(Cession(event.start, event.mw, record.position, first, event.new_tcc))
                if event.new_tcc and event.new_set:
                    self._reassign(award, record, event.new_tcc, event.new_set)
            case events.FixedPriceCorrected():
                self._correct(award, record)
            case events.FixedPriceFinalized():
                for each in self.family(award):
                    each.final = True
            case events.FixedPriceYearFinalized() | events.FixedPriceYearReopened():
                award.year(event.year).final = isinstance(event, events.FixedPriceYearFinalized)
            case events.RenewalRightLapsed():
                self.set_of(award).lapses.append(_lapsed(award, record))
            case events.RenewalRightRestored():
                undone_lapses = [each for each in self.set_of(award).lapses if each.cause == event.cause]
                # A set that came with load took the lapse along, and loses it too.
                for tcc_set in self.sets.values():
                    tcc_set.lapses = [each for each in tcc_set.lapses if each not in undone_lapses]
            case events.ExtensionOffered(most_mw=0):
                del self.set_of(award).offers[event.start]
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

    def ceded_mw(self, tcc_set: TccSet, before: float = inf) -> Decimal:
        """Give the MW whose rights of renewal have followed load, by moves first recorded before a position."""
        cessions = (each for tcc in tcc_set.tccs for each in self.awards[tcc].ceded)
        return sum((each.mw for each in cessions if each.tcc in self.sets and each.made < before), ZERO)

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
            requested_mw=event.requested_mw,
            price=event.price,
            position=record.position,
            priced_by=record.position,
            fitted_by=record.position,
            awarded_at=record.at,
            auction=event.auction,
            revenue_shares=event.revenue_shares,
            years=[Year(term=term, mw=event.mw, due=term.start) for term in event.term.split(anniversaries)],
        )

    def _surrender(self, award: Award, record: Record[events.FixedPriceSurrendered]) -> Surrender:
        event = record.event
        earlier_terms = [each for each in self.members(self.set_of(award)) if each.position < award.position]
        causes = [each.surrender for each in earlier_terms if each.surrender and each.kind != "extension"]
        cause = next((each for each in causes if each.position > award.position), None)
        if cause:
            last_day = cause.last_day
        elif event.elected:
            last_day = (event.elected_on or record.at.date()) - DAY
        else:
            last_day = award.last_day_to_pay(award.year(event.start))
        return Surrender(
            position=record.position,
            start=event.start,
            elected=event.elected,
            cancelled=event.cancelled,
            last_day=last_day,
            follows=cause is not None,
        )

    def _reassign(self, award: Award, record: Record[events.FixedPriceReassigned], tcc: str, set_name: str) -> None:
        """An award that a reversed move left void is used again, with its bills and payments."""
        event, void = record.event, self.awards.get(tcc)
        if set_name == tcc:
            self._cede_rights(self.set_of(award), set_name, record.position)
        if tcc not in self.sets[set_name].tccs:
            self.sets[set_name].tccs.append(tcc)
        earlier_years = {year.term: year for year in void.years} if void else {}
        new_years = []
        for year in _moved_years(award, event):
            # MW that were sold for any part of a year stay on the bill of the LSE that sold them.
            mw = least(event.received, year.term).mw
            year.mw -= mw
            # The new LSE cannot pay before the ISO knows of the move.
            reported = min(event.reported or date.max, record.at.date())
            due = year.due if event.edition == 1 else max(year.due, reported)
            new_year = earlier_years.get(year.term) or Year(term=year.term, mw=ZERO, due=due)
            new_years.append(new_year.model_copy(update={"mw": mw}))
        self.awards[tcc] = award.model_copy(
            update={
                "tcc": tcc,
                "parent": award.tcc,
                "follows": None,
                "election": None,
                "tcc_set": set_name,
                "participant": event.counterparty,
                "on_behalf_of": event.on_behalf_of,
                "term": Term(event.start, event.end or award.term.end),
                "mw": event.mw,
                "requested_mw": event.mw,
                "position": void.position if void else record.position,
                "years": new_years,
                "ceded": void.ceded if void else [],
                "cash": void.cash if void else [],
                "surrenders": [],
            }
        )

    def _cede_rights(self, old: TccSet, name: str, position: int) -> None:
        """The rights of renewal follow the load too (19.2.3)."""
        new = self.sets.setdefault(name, TccSet(name=name, eta=old.eta, full_term=old.full_term, came_with_load=True))
        new.offers = {start: offer.model_copy() for start, offer in old.offers.items()} | new.offers
        new.lapses = [*old.lapses, *(each for each in new.lapses if each.tcc in new.tccs)]
        for each in self.members(old):
            if each.surrender and each.kind == "historic":
                new.lapses.append(Lapsed("not_renewed", each.tcc, date.min, position))

    def _reverse(self, award: Award, position: int) -> None:
        award.cash = [each for each in award.cash if each.position != position]
        for year in [each for each in award.years if each.bill == position]:
            year.bill, year.billed = None, ZERO
        for cession in [each for each in award.ceded if each.position == position]:
            award.ceded.remove(cession)
            if cession.tcc:
                child = self.awards[cession.tcc]
                child.mw = ZERO
                returning_mw = {year.term: year.mw for year in child.years if not year.assumed_after}
                for year in award.years:
                    year.mw += returning_mw.get(year.term, ZERO)
                for year in child.years:
                    year.mw = ZERO

    def _correct(self, award: Award, record: Record[events.FixedPriceCorrected]) -> None:
        event = record.event
        if award.mw != event.mw:
            award.mw = event.mw
            for year in award.years:
                year.mw = event.mw
        if event.new_request_mw is not None:
            award.requested_mw = event.new_request_mw
        # MW that are lowered by hand are not tested, so they may still be too many.
        if event.requested_mw is not None or any(lot.mw > 0 for lot in event.movements):
            award.fitted_by = record.position
        for each in self.family(award):
            if event.revenue_shares is not None:
                each.revenue_shares, each.shared_by = event.revenue_shares, record.position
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
    missed = min(filter(award.shortfall, award.years), key=award.last_day_to_pay, default=None)
    if cause == "non_payment" and missed:
        return Lapsed(cause, award.tcc, award.last_day_to_pay(missed), record.position, missed.term.start)
    return Lapsed(cause, award.tcc, record.at.date() - DAY, record.position)
