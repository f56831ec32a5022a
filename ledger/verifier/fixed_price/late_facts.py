"""Law 4: a fact that is recorded late sets aside the forfeitures that it came before. Some are then made again."""

from datetime import date
from typing import NamedTuple

from ledger.verifier.books.entries import Entries
from ledger.verifier.calendar import DAY
from ledger.verifier.events import Event
from ledger.verifier.fixed_price.books import Contracts
from ledger.verifier.fixed_price.contracts import Contract, Year, reported_on
from ledger.verifier.state import Book, State
from ledger.verifier.verdicts import Findings, fault, stated, unless


class SetAside(NamedTuple):
    """A surrender from a year on, or the loss of renewals for missing that year's payment, that has been undone."""

    contract: Contract
    year: Year
    elected: bool
    last_day: date
    """Whatever was done by this day came before it."""
    undone_by: Event
    edition: int


class Forfeitures(Book):
    """It must see each event before `Contracts` does."""

    follows = ("FixedPriceReinstated", "RenewalRightRestored", "FixedPriceSurrendered", "RenewalRightLapsed")

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.set_aside: list[SetAside] = []

    def see(self, event: Event) -> None:
        contract = self.state[Contracts].by_tcc[event.tcc]
        if event.type == "FixedPriceReinstated":
            surrender = contract.surrenders[-1]
            # A later term was surrendered only along with the first.
            if all(each.contract is contract for each in self.just_undone(event)):
                year = contract.year(surrender.start)
                last_day = surrender.today - DAY if surrender.elected else contract.last_day_to_pay(year)
                self.set_aside.append(SetAside(contract, year, surrender.elected, last_day, event, self.state.edition))
        elif event.type == "RenewalRightRestored" and event.cause == "non_payment":
            year, _ = next(contract.unpaid())
            last_day = contract.last_day_to_pay(year)
            self.set_aside.append(SetAside(contract, year, False, last_day, event, self.state.edition))
        elif made_again := self.made_again_by(event):
            self.set_aside.remove(made_again)

    def just_undone(self, event: Event) -> list[SetAside]:
        """Those of the same series that were set aside in the same write as the event, and with its date."""
        series, when = self.state[Contracts].by_tcc[event.tcc].series, (event.at, event.recorded_at)
        own = (each for each in self.set_aside if each.contract.series is series)
        return [each for each in own if (each.undone_by.at, each.undone_by.recorded_at) == when]

    def made_again_by(self, event: Event) -> SetAside | None:
        for each in (each for each in self.just_undone(event) if each.contract.tcc == event.tcc):
            if event.type == "FixedPriceSurrendered":
                is_same = (event.start, event.elected) == (each.year.term.start, each.elected)
            else:
                is_same = event.type == "RenewalRightLapsed" and event.cause == "non_payment"
            if is_same and (each.elected or each.contract.is_unpaid(each.year)):
                return each
        return None


def reinstatement(event: Event, state: State) -> Findings:
    """TCCs were reinstated only by reversing their surrender, and whatever rested on it."""
    contract, entries = state[Contracts].by_tcc[event.tcc], state[Entries]
    yield from stated(event, participant=contract.participant)
    if not ((surrender := contract.surrender) and entries.is_reversed(surrender.position)):
        yield fault(f"no surrender of {event.tcc} was reversed")
        return
    for year in (year for each in contract.award.contracts for year in each.years):
        if year.assumed and year.assumed.surrender == surrender.position:
            undone = all(each and entries.is_reversed(each.position) for each in (year.assumed, year.bill))
            yield from unless(
                undone, f"{year.assumed.participant} still has that year, by event {year.assumed.position}"
            )


def renewal_restored(event: Event, state: State) -> Findings:
    """A right to renew was restored only for something that is dated before it lapsed."""
    contract = state[Contracts].by_tcc[event.tcc]
    yield from stated(event, participant=contract.participant)
    if (lapse := contract.series.lapses.get(event.cause)) is None:
        yield fault(f"no right had lapsed for the cause {event.cause}")
    elif event.cause != "non_payment":
        yield from unless(event.today < lapse.today, f"it is not dated before event {lapse.position}, which it undoes")


def late_fact(event: Event, state: State) -> Findings:
    """Each payment, election or shift of load that undid a forfeiture had come before it."""
    if event.type == "FixedPriceSurrendered" and not event.elected:
        return
    for each in state[Forfeitures].just_undone(event):
        if event.type == "FixedPriceReassigned":
            # An LSE defaults only for its own MW, so a later year's default never reaches MW that had left by then.
            had_left = not each.elected and any(
                each.year.term.start >= shift.start for shift in (*each.contract.shifts, event)
            )
            came_first = had_left or reported_on(event) <= each.last_day
        else:
            is_timely = not each.elected and event.today <= each.last_day
            came_first = is_timely or state[Forfeitures].made_again_by(event) is not None
        yield from unless(came_first, f"it came too late to undo what event {each.undone_by.position} undid")


def forfeitures_made_again(last: Event, state: State) -> Findings:
    """A forfeiture that a late fact set aside was made again if it still followed."""
    for contract, year, elected, _, undone_by, edition in state[Forfeitures].set_aside:
        still_follows = contract.keeps(year) if elected else year in contract.in_default(date.max)
        if edition > 1 and still_follows and contract.changed <= undone_by.position:
            yield fault(f"the forfeiture of {contract.tcc} still follows, but was not made again", undone_by.position)
