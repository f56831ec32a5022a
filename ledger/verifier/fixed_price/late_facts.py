"""Law 4: a fact that is recorded late sets aside the forfeitures that it came before. Some are then made again."""

from datetime import date, datetime
from typing import NamedTuple

from ledger.format import events
from ledger.format.events import FixedPriceReinstated, FixedPriceSurrendered, RenewalRightRestored
from ledger.format.terms import DAY
from ledger.verifier.core.books import Entries
from ledger.verifier.core.checking import Book, End, State, amended, check
from ledger.verifier.core.verdicts import CHECKED, Findings, fault, given, stated, unless
from ledger.verifier.fixed_price.books import Contracts
from ledger.verifier.fixed_price.contracts import Contract
from ledger.verifier.fixed_price.required_events import RequiredEvents

Forfeiture = FixedPriceSurrendered | events.RenewalRightLapsed
Undoing = FixedPriceReinstated | RenewalRightRestored


class SetAside(NamedTuple):
    """A surrender from a year on, or the loss of renewals for missing that year's payment, that has been undone."""

    contract: Contract
    start: date
    elected: bool
    last_day: date
    """It is the last day on which the LSE could still have acted in time."""
    undone_by: Undoing


class Forfeitures(Book):
    sees_first = True

    last_days: dict[int, date] = {}
    """By the position of each surrender, the last day on which the LSE could still have acted in time."""
    later_terms: set[int] = set()
    """The surrenders that only followed from that of an earlier term."""
    set_aside: list[SetAside] = []
    """Those that have not been made again."""
    reconsidered: set[Undoing] = set()
    """The events after which the ISO had to decide at once whether the forfeiture still followed."""

    amid_reinstatement: set[int] = set()
    """The corrections and reversals that came in one write with the undoing of a surrender of the same award."""
    _reinstated: dict[str, tuple[datetime, datetime]] = {}

    def see(self, event: Forfeiture | Undoing | events.FixedPriceCorrected | events.EntryReversed) -> None:
        if not (contract := self.state[Contracts].by_tcc.get(event.tcc or "")):
            return
        award, when = contract.award.made.tcc, (event.at, event.recorded_at)
        if isinstance(event, FixedPriceReinstated):
            self._reinstated[award] = when
        if isinstance(event, Forfeiture | Undoing):
            self._follow(event)
        elif self._reinstated.get(award) == when or _takes_back_an_assumed_bill(event, contract):
            self.amid_reinstatement.add(event.position)

    def _follow(self, event: Forfeiture | Undoing) -> None:
        contract = self.state[Contracts].by_tcc[event.tcc]
        if isinstance(event, FixedPriceReinstated):
            if (surrender := contract.surrender) and surrender.position not in self.later_terms:
                last_day = self.last_days[surrender.position]
                self._add(SetAside(contract, surrender.start, surrender.elected, last_day, event))
        elif isinstance(event, RenewalRightRestored):
            if event.cause == "non_payment":
                missed, start = given(contract.series.missed, f"the unpaid year of {event.tcc}")
                self._add(SetAside(missed, start, False, missed.last_day_to_pay(missed.year(start)), event))
        else:
            if made_again := self.made_again_by(event):
                self.set_aside.remove(made_again)
            if isinstance(event, FixedPriceSurrendered):
                self.last_days[event.position] = self._last_day(event, contract)

    def just_undone(self, event: events.FixedPriceEvent | events.FixedPriceEntry) -> list[SetAside]:
        """Those of the same series that were set aside in the same write as the event, and with its date."""
        series, when = self.state[Contracts].by_tcc[event.tcc].series, (event.at, event.recorded_at)
        own = (each for each in self.set_aside if each.contract.series is series)
        return [each for each in own if (each.undone_by.at, each.undone_by.recorded_at) == when]

    def made_again_by(self, event: Forfeiture) -> SetAside | None:
        for each in (each for each in reversed(self.just_undone(event)) if each.contract.tcc == event.tcc):
            if isinstance(event, FixedPriceSurrendered):
                is_same = (event.start, event.elected) == (each.start, each.elected)
                is_same = is_same and event.elected_on in (None, each.last_day + DAY)
            else:
                is_same = event.cause == "non_payment"
            if is_same and (each.elected or still_has_grounds(each)):
                return each
        return None

    def _last_day(self, event: FixedPriceSurrendered, contract: Contract) -> date:
        if isinstance(cause := self.state[RequiredEvents].cause_of(event), FixedPriceSurrendered):
            self.later_terms.add(event.position)
            return self.last_days[cause.position]
        if event.elected:
            return (event.elected_on or event.today) - DAY
        return contract.last_day_to_pay(contract.year(event.start))

    def _add(self, undone: SetAside) -> None:
        self.set_aside.append(undone)
        if is_reconsidered_at_once(self.state):
            self.reconsidered.add(undone.undone_by)


def _takes_back_an_assumed_bill(event: events.Entry, contract: Contract) -> bool:
    """This comes just ahead of the reinstatement that calls for it."""
    bills = (year.bill.position for year in contract.years if year.assumed and year.bill)
    return isinstance(event, events.EntryReversed) and event.reverses in bills


def still_has_grounds(default: SetAside) -> bool:
    return any(year.term.start == default.start for year in default.contract.in_default(default.last_day + DAY))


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
    elif event.cause == "no_notice" and event.today >= lapse.today:
        unanswered = [each for each in contract.series.open_offers() if each.notice_deadline < lapse.today]
        yield from unless(not unanswered, f"it is not dated before event {lapse.position}, which still has grounds")


@check
def forfeitures_made_again(end: End, state: State) -> Findings:
    """Each default that a late record or a correction undid was imposed again if there were still grounds for it."""
    forfeitures = state[Forfeitures]
    if forfeitures.reconsidered:
        yield CHECKED
    # An election is the LSE's own word, which may be withdrawn.
    for undone in (each for each in forfeitures.set_aside if not each.elected):
        contract, undone_by = undone.contract, undone.undone_by
        is_as_it_was_left = contract.changed <= undone_by.position
        if undone_by in forfeitures.reconsidered and is_as_it_was_left and still_has_grounds(undone):
            yield fault(f"the forfeiture of {contract.tcc} was still due, but was not reimposed", undone_by.position)
