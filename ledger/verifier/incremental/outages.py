"""Outage charges: an Expansion gives back its rent for the hours in which it is out of service (19.2.4.10)."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction

from ledger.verifier.arithmetic import ZERO, cents, dollars
from ledger.verifier.books.money import Finality, MonthlyCharges
from ledger.verifier.books.prices import Prices
from ledger.verifier.calendar import EASTERN, HOUR, Term, hours_of, month_term, season
from ledger.verifier.events import Event
from ledger.verifier.incremental.books import Award, Expansions
from ledger.verifier.lots import Lot, net, within
from ledger.verifier.state import State
from ledger.verifier.verdicts import Findings, fault, irregular, stated, unless

# A participant and a TCC.
Account = tuple[str, str]
# An amount, which is B - A, and the positions of the awards and outages behind it.
Charge = tuple[Decimal, list[int]]
# A month's entries come before the event that names their edition.
EDITIONS = (1, 2)


def outage(event: Event, state: State) -> Findings:
    """An outage is of whole hours of an awarded Expansion, recorded once, and changes no final month."""
    expansion = state[Expansions].named(event.expansion)
    yield from stated(event, participant=expansion.request.participant, movements=())
    yield from unless(expansion.awards, "the Expansion has no award")
    yield from unless(event.start < event.end, "it must end after it starts")
    yield from unless(_is_on_the_hour(event.start) and _is_on_the_hour(event.end), "it is not of whole hours")
    for other in expansion.events("OutageRecorded"):
        yield from unless(event.end <= other.start or other.end <= event.start, f"it overlaps event {other.position}")
    liable = within((lot for award in expansion.awards.values() for lot in _liable(award, state.edition)), _days(event))
    for month in sorted(state[Finality].final_months):
        yield from unless(not within(liable, month_term(month)), f"it changes the charges of {month}, which is final")


def outage_charge(event: Event, state: State) -> Findings:
    """Each outage charge is the rent of the party's Incremental TCCs, less that of the Partial Outage ones."""
    found = event.total, list(event.postings[0].causes)
    due = [_due(state, event.month, edition).get((event.participant, event.tcc), (ZERO, [])) for edition in EDITIONS]
    detail = f"it should total {dollars(due[-1][0])}, because of the events {due[-1][1]}"
    yield from unless(found in due, detail)
    yield from stated(event, movements=())


def outage_charges_complete(event: Event, state: State) -> Findings:
    """A month was settled, and made final, with every outage charge that was due."""
    posted = state[MonthlyCharges].posted(event.month, "outage_charge")
    if not (wrong := _differences(posted, _due(state, event.month, edition=2))):
        return
    if state.edition == 1 and not _differences(posted, _due(state, event.month, edition=1)):
        yield irregular(f"nobody was charged for MW that were assigned to an exempt party: {wrong[0]}")
    else:
        yield from map(fault, wrong)


def _differences(posted: Mapping[Account, Decimal], due: Mapping[Account, Charge]) -> list[str]:
    totals = {account: total for account, (total, _) in due.items()}
    return [
        f"{party}'s outage charge on {tcc} is {dollars(-charged)}, but should be {dollars(-total)}"
        for party, tcc in sorted({*totals, *posted})
        if (charged := posted.get((party, tcc), ZERO)) != (total := totals.get((party, tcc), ZERO))
    ]


def _due(state: State, month: str, edition: int) -> dict[Account, Charge]:
    exact: defaultdict[Account, Fraction] = defaultdict(Fraction)
    causes: defaultdict[Account, set[int]] = defaultdict(set)
    for award in state[Expansions].awards():
        liable = within(_liable(award, edition), month_term(month))
        for out in award.expansion.events("OutageRecorded"):
            for day in (day for day in month_term(month).days() if _days(out).covers(Term(day, day))):
                for account, path, mw in _legs(award, out, within(liable, Term(day, day))):
                    exact[account] += mw * _congestion(state, path, out, day)
                    causes[account] |= {award.made.position, out.position}
    return {
        account: (cents(Decimal(amount.numerator) / amount.denominator), sorted(causes[account]))
        for account, amount in exact.items()
    }


def _liable(award: Award, edition: int) -> list[Lot]:
    """The Expander and its assignees pay on their shares, whoever has since bought the TCCs.

    From edition 2, the Expander, as the Expansion's owner, also pays for what it assigned to an exempt party.
    """
    request = award.expansion.request
    own = [lot for lot in award.shares if not award.is_exempt(lot.owner)]
    if edition == 1 or request.deliverability_upgrade or award.is_exempt(request.participant):
        return own
    return net(lot if lot in own else lot._replace(owner=request.participant) for lot in award.shares)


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
