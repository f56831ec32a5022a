"""Converting an ETA into Historic Fixed Price TCCs (19.2.1.1)."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from domain.core.api import DAY, Books, Event, Movement, Term, decides, require, years_from
from domain.core.calendar import capability_period
from domain.fixed_price.actions import Conversion, ConvertEta
from domain.fixed_price.awarding import Purchase, award_historic, certified_lot
from domain.fixed_price.awards import Award
from domain.fixed_price.pricing import historic_quote
from domain.fixed_price.renewals import require_right_to_renew, restored_if_timely
from domain.fixed_price.state import Eta, Etas, FixedPrices

FIRST_START = date(2008, 11, 1)
# The customers of NYPA whose ETAs ended in this year may buy twelve years: five, and then seven.
NYPA_ETA_YEAR = 2013


@decides(ConvertEta)
def convert_eta(action: ConvertEta, books: Books) -> Iterator[Event]:
    eta = convertible_eta(books, action.eta)
    first_tcc = action.renews or next(iter(eta.conversions), None)
    if first_tcc:
        yield from _buy_second_term(action, books, eta, books[FixedPrices].named(first_tcc))
    else:
        yield from _buy_first_term(action, books, eta)


def _buy_first_term(action: ConvertEta, books: Books, eta: Eta) -> Iterator[Event]:
    terms = eta.terms
    require_timely_notice(books, eta)
    if action.nypa:
        twelve_years = "the twelve years for NYPA's customers"
        require(terms.end.year == NYPA_ETA_YEAR, f"{twelve_years} need an ETA ending in 2013", "not_eligible")
        require(action.years == 5, f"{twelve_years} are 5 years, and then 7 (19.2.1.1)")
    require(action.years in (5, 10), f"the first term is 5 or 10 years, not {action.years} (19.2.1.1)")
    starts = first_days(terms.end)
    require(action.start in starts, f"the term must start on {' or '.join(map(str, starts))} (19.2.1.1)")
    lot = first_lot(action, books, eta, years_from(action.start, action.years), terms.highest_mw)
    purchase = Purchase(
        kind="historic",
        lot=lot,
        quote=historic_quote(books, action.price, lot.path, books.today),
        on_behalf_of=terms.on_behalf_of,
        eta=action.eta,
        full_years=12 if action.nypa else 10,
    )
    yield award_historic(action, books, purchase)


def _buy_second_term(action: ConvertEta, books: Books, eta: Eta, first: Award) -> Iterator[Event]:
    yield from restored_if_timely(books, first, "not_renewed")
    term = second_term(books, action.eta, first)
    seven_years = years_from(term.start, 7)
    if action.years == 7 and eta.terms.end.year == NYPA_ETA_YEAR and term != seven_years:
        books.notes.append("seven years are for NYPA's customers alone, and `certified` is taken to say so")
        term = seven_years
    years = round((term.end - term.start).days / 365)
    require(
        action.start == term.start and action.years == years,
        f"the ETA {action.eta} is already converted into {first.tcc}, whose second term is {years} years from "
        f"{term.start} (19.2.1.1)",
        "wrong_state",
    )
    lot = second_lot(action, books, first, term)
    purchase = Purchase(
        kind="historic",
        lot=lot,
        quote=historic_quote(books, action.price, lot.path, books.today),
        on_behalf_of=first.on_behalf_of,
        eta=action.eta,
        follows=first.tcc,
    )
    yield award_historic(action, books, purchase)


def first_days(eta_end: date) -> list[date]:
    """The term starts on the day after the ETA ends, or with the next Capability Period."""
    if eta_end < FIRST_START:
        return [FIRST_START]
    return sorted({eta_end + DAY, capability_period(eta_end).end + DAY})


def convertible_eta(books: Books, name: str) -> Eta:
    eta = books[Etas].named(name)
    problem = f"the ETA {name} is not in Table 1A, so its capacity becomes Residual Transmission Capacity (19.2.1)"
    require(eta.terms.table_1a, problem, "not_eligible")
    return eta


def require_timely_notice(books: Books, eta: Eta) -> None:
    deadline = eta.terms.notice_deadline
    problem = f"the deadline for notice to convert the ETA {eta.terms.eta} was {deadline} (19.2.1.1)"
    require(books.today <= (deadline or date.max), problem, "too_late")


def first_lot(action: Conversion, books: Books, eta: Eta, term: Term, most_mw: Decimal) -> Movement:
    problem = f"the ETA {action.eta} allows at most {most_mw} MW, not {action.mw} MW (19.2.1.1)"
    require(action.mw <= most_mw, problem, "over_limit")
    return certified_lot(action, books, eta.terms, term, "19.2.1.1")


def second_term(books: Books, eta: str, first: Award) -> Term:
    """The second term is what is left of the full term after a first term of five years."""
    register = books[FixedPrices]
    tcc_set = register.set_of(first)
    require(tcc_set.eta == eta, f"{first.tcc} does not come from the ETA {eta}")
    require(
        register.latest(tcc_set) is first and first.term.end < tcc_set.full_term.end,
        f"the full term of {first.tcc}, to {tcc_set.full_term.end}, is already bought; after it come "
        "one-year extensions (19.2.1.1, 19.2.1.4)",
        "wrong_state",
    )
    require_right_to_renew(books, first)
    require(books.today <= first.term.end, f"{first.tcc} had to be renewed by {first.term.end} (19.2.1.1)", "too_late")
    return Term(first.term.end + DAY, tcc_set.full_term.end)


def second_lot(action: Conversion, books: Books, first: Award, term: Term) -> Movement:
    most_mw = first.mw_on(first.term.end)
    problem = f"at most {most_mw} MW of {first.tcc} can continue, not {action.mw} MW (19.2.1.1)"
    require(action.mw <= most_mw, problem, "over_limit")
    return certified_lot(action, books, first, term, "19.2.1.1")
