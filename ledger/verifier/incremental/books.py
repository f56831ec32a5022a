"""Each Expansion and its awards, from the events that have not been reversed."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from ledger.format import events
from ledger.format.events import AnyEvent, ExpansionEvent, IncrementalAwarded, IncrementalTerminated
from ledger.verifier.core.books import Entries
from ledger.verifier.core.checking import Book, Inconsistent, given, of_type
from ledger.verifier.core.lots import difference, net, within
from ledger.verifier.core.quantities import DAY, Lot, Term, capability_period, largest_remainder, season, years_from
from ledger.verifier.network.books import Networks
from ledger.verifier.network.points import Points

SHORTEST_YEARS, LONGEST_YEARS = 20, 50
# The owner of MW that are deemed reserved (19.2.4.11).
RESERVE = ""


@dataclass(frozen=True)
class Expansion:
    history: list[ExpansionEvent]
    points: Points
    retirements: list[events.TccRetired]

    def steps(self, kind: type[AnyEvent]) -> list[AnyEvent]:
        return of_type(self.history, kind)

    @property
    def request(self) -> events.IncrementalEstimated:
        return given(next(iter(self.steps(events.IncrementalEstimated)), None), "the Expansion's request")

    @property
    def has_headroom(self) -> bool:
        return self.request.deliverability_upgrade and not self.steps(events.HeadroomEnded)

    @property
    def awards(self) -> dict[str, "Award"]:
        return {made.stage: Award(self, made) for made in self.steps(IncrementalAwarded)}

    def award(self, stage: str) -> "Award":
        return given(self.awards.get(stage), f"the Expansion's {stage} award")

    @property
    def reserved(self) -> list[Lot]:
        return net(self.points.lot(lot) for step in self.steps(events.ShareChanged) for lot in step.reserved)

    def waiting_transfers(self) -> list[events.HeadroomTransferred]:
        """Those whose reserved MW have been elected, and have yet to take effect."""
        done = {each.transfer for each in self.steps(events.ReservedTccsActivated)}
        return [each for each in self.steps(events.HeadroomTransferred) if each.waiting and each.position not in done]


@dataclass(frozen=True)
class Award:
    expansion: Expansion
    made: IncrementalAwarded

    @property
    def longest_years(self) -> int:
        return max(0, min(LONGEST_YEARS, self.made.life_years or LONGEST_YEARS))

    def elected_term(self, years: int | None) -> Term:
        shortest = min(SHORTEST_YEARS, self.longest_years)
        if years is None or not shortest <= years <= self.longest_years:
            raise Inconsistent(f"its duration must be from {shortest} to {self.longest_years} years")
        return years_from(self.made.start, years)

    @property
    def term(self) -> Term:
        """The longest that it can run. A temporary award runs until the final one takes effect (19.2.4.5, 19.2.4.6)."""
        if self.made.stage == "temporary" and (final := self.expansion.awards.get("final")):
            return Term(self.made.start, final.made.start - DAY)
        return years_from(self.made.start, self.longest_years)

    @property
    def shares(self) -> list[Lot]:
        """Each party's accepted MW, with assignments, terminations and what it retired, whatever it has sold."""
        moved = (lot for step in self.expansion.history for lot in step.movements if lot.tcc in self.made.tccs)
        shares, ended = net(map(self.expansion.points.lot, moved)), []
        for each in self.expansion.retirements:
            ended += given_to((lot.times(-1) for lot in each.movements if lot.hours == "all"), each.participant)
        return beyond(shares, map(self.expansion.points.lot, ended)) if ended else shares

    def share_of(self, party: str, start: date) -> list[Lot]:
        return since((lot for lot in self.shares if lot.owner == party), start)

    def lots(self, party: str, term: Term, part: Callable[[Decimal], Decimal]) -> list[Lot]:
        """A part of each path's MW, season by season."""
        is_upgrade = self.expansion.request.deliverability_upgrade
        final_kind = "incremental_upgrade" if is_upgrade else "incremental"
        kind = final_kind if self.made.stage == "final" else "incremental_temporary"
        mw = {(self.expansion.points.path(each), str(each.season)): part(each.mw) for each in self.made.quantities}
        if len(paths := dict.fromkeys(path for path, _ in mw)) != len(self.made.tccs) or len(mw) != 2 * len(paths):
            raise Inconsistent(f"the award of event {self.made.position} lacks a TCC or a season's MW for some path")
        return net(
            Lot(tcc, kind, party, party, *path, *period, "all", mw[path, season(period.start)])
            for path, tcc in zip(paths, self.made.tccs, strict=True)
            for period in term.capability_periods()
            if term.start <= term.end
        )

    def allotted(self, party: str, term: Term) -> list[Lot]:
        """An upgrade's whole MW are shared among its parties by largest remainder (19.2.4.11)."""
        shares = dict(sorted(self.made.shares.items()))
        return self.lots(party, term, lambda mw: Decimal(largest_remainder(int(mw), shares).get(party, 0)))

    def unanswered(self) -> list[str]:
        answers = self.expansion.steps(events.AwardAnswered)
        answered = {each.participant for each in answers if each.stage == self.made.stage}
        return [party for party in self.made.shares if party not in answered and self.allotted(party, self.term)]

    def is_exempt(self, party: str) -> bool | None:
        """Whether the party is subject to Section 20.2.5 of Attachment N, if the award knows the party."""
        if party in self.made.shares:
            return party in self.made.attachment_n
        joinings = self.expansion.steps(events.PartyJoined)
        return next((each.attachment_n for each in joinings if each.participant == party), None)


class Expansions(Book):
    in_evidence = "whole"
    _events: defaultdict[str, list[ExpansionEvent]] = defaultdict(list)
    _retirements: list[events.TccRetired] = []
    counts: Callable[[int], bool] | None = None
    """In a copy that is made for an earlier decision, it says which positions that decision sees."""
    terminations: list[IncrementalTerminated] = []
    studied_without: dict[int, dict[str, events.NetworkLoaded]] = {}
    """By an award's position, each season's network without its Expansion, as it was loaded then."""

    def see(self, event: ExpansionEvent | events.TccRetired) -> None:
        if isinstance(event, events.TccRetired):
            self._retirements += [event] if any(lot.kind.startswith("incremental") for lot in event.movements) else []
            return
        self._events[event.expansion].append(event)
        if isinstance(event, IncrementalTerminated):
            self.terminations.append(event)
        elif isinstance(event, IncrementalAwarded) and event.in_place_of in self.studied_without:
            self.studied_without[event.position] = self.studied_without[event.in_place_of]
        elif isinstance(event, IncrementalAwarded) and event.before:
            loaded = self.state[Networks].loaded
            self.studied_without[event.position] = {when: loaded[name] for when, name in event.before.items()}

    def recorded(self, name: str) -> list[ExpansionEvent]:
        return self._events.get(name, [])

    def named(self, name: str) -> Expansion:
        def stands(event: events.Entry) -> bool:
            is_seen = self.counts is None or self.counts(event.position)
            return is_seen and not self.state[Entries].is_reversed(event.position)

        history, retirements = list(filter(stands, self.recorded(name))), list(filter(stands, self._retirements))
        return Expansion(history, self.state[Points], retirements)

    def all(self) -> Iterator[Expansion]:
        return map(self.named, self._events)

    def awards(self) -> Iterator[Award]:
        return (award for expansion in self.all() for award in expansion.awards.values())

    def unaccepted(self) -> Iterator[Lot]:
        """The MW that await an answer. Feasibility tests keep capacity free for them (docs/incremental.md)."""
        for award in self.awards():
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
