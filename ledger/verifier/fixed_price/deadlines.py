"""Bills, defaults and lapses that had fallen due, and that are missing."""

from collections.abc import Iterator
from datetime import date
from math import inf
from typing import NamedTuple

from ledger.format import events
from ledger.format.events import FixedPriceSurrendered, MonthFinalized, RenewalRightLapsed, ReservedTccsActivated
from ledger.verifier.auctions.books import Auctions
from ledger.verifier.capacity.books import Timelines
from ledger.verifier.core.checking import CHECKED, Book, End, Findings, State, check, fault, of_type
from ledger.verifier.core.quantities import DAY, Term, month_term, within
from ledger.verifier.fixed_price.books import Contracts, Etas
from ledger.verifier.fixed_price.contracts import Contract, Year
from ledger.verifier.fixed_price.defaults import paid_for_by
from ledger.verifier.fixed_price.extensions import is_extensible
from ledger.verifier.fixed_price.offerings import Offerings
from ledger.verifier.incremental.headroom import coming_into_effect

RightEnded = events.ConversionRightLapsed | events.ConversionRightsForfeited | RenewalRightLapsed
SignOfRun = RightEnded | FixedPriceSurrendered | ReservedTccsActivated


class DeadlineRuns(Book):
    """Running the deadlines leaves no event of its own, but only a run writes one of these."""

    signs: list[SignOfRun] = []

    def see(self, event: SignOfRun) -> None:
        if isinstance(event, FixedPriceSurrendered):
            is_sign = not event.elected and not self.state[Contracts].by_tcc[event.tcc].was_reinstated
        else:
            is_sign = not isinstance(event, RenewalRightLapsed) or event.cause == "no_notice"
        if is_sign:
            self.signs.append(event)


class Pending(NamedTuple):
    """An effect that the history lacks."""

    since: int
    """The position from which it has been waiting."""
    due: date
    missing: str
    until: float = inf
    """The position from which it was no longer due."""


@check
def deadlines_run_in_full(end: End, state: State) -> Findings:
    """Whenever the ISO's deadlines were run, nothing that had fallen due by then was left undone."""
    signs = state[DeadlineRuns].signs
    # The claim is printed under this subject, so a ledger that has nothing of the subject does not make it.
    if signs and (state[Contracts].by_tcc or state[Etas].terms):
        yield CHECKED
    for since, due, missing, until in (*_conversions(state), *_contracts(state), *_reserves(state)) if signs else ():
        if run := next((each for each in signs if since < each.position < until and each.today >= due), None):
            yield fault(f"the deadlines were run, but {missing}", run.position)


@check
def no_rent_on_defaults(event: MonthFinalized, state: State) -> Findings:
    """No month became final with rent on a Historic Fixed Price TCC that was unpaid after its cure period (law 4)."""
    month = month_term(event.month)
    for contract in (each for each in state[Contracts].by_tcc.values() if each.kind != "non_historic"):
        if contract.term.overlaps(month):
            yield CHECKED
        for year in contract.in_default(event.today):
            if within(paid_for_by(state, contract, Term(year.term.start, contract.term.end)), month):
                yield fault(f"the month is final, but {_unpaid(contract, year)}")


def _conversions(state: State) -> Iterator[Pending]:
    etas, timelines = state[Etas], state[Timelines]
    for name, eta in etas.terms.items():
        never_converted = all(each.series.eta != name for each in state[Contracts].by_tcc.values())
        if eta.notice_deadline and eta.table_1a and never_converted and name not in etas.lapsed:
            yield Pending(eta.position, eta.notice_deadline + DAY, f"the right to convert {name} did not lapse")
    for name, timeline in timelines.posted.items():
        if name not in timelines.forfeited:
            rounds = state[Auctions].by_name[name].rounds.values()
            began = min((each.results[0].position for each in rounds if each.results), default=inf)
            due = timeline.conversion_deadline + DAY
            yield Pending(timeline.position, due, f"conversions in {name} stayed open", until=began)


def _contracts(state: State) -> Iterator[Pending]:
    for tcc, contract in state[Contracts].by_tcc.items():
        series, last_day = contract.series, contract.term.end
        since = max(each.changed for each in series.contracts)
        for year in contract.years:
            if not year.bill and contract.keeps(year):
                yield Pending(since, year.due, f"the year of {tcc} from {year.term.start} was not billed")
        for year in contract.in_default(date.max):
            yield Pending(since, contract.last_day_to_pay(year) + DAY, _unpaid(contract, year))
        if not contract.is_latest:
            continue
        if series.is_renewable and last_day < series.full_term.end and contract.mw_on(last_day):
            yield Pending(since, last_day + DAY, f"the right to renew {tcc} did not lapse")
        for offer in series.open_offers() if is_extensible(series) else ():
            yield Pending(max(since, offer.position), offer.notice_deadline + DAY, f"the offer for {tcc} did not lapse")
    for offering in state[Offerings].by_auction.values():
        if deadline := offering.nomination_deadline:
            for notice in offering.awaited_renewals():
                since = max(notice.position, offering.deadlines_set)
                yield Pending(since, deadline + DAY, f"the notice to renew {notice.tcc} did not lapse")


def _reserves(state: State) -> Iterator[Pending]:
    for transfer, auction in coming_into_effect(state):
        if closed := auction.closed:
            missing = f"the reserved TCCs of event {transfer.position} were not put into effect"
            activations = of_type(state[DeadlineRuns].signs, ReservedTccsActivated)
            # One that was put into effect and then reversed has been waiting only since that reversal.
            if all(each.transfer != transfer.position for each in activations):
                yield Pending(max(transfer.position, closed.position), closed.today, missing)


def _unpaid(contract: Contract, year: Year) -> str:
    return f"no default was recorded for the missed payment on {contract.tcc} that was due on {year.due}"
