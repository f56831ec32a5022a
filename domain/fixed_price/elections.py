"""The one-time elections of ten years, for LSEs that could have had TCCs from November 2008 (19.2.1.1.1)."""

from collections.abc import Iterator
from datetime import date

from domain.core.api import ZERO, Books, Event, Refused, decides, require, years_from
from domain.core.calendar import capability_period
from domain.fixed_price import historic
from domain.fixed_price.actions import ElectTenYears
from domain.fixed_price.awarding import Purchase, award_historic
from domain.fixed_price.awards import Award
from domain.fixed_price.pricing import historic_quote, quote_of
from domain.fixed_price.renewals import restored_if_timely
from domain.fixed_price.state import Eta, Etas, FixedPrices

# Any day of that summer before the Autumn 2008 auction gives the price that was first offered.
FIRST_PRICING = date(2008, 6, 1)


@decides(ElectTenYears)
def elect_ten_years(action: ElectTenYears, books: Books) -> Iterator[Event]:
    eta = historic.convertible_eta(books, action.eta)
    require(
        historic.FIRST_START in historic.first_days(eta.terms.end),
        f"the ETA {action.eta} gave no right to TCCs from {historic.FIRST_START}, so it has no election (19.2.1.1.1)",
        "not_eligible",
    )
    historic.require_timely_notice(books, eta)
    if action.replaces and not action.start:
        first = books[FixedPrices].named(action.replaces)
        yield from restored_if_timely(books, first, "not_renewed")
        purchase = _replacement(action, books, first)
    elif action.start and not action.replaces:
        purchase = _late_start(action, books, eta, action.start)
    else:
        raise Refused("give either replaces or start")
    yield award_historic(action, books, purchase)


def price_source(books: Books, award: Award) -> Award | None:
    """Give the earlier award whose price an election took, if it took one."""
    register = books[FixedPrices]
    if award.election == "replacement" and award.follows:
        return register.named(award.follows)
    if award.election == "late":
        conversions = books[Etas].named(register.set_of(award).eta or "").conversions
        earlier = [register.named(tcc) for tcc in conversions if register.named(tcc).position < award.position]
        return earlier[0] if earlier else None
    return None


def _replacement(action: ElectTenYears, books: Books, first: Award) -> Purchase:
    """Five years become ten at no additional cost, which is five more years at the first price."""
    term = historic.second_term(books, action.eta, first)
    require(action.price in (None, first.price), f"the ten years keep the price of {first.tcc} (19.2.1.1.1)")
    return Purchase(
        kind="historic",
        lot=historic.second_lot(action, books, first, term),
        quote=quote_of(books, first),
        on_behalf_of=first.on_behalf_of,
        eta=action.eta,
        follows=first.tcc,
        election="replacement",
    )


def _late_start(action: ElectTenYears, books: Books, eta: Eta, start: date) -> Purchase:
    """An LSE that declined the first offer gets ten years from a later start, at the price of that offer."""
    has_elected = "late" in eta.conversions.values()
    require(not has_elected, f"the election for {action.eta} is one-time (19.2.1.1.1)", "duplicate")
    problem = f"the term must start with a Capability Period after that of {historic.FIRST_START} (19.2.1.1.1)"
    require(start == capability_period(start).start and start > historic.FIRST_START, problem)
    earlier = [books[FixedPrices].named(tcc) for tcc in eta.conversions]
    left_mw = eta.terms.highest_mw - sum((each.mw for each in earlier), ZERO)
    lot = historic.first_lot(action, books, eta, years_from(start, 10), left_mw)
    if earlier:
        first = earlier[0]
        require(action.price in (None, first.price), f"the ten years have the price of {first.tcc} (19.2.1.1.1)")
        quote = quote_of(books, first)
    else:
        quote = historic_quote(books, action.price, lot.path, FIRST_PRICING)
    return Purchase(
        kind="historic", lot=lot, quote=quote, on_behalf_of=eta.terms.on_behalf_of, eta=action.eta, election="late"
    )
