"""Converting an ETA into Historic Fixed Price TCCs (19.2.1.1), and the one-time elections of 2008 (19.2.1.1.1)."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any, Literal

from domain.core.books import Books
from domain.core.calendar import DAY, Term, capability_period
from domain.core.errors import Refused, require
from domain.core.events import Event, Movement
from domain.core.money import ZERO
from domain.core.values import Day, Name
from domain.fixed_price.awarding import HistoricPurchase, PublishedPrice, worksheet_of
from domain.fixed_price.awards import Award
from domain.fixed_price.etas import Eta, Etas
from domain.fixed_price.pricing import historic_worksheet, years_from
from domain.fixed_price.renewals import require_right_to_renew
from domain.fixed_price.state import FixedPrices
from domain.fixed_price.worksheets import Worksheet

FIRST_START = date(2008, 11, 1)
# Any day of that summer before the Autumn 2008 auction gives the price that was first offered.
FIRST_PRICING = date(2008, 6, 1)
NYPA_ETA_YEAR = 2013


class Conversion(HistoricPurchase):
    eta: Name
    price: PublishedPrice | None = None

    def convertible(self, books: Books) -> Eta:
        eta = books[Etas].named(self.eta)
        require(
            eta.terms.table_1a,
            f"the ETA {self.eta} is not in Table 1A, so its capacity becomes Residual Transmission Capacity (19.2.1)",
        )
        return eta

    def require_timely(self, books: Books, eta: Eta) -> None:
        day = eta.terms.notice_deadline
        require(
            not eta.lapsed and books.today <= (day or date.max),
            f"the deadline for notice to convert the ETA {self.eta} was {day} (19.2.1.1)",
        )

    def first_lot(self, books: Books, eta: Eta, term: Term, most_mw: Decimal) -> Movement:
        terms = eta.terms
        require(self.mw <= most_mw, f"the ETA {self.eta} allows at most {most_mw} MW, not {self.mw} MW (19.2.1.1)")
        return self.certified_lot(
            books, terms.participant, terms.on_behalf_of, (terms.poi, terms.pow), term, "19.2.1.1"
        )

    def second_term(self, books: Books, first: Award) -> Term:
        """What is left of the full term after a first term of five years."""
        register = books[FixedPrices]
        tcc_set = register.set_of(first)
        require(tcc_set.eta == self.eta, f"{first.tcc} does not come from the ETA {self.eta}")
        require(
            register.members(tcc_set)[-1:] == [first] and first.term.end < tcc_set.full_term.end,
            f"the full term of {first.tcc}, to {tcc_set.full_term.end}, is already bought; after it come "
            "one-year extensions (19.2.1.1, 19.2.1.4)",
        )
        require_right_to_renew(books, first)
        require(books.today <= first.term.end, f"{first.tcc} had to be renewed by {first.term.end} (19.2.1.1)")
        return Term(first.term.end + DAY, tcc_set.full_term.end)

    def second_lot(self, books: Books, first: Award, term: Term, most_mw: Decimal) -> Movement:
        require(self.mw <= most_mw, f"at most {most_mw} MW of {first.tcc} can continue, not {self.mw} MW (19.2.1.1)")
        return self.certified_lot(
            books, first.participant, first.on_behalf_of, (first.poi, first.pow), term, "19.2.1.1"
        )

    def quote(self, books: Books, lot: Movement, day: date) -> tuple[Decimal, Worksheet | None]:
        if self.price is not None:
            return self.price, None
        worksheet = historic_worksheet(books, (lot.poi, lot.pow), day)
        return worksheet.price(), worksheet

    def convert(
        self, books: Books, lot: Movement, quote: tuple[Decimal, Worksheet | None], **terms: Any
    ) -> Iterator[Event]:
        return self.award(books, lot, quote[0], worksheet=quote[1], kind="historic", eta=self.eta, **terms)


class ConvertEta(Conversion):
    """Convert an ETA for 5 or 10 years. Again, it buys the second term: 5 years, or 7 for a customer of NYPA."""

    action: Literal["convert_eta"] = "convert_eta"
    years: int
    start: Day
    nypa: bool = False
    renews: Name | None = None

    def decide(self, books: Books) -> Iterator[Event]:
        eta = self.convertible(books)
        if renews := self.renews or next(iter(eta.conversions), None):
            return self._renew(books, eta, books[FixedPrices].named(renews))
        return self._first_term(books, eta)

    def _first_term(self, books: Books, eta: Eta) -> Iterator[Event]:
        terms = eta.terms
        self.require_timely(books, eta)
        if self.nypa:
            require(terms.end.year == NYPA_ETA_YEAR, "the twelve years for NYPA's customers need an ETA ending in 2013")
            require(self.years == 5, "the twelve years for NYPA's customers are 5 years, and then 7 (19.2.1.1)")
        require(self.years in (5, 10), f"the first term is 5 or 10 years, not {self.years} (19.2.1.1)")
        starts = first_days(terms.end)
        require(self.start in starts, f"the term must start on {' or '.join(map(str, starts))} (19.2.1.1)")
        lot = self.first_lot(books, eta, years_from(self.start, self.years), terms.highest_mw)
        quote, full_years = self.quote(books, lot, books.today), 12 if self.nypa else 10
        yield from self.convert(books, lot, quote, on_behalf_of=terms.on_behalf_of, full_years=full_years)

    def _renew(self, books: Books, eta: Eta, first: Award) -> Iterator[Event]:
        term = self.second_term(books, first)
        if self.years == 7 and eta.terms.end.year == NYPA_ETA_YEAR and term != years_from(term.start, 7):
            books.notes.append("seven years are for NYPA's customers alone, and `certified` is taken to say so")
            term = years_from(term.start, 7)
        years = round((term.end - term.start).days / 365)
        require(
            (self.start, self.years) == (term.start, years),
            f"the ETA {self.eta} is already converted into {first.tcc}, whose second term is {years} years from "
            f"{term.start} (19.2.1.1)",
        )
        lot = self.second_lot(books, first, term, first.mw_on(first.term.end))
        quote = self.quote(books, lot, books.today)
        yield from self.convert(books, lot, quote, on_behalf_of=first.on_behalf_of, follows=first.tcc)


def first_days(eta_end: date) -> list[date]:
    if eta_end < FIRST_START:
        return [FIRST_START]
    return sorted({eta_end + DAY, capability_period(eta_end).end + DAY})


class ElectTenYears(Conversion):
    """The one-time election at 2008's price: five more years for the TCCs that it `replaces`, or ten from `start`."""

    action: Literal["elect_ten_years"] = "elect_ten_years"
    replaces: Name | None = None
    start: Day | None = None

    def decide(self, books: Books) -> Iterator[Event]:
        eta = self.convertible(books)
        require(
            FIRST_START in first_days(eta.terms.end),
            f"the ETA {self.eta} gave no right to TCCs from {FIRST_START}, so it has no election (19.2.1.1.1)",
        )
        self.require_timely(books, eta)
        if self.replaces and not self.start:
            return self._replace(books, books[FixedPrices].named(self.replaces))
        if self.start and not self.replaces:
            return self._start_late(books, eta, self.start)
        raise Refused("give either replaces or start")

    def _replace(self, books: Books, first: Award) -> Iterator[Event]:
        term = self.second_term(books, first)
        require(self.price in (None, first.price), f"the ten years keep the price of {first.tcc} (19.2.1.1.1)")
        lot, quote = self.second_lot(books, first, term, first.mw_on(first.term.end)), _quote_of(books, first)
        yield from self.convert(
            books, lot, quote, on_behalf_of=first.on_behalf_of, follows=first.tcc, election="replacement"
        )

    def _start_late(self, books: Books, eta: Eta, start: date) -> Iterator[Event]:
        require("late" not in eta.conversions.values(), f"the election for {self.eta} is one-time (19.2.1.1.1)")
        require(
            start == capability_period(start).start > FIRST_START,
            f"the term must start with a Capability Period after that of {FIRST_START} (19.2.1.1.1)",
        )
        earlier = [books[FixedPrices].named(tcc) for tcc in eta.conversions]
        left_mw = eta.terms.highest_mw - sum((each.mw for each in earlier), ZERO)
        lot = self.first_lot(books, eta, years_from(start, 10), left_mw)
        for each in earlier:
            require(self.price in (None, each.price), f"the ten years have the price of {each.tcc} (19.2.1.1.1)")
        quote = _quote_of(books, earlier[0]) if earlier else self.quote(books, lot, FIRST_PRICING)
        yield from self.convert(books, lot, quote, on_behalf_of=eta.terms.on_behalf_of, election="late")


def _quote_of(books: Books, award: Award) -> tuple[Decimal, Worksheet | None]:
    return award.price, worksheet_of(books, award)
