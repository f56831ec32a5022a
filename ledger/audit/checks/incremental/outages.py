"""Outage charges: an Expansion gives back its rent for the hours in which it is out of service (19.2.4.10)."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction

from ledger.audit.checks.arithmetic import ZERO, cents, dollars
from ledger.audit.checks.books.money import Finality, MonthlyCharges
from ledger.audit.checks.books.prices import Prices
from ledger.audit.checks.calendar import EASTERN, HOUR, Term, hours_of, month_term, season
from ledger.audit.checks.events import Event
from ledger.audit.checks.incremental.books import Award, Expansions
from ledger.audit.checks.lots import Lot, within
from ledger.audit.checks.state import State
from ledger.audit.checks.verdicts import Findings, fault, stated, unless

# A participant and a TCC.
Account = tuple[str, str]


def outage(event: Event, state: State) -> Findings:
    """An outage is of whole hours of an awarded Expansion, recorded once, and changes no final month."""
    expansion = state[Expansions].named(event.expansion)
    yield from stated(event, participant=expansion.request.participant, movements=())
    yield from unless(expansion.awards, "the Expansion has no award")
    yield from unless(event.start < event.end, "it must end after it starts")
    yield from unless(_is_on_the_hour(event.start) and _is_on_the_hour(event.end), "it is not of whole hours")
    for other in expansion.events("OutageRecorded"):
        yield from unless(event.end <= other.start or other.end <= event.start, f"it overlaps event {other.position}")
    liable = within((lot for award in expansion.awards.values() for lot in _liable(award)), _days(event))
    for month in sorted(state[Finality].final_months):
        yield from unless(not within(liable, month_term(month)), f"it changes the charges of {month}, which is final")


def outage_charge(event: Event, state: State) -> Findings:
    """Each outage charge is the rent of the party's Incremental TCCs, less that of the Partial Outage ones."""
    account, month = (event.participant, event.tcc), event.month
    total, causes = _due(state, month).get(account, (ZERO, ()))
    yield from stated(event, total=total, movements=())
    yield from stated(event.postings[0], "its posting's", causes=list(causes) or ())


def outage_charges_complete(event: Event, state: State) -> Findings:
    """A month was settled, and made final, with every outage charge that was due."""
    due, posted = _due(state, event.month), state[MonthlyCharges].posted(event.month, "outage_charge")
    for account in sorted({*due, *posted}):
        total, charged = due.get(account, (ZERO, ()))[0], posted.get(account, ZERO)
        if total != charged:
            party, tcc = account
            yield fault(f"{party}'s outage charge on {tcc} is {dollars(-charged)}, but should be {dollars(-total)}")


def _due(state: State, month: str) -> dict[Account, tuple[Decimal, tuple[int, ...]]]:
    """Each account's amount, which is B - A, and the positions of the awards and outages behind it."""
    exact: defaultdict[Account, Fraction] = defaultdict(Fraction)
    causes: defaultdict[Account, set[int]] = defaultdict(set)
    for award in state[Expansions].awards():
        liable = within(_liable(award), month_term(month))
        for out in award.expansion.events("OutageRecorded"):
            for day in (day for day in month_term(month).days() if _days(out).covers(Term(day, day))):
                for account, path, mw in _legs(award, out, within(liable, Term(day, day))):
                    exact[account] += mw * _congestion(state, path, out, day)
                    causes[account] |= {award.made.position, out.position}
    return {
        account: (cents(Decimal(amount.numerator) / amount.denominator), tuple(sorted(causes[account])))
        for account, amount in exact.items()
    }


def _liable(award: Award) -> list[Lot]:
    """The Expander and its assignees pay on their shares, whoever has since bought the TCCs."""
    return [lot for lot in award.shares if not award.is_exempt(lot.owner)]


def _legs(award: Award, out: Event, shares: list[Lot]) -> Iterator[tuple[Account, tuple[str, str], Fraction]]:
    """One day's MW of the tariff's A, which are negative, and of its B, which the parties share by their MW."""
    partial = award.made.partial_outages.get(out.state)
    for party in {lot.owner for lot in shares}:
        own = [lot for lot in shares if lot.owner == party]
        yield from (((party, lot.tcc), lot.path, -Fraction(lot.mw)) for lot in own)
        when = season(own[0].start)
        awarded_mw = sum(each.mw for each in award.made.quantities if each.season == when)
        for each in partial.quantities if partial else ():
            if each.season == when and each.mw:
                path = award.expansion.points.path(each)
                tcc = next((lot.tcc for lot in own if lot.path == path), own[0].tcc)
                yield (party, tcc), path, Fraction(each.mw * sum(lot.mw for lot in own)) / Fraction(awarded_mw)


def _congestion(state: State, path: tuple[str, str], out: Event, day: date) -> Fraction:
    total, (at_pois, at_pows) = ZERO, (state[Prices].hourly(point, day) for point in path)
    for hour, at_poi, at_pow in zip(hours_of(day), at_pois, at_pows, strict=True):
        if out.start <= hour < out.end:
            if at_poi is None or at_pow is None:
                raise LookupError(f"a Day-Ahead price of {day} is missing")
            total += at_pow - at_poi
    return Fraction(total)


def _days(out: Event) -> Term:
    return Term(out.start.astimezone(EASTERN).date(), (out.end - HOUR).astimezone(EASTERN).date())


def _is_on_the_hour(moment: datetime) -> bool:
    return moment.timestamp() % HOUR.total_seconds() == 0
