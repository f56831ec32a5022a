"""Law 4: a fact that is recorded late sets aside the forfeitures that it came before. Some are then made again."""

from datetime import date
from typing import NamedTuple

from ledger.format import events
from ledger.format.events import FixedPriceReassigned, FixedPriceReinstated, FixedPriceSurrendered, RenewalRightRestored
from ledger.format.terms import DAY
from ledger.verifier.core.books import Entries
from ledger.verifier.core.checking import Book, End, State, amended, check
from ledger.verifier.core.verdicts import CHECKED, Findings, fault, given, stated, unless
from ledger.verifier.fixed_price.books import Contracts
from ledger.verifier.fixed_price.contracts import Contract, Year, reported_on

Forfeiture = FixedPriceSurrendered | events.RenewalRightLapsed
Undoing = FixedPriceReinstated | RenewalRightRestored
LateFact = events.FixedPricePaymentReceived | FixedPriceReassigned | FixedPriceSurrendered


class SetAside(NamedTuple):
    """A surrender from a year on, or the loss of renewals for missing that year's payment, that has been undone."""

    contract: Contract
    year: Year
    elected: bool
    last_day: date
    """It is the last day on which the LSE could still have acted in time."""
    undone_by: Undoing


class Forfeitures(Book):
    sees_first = True
    set_aside: list[SetAside] = []
    """Those that have not been made again."""
    reconsidered: set[Undoing] = set()
    """The events after which the ISO had to decide at once whether the forfeiture still followed."""

    def see(self, event: Forfeiture | Undoing) -> None:
        contract = self.state[Contracts].by_tcc[event.tcc]
        if isinstance(event, FixedPriceReinstated):
            # A later term was surrendered only along with the first.
            if (surrender := contract.surrender) and all(each.contract is contract for each in self.just_undone(event)):
                year = contract.year(surrender.start)
                last_day = surrender.today - DAY if surrender.elected else contract.last_day_to_pay(year)
                self._add(SetAside(contract, year, surrender.elected, last_day, event))
        elif isinstance(event, RenewalRightRestored):
            if event.cause == "non_payment":
                year, _ = given(next(contract.unpaid(), None), f"the unpaid year of {event.tcc}")
                self._add(SetAside(contract, year, False, contract.last_day_to_pay(year), event))
        elif made_again := self.made_again_by(event):
            self.set_aside.remove(made_again)

    def just_undone(self, event: Forfeiture | Undoing | LateFact) -> list[SetAside]:
        """Those of the same series that were set aside in the same write as the event, and with its date."""
        series, when = self.state[Contracts].by_tcc[event.tcc].series, (event.at, event.recorded_at)
        own = (each for each in self.set_aside if each.contract.series is series)
        return [each for each in own if (each.undone_by.at, each.undone_by.recorded_at) == when]

    def made_again_by(self, event: Forfeiture | LateFact) -> SetAside | None:
        for each in (each for each in self.just_undone(event) if each.contract.tcc == event.tcc):
            if isinstance(event, FixedPriceSurrendered):
                is_same = (event.start, event.elected) == (each.year.term.start, each.elected)
            else:
                is_same = isinstance(event, events.RenewalRightLapsed) and event.cause == "non_payment"
            if is_same and (each.elected or each.contract.is_unpaid(each.year)):
                return each
        return None

    def _add(self, undone: SetAside) -> None:
        self.set_aside.append(undone)
        if is_reconsidered_at_once(self.state):
            self.reconsidered.add(undone.undone_by)


@amended
def is_reconsidered_at_once(state: State) -> bool:
    return True


@check
def reinstatement(event: FixedPriceReinstated, state: State) -> Findings:
    """Fixed Price TCCs were reinstated only after their surrender, and all that depended on it, had been reversed."""
    contract, entries = state[Contracts].by_tcc[event.tcc], state[Entries]
    yield from stated(event, participant=contract.participant)
    if not ((surrender := contract.surrender) and entries.is_reversed(surrender.position)):
        yield fault(f"no surrender of {event.tcc} was reversed")
        return
    for year in (year for each in contract.award.contracts for year in each.years):
        if year.assumed and year.assumed.surrender == surrender.position:
            undone = all(each and entries.is_reversed(each.position) for each in (year.assumed, year.bill))
            yield from unless(undone, f"event {year.assumed.position} still gives that year to another LSE")


@check
def renewal_restored(event: RenewalRightRestored, state: State) -> Findings:
    """A right to renew was restored only to a holder that had lost it for the stated cause."""
    contract = state[Contracts].by_tcc[event.tcc]
    yield from stated(event, participant=contract.participant)
    if (lapse := contract.series.lapses.get(event.cause)) is None:
        yield fault(f"no right had lapsed for the cause {event.cause}")
    elif event.cause != "non_payment":
        yield from unless(event.today < lapse.today, f"it is not dated before event {lapse.position}, which it undoes")


@check
def late_fact(event: LateFact, state: State) -> Findings:
    """A forfeiture was undone only for a payment, a choice to stop or a move of load that had come in time."""
    forfeitures = state[Forfeitures]
    if isinstance(event, FixedPriceSurrendered) and (not event.elected or forfeitures.made_again_by(event)):
        return
    for undone in forfeitures.just_undone(event):
        # Load that had moved before the year began takes its MW along, however late that is reported (19.2.3).
        if isinstance(event, FixedPriceReassigned):
            had_moved = any(each.start <= undone.year.term.start for each in (*undone.contract.shifts, event))
            is_in_time = (had_moved and not undone.elected) or reported_on(event) <= undone.last_day
        else:
            is_in_time = not undone.elected and event.today <= undone.last_day
        detail = f"it came too late to undo the forfeiture of {undone.contract.tcc}, after {undone.last_day}"
        yield from unless(is_in_time, detail)


@check
def forfeitures_made_again(end: End, state: State) -> Findings:
    """Each forfeiture that a late record undid was imposed again if there were still grounds for it."""
    forfeitures = state[Forfeitures]
    if forfeitures.reconsidered:
        yield CHECKED
    for contract, year, elected, _, undone_by in forfeitures.set_aside:
        has_grounds = contract.keeps(year) if elected else year in contract.in_default(date.max)
        if undone_by in forfeitures.reconsidered and has_grounds and contract.changed <= undone_by.position:
            yield fault(f"the forfeiture of {contract.tcc} was still due, but was not reimposed", undone_by.position)
