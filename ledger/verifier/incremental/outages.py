"""Outage charges: an Expansion gives back its rent for the hours in which it is out of service (19.2.4.10)."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction

from ledger.format.events import MonthFinalized, MonthSettled, OutageCharged, OutageRecorded
from ledger.verifier.core.books import Finality
from ledger.verifier.core.checking import Findings, State, amended, check, given, stated, unless
from ledger.verifier.core.lots import net, within
from ledger.verifier.core.quantities import EASTERN, HOUR, ZERO, Lot, Term, cents, dollars, hours_of, month_term, season
from ledger.verifier.incremental.books import Award, Expansions, given_to
from ledger.verifier.settlement.books import MonthlyCharges
from ledger.verifier.settlement.prices import Prices

# A participant and a TCC.
Account = tuple[str, str]
# An amount, which is B - A, and the positions of the awards and outages behind it.
Charge = tuple[Decimal, tuple[int, ...]]
WhoPays = Callable[[Award], list[Lot]]


@check
def outage(event: OutageRecorded, state: State) -> Findings:
    """Each outage of an awarded Expansion is in whole hours, overlaps no other, and changes no final month."""
    expansion = state[Expansions].named(event.expansion)
    yield from stated(event, participant=expansion.request.participant, movements=())
    yield from unless(expansion.awards, "the Expansion has no award")
    yield from unless(event.start < event.end, "it must end after it starts")
    past_the_hour = any(each.timestamp() % HOUR.total_seconds() for each in (event.start, event.end))
    yield from unless(not past_the_hour, "it does not start and end on the hour")
    for other in expansion.steps(OutageRecorded):
        yield from unless(event.end <= other.start or other.end <= event.start, f"it overlaps event {other.position}")
    liable = within((lot for award in expansion.awards.values() for lot in who_pays(state)(award)), _days(event))
    for month in sorted(state[Finality].final_months):
        yield from unless(not within(liable, month_term(month)), f"it changes the charges of {month}, which is final")


@check
def outage_charge(event: OutageCharged, state: State) -> Findings:
    """Each outage charge is the rent that the party's Incremental TCCs earned on capacity that was out of service."""
    yield from charge_findings(event, state, liable_shares)


def charge_findings(event: OutageCharged, state: State, liable: WhoPays) -> Findings:
    total, causes = _due(state, event.month, liable).get((event.participant, event.tcc), (ZERO, ()))
    is_due = event.total == total and event.postings and event.postings[0].causes == causes
    yield from unless(is_due, f"it should total {dollars(total)}, because of the events {list(causes)}")
    yield from stated(event, movements=())


@check
def outage_charges_complete(event: MonthFinalized | MonthSettled, state: State) -> Findings:
    """Each month in which an Expansion was out of service was settled with every outage charge that was due."""
    yield from month_findings(event.month, state, liable_shares)


def month_findings(month: str, state: State, liable: WhoPays) -> Findings:
    posted, due = state[MonthlyCharges].posted(month, "outage_charge"), _due(state, month, liable)
    for party, tcc in sorted({*due, *posted}):
        charged, (total, _) = posted.get((party, tcc), ZERO), due.get((party, tcc), (ZERO, ()))
        detail = f"{party}'s outage charge on {tcc} is {dollars(-charged)}, but should be {dollars(-total)}"
        yield from unless(charged == total, detail)


def _due(state: State, month: str, liable: WhoPays) -> dict[Account, Charge]:
    exact: defaultdict[Account, Fraction] = defaultdict(Fraction)
    causes: defaultdict[Account, set[int]] = defaultdict(set)
    for award in state[Expansions].awards():
        shares = within(liable(award), month_term(month))
        for out in award.expansion.steps(OutageRecorded):
            for day in (day for day in month_term(month).days() if _days(out).covers(Term(day, day))):
                for account, path, mw in _legs(award, out, within(shares, Term(day, day))):
                    exact[account] += mw * _congestion(state, path, out, day)
                    causes[account] |= {award.made.position, out.position}
    return {
        account: (cents(Decimal(amount.numerator) / amount.denominator), tuple(sorted(causes[account])))
        for account, amount in exact.items()
    }


@amended
def who_pays(state: State) -> WhoPays:
    return liable_shares


def liable_shares(award: Award) -> list[Lot]:
    """Each party pays on its share unless it is exempt. The Expander pays on what it assigned to those (19.2.4.10)."""
    request, shares = award.expansion.request, award.shares
    if not request.deliverability_upgrade:
        shares = [*shares, *given_to((lot for lot in shares if award.is_exempt(lot.owner)), request.participant)]
    return net(lot for lot in shares if not award.is_exempt(lot.owner))


def _legs(award: Award, out: OutageRecorded, shares: list[Lot]) -> Iterator[tuple[Account, tuple[str, str], Fraction]]:
    """One day's MW of the tariff's A, which are negative, and of its B, which the parties share by their MW."""
    partial = award.made.partial_outages.get(out.state) if out.state else None
    for party in {lot.owner for lot in shares}:
        own = [lot for lot in shares if lot.owner == party]
        yield from (((party, lot.tcc), lot.path, -Fraction(lot.mw)) for lot in own)
        when = season(own[0].start)
        awarded_mw = sum(each.mw for each in award.made.quantities if each.season == when) or None
        for each in partial.quantities if partial else ():
            if each.season == when and each.mw:
                path = award.expansion.points.path(each)
                tcc = next((lot.tcc for lot in own if lot.path == path), own[0].tcc)
                share = Fraction(sum(lot.mw for lot in own)) / Fraction(given(awarded_mw, f"the {when} award"))
                yield (party, tcc), path, Fraction(each.mw) * share


def _congestion(state: State, path: tuple[str, str], out: OutageRecorded, day: date) -> Fraction:
    total, (at_pois, at_pows) = ZERO, (state[Prices].hourly(point, day) for point in path)
    for hour, at_poi, at_pow in zip(hours_of(day), at_pois, at_pows, strict=True):
        if out.start <= hour < out.end:
            total += given(at_pow, f"a Day-Ahead price of {day}") - given(at_poi, f"a Day-Ahead price of {day}")
    return Fraction(total)


def _days(out: OutageRecorded) -> Term:
    return Term(out.start.astimezone(EASTERN).date(), (out.end - HOUR).astimezone(EASTERN).date())
