"""Bills, defaults and lapses that had fallen due, and that are missing."""

from collections.abc import Iterator
from datetime import date
from math import inf
from typing import NamedTuple

from ledger.verifier.books.auctions import Auctions
from ledger.verifier.calendar import DAY, Term, month_term
from ledger.verifier.capacity.books import Timelines
from ledger.verifier.events import Event
from ledger.verifier.fixed_price.books import Contracts, Etas
from ledger.verifier.fixed_price.contracts import Contract, Year
from ledger.verifier.fixed_price.defaults import paid_for_by
from ledger.verifier.fixed_price.extensions import is_extensible
from ledger.verifier.fixed_price.offerings import Offerings
from ledger.verifier.incremental.headroom import coming_into_effect
from ledger.verifier.lots import within
from ledger.verifier.state import Book, State
from ledger.verifier.verdicts import Findings, fault, irregular


class DeadlineRuns(Book):
    """Running the deadlines leaves no event of its own, but only a run writes one of these."""

    follows = (
        *("ConversionRightLapsed", "ConversionRightsForfeited", "ReservedTccsActivated"),
        *("FixedPriceSurrendered", "RenewalRightLapsed"),
    )

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.signs: list[Event] = []

    def see(self, event: Event) -> None:
        if event.type == "FixedPriceSurrendered":
            is_sign = not event.elected and not self.state[Contracts].by_tcc[event.tcc].was_reinstated
        else:
            is_sign = event.type != "RenewalRightLapsed" or event.cause == "no_notice"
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


def deadlines_run_in_full(last: Event, state: State) -> Findings:
    """Where the deadlines were run, every bill that was due was issued, and every default and lapse had its effect."""
    signs = state[DeadlineRuns].signs
    for since, due, missing, until in (*_conversions(state), *_contracts(state), *_reserves(state)) if signs else ():
        if run := next((each for each in signs if since < each.position < until and each.today >= due), None):
            yield fault(f"the deadlines were run, but {missing}", run.position)


def no_rent_on_defaults(event: Event, state: State) -> Findings:
    """No month's rent became final on a Historic Fixed Price TCC whose cure period had passed unpaid (law 4)."""
    verdict = fault if state.edition > 1 else irregular
    for contract in state[Contracts].by_tcc.values():
        for year in contract.in_default(event.today) if contract.kind != "non_historic" else ():
            if within(paid_for_by(state, contract, Term(year.term.start, contract.term.end)), month_term(event.month)):
                yield verdict(f"the month is final, but {_unpaid(contract, year)}")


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
        if series.terms[-1:] != [contract]:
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
            activations = [each for each in state[DeadlineRuns].signs if each.type == "ReservedTccsActivated"]
            # One that was put into effect and then reversed has been waiting only since that reversal.
            if all(each.transfer != transfer.position for each in activations):
                yield Pending(max(transfer.position, closed.position), closed.today, missing)


def _unpaid(contract: Contract, year: Year) -> str:
    return f"nothing came of the payment for {contract.tcc} that was due on {year.due}"
