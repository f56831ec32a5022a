"""The register of Fixed Price awards."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from domain.core.calendar import DAY, add_months
from domain.core.errors import unknown
from domain.core.events import Record
from domain.core.history import Register
from domain.core.money import ZERO
from domain.fixed_price import events
from domain.fixed_price.awards import Award, Offer, Surrender, TccSet, Year
from domain.fixed_price.pricing import years_from


class FixedPrices(Register):
    follows = (events.FixedPriceEvent,)

    awards: dict[str, Award] = {}
    sets: dict[str, TccSet] = {}

    def fold(self, record: Record[Any]) -> None:
        event = record.event
        if isinstance(event, events.FixedPriceAwarded):
            return self._award(record)
        award = self.awards[event.tcc]
        match event:
            case events.FixedPriceBilled():
                year = award.year(event.year)
                year.bill, year.billed, year.due = record.position, event.amount, event.due
            case events.FixedPricePaymentReceived():
                award.paid += event.amount
            case events.FixedPricePaymentRefunded():
                award.paid -= event.amount
            case events.FixedPriceSurrendered():
                award.surrenders.append(Surrender(**dict(event), position=record.position))
            case events.FixedPriceReinstated():
                award.surrenders.pop()
            case events.FixedPriceReassigned(new_tcc=str(tcc), new_set=str(tcc_set)):
                self._reassign(award, record, tcc, tcc_set)
            case events.FixedPriceCorrected():
                self._correct(award, record)
            case events.FixedPriceFinalized():
                for each in self.family(award):
                    each.final = True
            case events.FixedPriceYearFinalized():
                award.year(event.year).final = True
            case events.RenewalRightLapsed():
                self.set_of(award).lapsed = event.cause
            case events.ExtensionOffered():
                self.set_of(award).offers[event.start] = Offer(made=event)
            case events.ExtensionDeclined():
                self.set_of(award).offers[event.start].declined = True
        return None

    def named(self, tcc: str) -> Award:
        if tcc not in self.awards:
            raise unknown("Fixed Price TCC", tcc, self.awards)
        return self.awards[tcc]

    def set_of(self, award: Award) -> TccSet:
        return self.sets[award.tcc_set]

    def members(self, tcc_set: TccSet) -> list[Award]:
        """Oldest first, without those that a correction made void."""
        return [award for tcc in tcc_set.tccs if (award := self.awards[tcc]).mw]

    def family(self, award: Award) -> list[Award]:
        """The award as the ISO made it, and then whatever has been reassigned from it."""
        return [each for each in self.awards.values() if each.origin == award.origin]

    def children(self, award: Award) -> Iterator[Award]:
        return (each for each in self.awards.values() if each.parent == award.tcc)

    def first_unpaid_day(self, award: Award) -> date:
        """The day after its term, if nothing is left to pay for it."""
        days = [award.term.end + DAY, *(year.term.start for year, _ in award.unpaid())]
        if award.parent and (day := self.first_unpaid_day(self.awards[award.parent])) < pays_from(award):
            days.append(day)
        return max(min(days), award.term.start)

    def _award(self, record: Record[events.FixedPriceAwarded]) -> None:
        event = record.event
        name = self.awards[event.follows].tcc_set if event.follows else event.tcc
        if not event.follows:
            self.sets[name] = TccSet(name=name, eta=event.eta, full_term=years_from(event.start, event.full_years))
        elif event.kind == "historic":
            self.sets[name].full_term = self.sets[name].full_term._replace(end=event.end)
        self.sets[name].tccs.append(event.tcc)
        anniversaries = (add_months(event.start, 12 * year) for year in range(event.full_years))
        self.awards[event.tcc] = Award(
            **dict(event),
            origin=event.tcc,
            tcc_set=name,
            term=event.term,
            position=record.position,
            priced_by=record.position,
            awarded_at=record.at,
            years=[Year(term=term, mw=event.mw, due=term.start) for term in event.term.split(anniversaries)],
        )

    def _reassign(self, award: Award, record: Record[events.FixedPriceReassigned], tcc: str, name: str) -> None:
        event, old = record.event, self.set_of(award)
        if name not in self.sets:
            fresh = {"name": name, "tccs": [], "received_mw": event.mw, "ceded_mw": ZERO}
            self.sets[name] = old.model_copy(update=fresh, deep=True)
            old.ceded_mw += event.mw
        self.sets[name].tccs.append(tcc)
        award.ceded.append((event.start, event.mw))
        years = [year for year in award.years if year.term.start >= event.start and not year.bill]
        for year in years:
            year.mw -= event.mw
        self.awards[tcc] = award.model_copy(
            update={
                "tcc": tcc,
                "parent": award.tcc,
                "tcc_set": name,
                "participant": event.counterparty,
                "on_behalf_of": event.on_behalf_of,
                "term": award.term._replace(start=event.start),
                "mw": event.mw,
                "ceded": [],
                "position": record.position,
                "years": [Year(term=year.term, mw=event.mw, due=year.due) for year in years],
                "paid": ZERO,
                "surrenders": [],
            }
        )

    def _correct(self, award: Award, record: Record[events.FixedPriceCorrected]) -> None:
        if award.mw != record.event.mw:
            award.mw = record.event.mw
            for year in award.years:
                year.mw = award.mw
        for each in self.family(award):
            each.price, each.priced_by = record.event.price, record.position


def pays_from(award: Award) -> date:
    """Until this day, MW that came with load are paid for by the LSE that lost it."""
    return award.years[0].term.start if award.years else award.term.end + DAY
