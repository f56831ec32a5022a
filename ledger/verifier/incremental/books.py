"""Each Expansion and its awards, from the events that have not been reversed."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from math import inf

from ledger.verifier.arithmetic import largest_remainder
from ledger.verifier.books.entries import Entries
from ledger.verifier.books.networks import Networks
from ledger.verifier.books.points import Points
from ledger.verifier.calendar import DAY, Term, capability_period, season, years_from
from ledger.verifier.events import Event
from ledger.verifier.lots import Lot, difference, net, within
from ledger.verifier.state import Book, State

ANSWERS = ("IncrementalAccepted", "IncrementalRejected")
JOININGS = ("IncrementalAssigned", "HeadroomTransferred")
EXPANSION_EVENTS = (
    *("IncrementalEstimated", "IncrementalDenied", "IncrementalAwarded", *ANSWERS, *JOININGS),
    *("IncrementalTerminated", "ReservedTccsActivated", "HeadroomEnded", "OutageRecorded"),
)
SHORTEST_YEARS, LONGEST_YEARS = 20, 50
# The owner of MW that are deemed reserved (19.2.4.11).
RESERVE = ""


@dataclass(frozen=True)
class Expansion:
    history: list[Event]
    points: Points

    def events(self, *types: str) -> list[Event]:
        return [event for event in self.history if event.type in types]

    @property
    def request(self) -> Event:
        return self.events("IncrementalEstimated")[0]

    @property
    def has_headroom(self) -> bool:
        return bool(self.request.deliverability_upgrade) and not self.events("HeadroomEnded")

    @property
    def awards(self) -> dict[str, "Award"]:
        return {made.stage: Award(self, made) for made in self.events("IncrementalAwarded")}

    def total(self, field: str) -> list[Lot]:
        """The sum of its events' `movements`, or of the MW that they have `reserved`."""
        return net(self.points.lot(lot) for event in self.history for lot in getattr(event, field))

    def waiting_transfers(self) -> list[Event]:
        """Those whose reserved MW have been elected, and have yet to take effect."""
        activated = {each.transfer for each in self.events("ReservedTccsActivated")}
        return [each for each in self.events("HeadroomTransferred") if each.waiting and each.position not in activated]


@dataclass(frozen=True)
class Award:
    expansion: Expansion
    made: Event

    @property
    def longest_years(self) -> int:
        return int(min(LONGEST_YEARS, self.made.life_years or LONGEST_YEARS))

    @property
    def term(self) -> Term:
        """The longest that it can run. A temporary award ends when the final one takes effect (19.2.4.5.1)."""
        final = self.expansion.awards.get("final")
        if final and self.made.stage == "temporary":
            return Term(self.made.start, final.made.start - DAY)
        return years_from(self.made.start, self.longest_years)

    @property
    def shares(self) -> list[Lot]:
        """Each party's accepted MW, with assignments and terminations, whatever it has sold."""
        return [lot for lot in self.expansion.total("movements") if lot.tcc in self.made.tccs]

    def share_of(self, party: str, start: date) -> list[Lot]:
        return since((lot for lot in self.shares if lot.owner == party), start)

    def lots(self, party: str, term: Term, part: Callable[[Decimal], Decimal]) -> list[Lot]:
        """A part of each path's MW, season by season."""
        is_upgrade = self.expansion.request.deliverability_upgrade
        final_kind = "incremental_upgrade" if is_upgrade else "incremental"
        kind = final_kind if self.made.stage == "final" else "incremental_temporary"
        mw = {(self.expansion.points.path(each), each.season): part(each.mw) for each in self.made.quantities}
        return net(
            Lot(tcc, kind, party, party, *path, *period, "all", mw[path, season(period.start)])
            for path, tcc in zip(dict.fromkeys(path for path, _ in mw), self.made.tccs, strict=True)
            for period in term.capability_periods()
            if term.start <= term.end
        )

    def allotted(self, party: str, term: Term) -> list[Lot]:
        """An upgrade's whole MW are shared among its parties by largest remainder (19.2.4.11)."""
        shares = dict(sorted(self.made.shares.items()))
        return self.lots(party, term, lambda mw: Decimal(largest_remainder(int(mw), shares).get(party, 0)))

    def unanswered(self) -> list[str]:
        answered = {each.participant for each in self.expansion.events(*ANSWERS) if each.stage == self.made.stage}
        return [party for party in self.made.shares if party not in answered and self.allotted(party, self.term)]

    def is_exempt(self, party: str) -> bool | None:
        """Whether the party is subject to Section 20.2.5 of Attachment N, if the award knows the party."""
        if party in self.made.shares:
            return party in self.made.attachment_n
        joinings = (each for each in self.expansion.events(*JOININGS) if each.participant == party)
        return next((bool(each.attachment_n) for each in joinings), None)


class Expansions(Book):
    follows = EXPANSION_EVENTS

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._events: defaultdict[str, list[Event]] = defaultdict(list)
        self.terminations: list[Event] = []
        self.studied_without: dict[int, dict[str, Event]] = {}
        """By an award's position, each season's network without its Expansion, as it was loaded then."""

    def see(self, event: Event) -> None:
        self._events[event.expansion].append(event)
        if event.type == "IncrementalTerminated":
            self.terminations.append(event)
        elif event.type == "IncrementalAwarded" and event.before:
            loaded = self.state[Networks].loaded
            self.studied_without[event.position] = {when: loaded[name] for when, name in event.before.items()}

    def named(self, name: str, before: float = inf) -> Expansion:
        earlier = (event for event in self._events.get(name, ()) if event.position < before)
        history = [event for event in earlier if not self.state[Entries].is_reversed(event.position)]
        return Expansion(history, self.state[Points])

    def all(self) -> Iterator[Expansion]:
        return map(self.named, self._events)

    def awards(self) -> Iterator[Award]:
        return (award for expansion in self.all() for award in expansion.awards.values())

    def unaccepted(self, before: float = inf) -> Iterator[Lot]:
        """These earn nothing, but may still be accepted, so their capacity cannot be sold (19.2.4.6)."""
        for award in (each for name in self._events for each in self.named(name, before).awards.values()):
            for party in award.unanswered():
                yield from award.allotted(party, award.term)


def next_period(day: date) -> Term:
    return capability_period(capability_period(day).end + DAY)


def since(lots: Iterable[Lot], start: date) -> list[Lot]:
    return within(lots, Term(start, date.max))


def given_to(lots: Iterable[Lot], party: str) -> list[Lot]:
    return [lot._replace(owner=party, primary_holder=party) for lot in lots]


def beyond(wanted: Iterable[Lot], held: Iterable[Lot]) -> list[Lot]:
    """What is wanted and not held."""
    return [lot for lot in difference(wanted, held) if lot.mw > 0]


def common(wanted: list[Lot], held: Iterable[Lot]) -> list[Lot]:
    return difference(wanted, beyond(wanted, held))
