"""Law 1: nothing is sold twice.

If the rights outstanding were feasible before capacity was awarded, sold or released, they are feasible after it.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import datetime
from typing import NamedTuple

from ledger.format import events
from ledger.verifier.auctions import long_term_rights
from ledger.verifier.auctions.books import Auctions, name_of
from ledger.verifier.core.books import Entries
from ledger.verifier.core.checking import Book, Known, State, amended, check, of_type, rulebook_of, unless_undone
from ledger.verifier.core.quantities import DAY, Lot, Term, net, opposite, span, within
from ledger.verifier.core.verdicts import CHECKED, Findings, unless, unproved
from ledger.verifier.disputes.rerun_rights import counts_for, first_result_of
from ledger.verifier.fixed_price.books import Contracts
from ledger.verifier.holdings.books import FIXED_KINDS, Holdings
from ledger.verifier.holdings.legs import Legs
from ledger.verifier.network.books import Networks, network_on
from ledger.verifier.network.feasibility import Overload, newly_broken, overloads

Issue = (
    events.DirectSaleMade
    | events.Conversion
    | events.ResidualCapacityAllocated
    | events.FixedPriceAwarded
    | events.TccRetired
)

Ending = (
    events.AgreementTerminated
    | events.EtaAmended
    | events.FixedPriceSurrendered
    | events.FixedPriceReinstated
    | events.IncrementalTerminated
)
Tested = events.RoundResult | events.RoundsReopened | Issue | events.IncrementalAccepted | events.FixedPriceCorrected


class Chosen(NamedTuple):
    """The networks that an auction, or an Incremental award, named for these days."""

    at: datetime
    auction: str | None
    days: Term
    names: Mapping[str, str]


class LatestNetworks(Book):
    """Those of the latest auction or accepted Incremental award that named any."""

    _chosen: list[Chosen] = []
    awards: Known[tuple[str, str], events.IncrementalAwarded] = Known("Incremental award for")
    """By Expansion and stage."""

    @property
    def names(self) -> Mapping[str, str]:
        return next((each.names for each in reversed(self._in_force())), {})

    def by_days(self, term: Term, since: datetime | None = None) -> list[tuple[Term, Mapping[str, str]]]:
        """The parts of a term, each with the networks last chosen for it, or with none."""
        chosen = sorted((each for each in self._in_force() if not since or each.at >= since), key=lambda each: each.at)
        parts = term.cut_at(day for each in chosen for day in (each.days.start, each.days.end + DAY))
        return [(part, next((each.names for each in chosen[::-1] if each.days.covers(part)), {})) for part in parts]

    def _in_force(self) -> list[Chosen]:
        cancelled = self.state[Auctions].by_name.cancelled
        return [each for each in self._chosen if each.names and each.auction not in cancelled]

    def see(
        self,
        event: events.AuctionOpened | events.AuctionAmended | events.IncrementalAwarded | events.IncrementalAccepted,
    ) -> None:
        if isinstance(event, events.AuctionOpened):
            days = Term(min(each.start for each in event.rounds), max(each.end for each in event.rounds))
            self._chosen.append(Chosen(event.at, event.auction, days, event.networks))
        elif isinstance(event, events.AuctionAmended):
            earlier = [each for each in self._chosen if each.auction == event.auction]
            self._chosen += [each._replace(at=event.at, names=event.networks) for each in earlier[-1:]]
        elif isinstance(event, events.IncrementalAwarded):
            self.awards[event.expansion, event.stage] = event
        elif not event.in_place_of:
            award = self.awards[event.expansion, event.stage]
            self._chosen.append(Chosen(award.at, None, Term(event.start, event.end), award.after))


class Reruns(Book):
    """A rerun reverses several rounds and then holds them again. The law compares its two ends."""

    waiting: defaultdict[str, set[str]] = defaultdict(set)
    """By auction, the rounds that have been reversed and not yet held again."""
    moved: defaultdict[str, list[Lot]] = defaultdict(list)
    """By auction, what the rerun has moved so far."""

    def see(self, event: events.RoundResult | events.RoundsReopened | events.EntryReversed) -> None:
        if isinstance(event, events.RoundsReopened):
            self.waiting.pop(event.auction, None)
            self.moved.pop(event.auction, None)
        elif isinstance(event, events.RoundResult):
            self.waiting[event.auction] -= _settled_by(event, self.state)
            so_far = self.moved.pop(event.auction, [])
            if self.waiting[event.auction]:
                self.moved[event.auction] = [*so_far, *_moved_by(self.state.following)]
        elif event.auction and event.round and event.movements:
            self.waiting[event.auction].add(event.round)
            self.moved[event.auction] += event.movements


class Change(NamedTuple):
    """What one action does to the rights, and the networks that it is tested on."""

    rulebook: int
    networks: Mapping[str, str]
    moving: Sequence[Lot]
    moved: Sequence[Lot] = ()
    """What the same action has moved already."""
    renews: str | None = None


@check
def round_sells_nothing_twice(result: events.RoundResult, state: State) -> Findings:
    """Law 1: rights that were feasible before a round are feasible after it, on its auction's network."""
    return _verdicts(result, state, name_of(result), is_decided_here=isinstance(result, events.RoundCleared))


@check
def reopening_sells_nothing_twice(event: events.RoundsReopened, state: State) -> Findings:
    """Law 1: rights that were feasible with a round's awards are feasible once those are taken back."""
    return _verdicts(event, state, "it", is_decided_here=True)


@check
def entry_sells_nothing_twice(event: Issue, state: State) -> Findings:
    """Law 1: rights that were feasible before a Direct Sale, conversion, award or retirement are feasible after it."""
    return _verdicts(event, state, "it", is_decided_here=True)


@check
def refit_sells_nothing_twice(event: events.FixedPriceCorrected, state: State) -> Findings:
    """Law 1: rights that were feasible before a Fixed Price award grew with its inputs are feasible after it."""
    if event.requested_mw and any(lot.mw > 0 for lot in event.movements):
        yield from _verdicts(event, state, "it", is_decided_here=True)


@check
def acceptance_sells_nothing_twice(event: events.IncrementalAccepted, state: State) -> Findings:
    """Law 1: rights that were feasible before Incremental TCCs were accepted are feasible with the Expansion."""
    award = state[LatestNetworks].awards[event.expansion, event.stage]
    return _verdicts(event, state, "it", is_decided_here=any(each.capability for each in award.quantities[:1]))


def _verdicts(event: Tested, state: State, name: str, is_decided_here: bool) -> Findings:
    change, first = change_by(event, state), _first_made(event, state)
    for found in law_one(change, state):
        detail = f"after {name}, {found.detail}"
        if found is CHECKED:
            yield found
        elif is_decided_here:
            yield from unless_undone([found._replace(detail=detail)], lambda: is_still_overloaded(change, state, first))
        else:
            yield unproved(detail)


def _first_made(event: Tested, state: State) -> events.Event | None:
    if isinstance(event, events.RoundResult):
        return first_result_of(state[Auctions].by_name[event.auction])
    return state[Contracts].by_tcc[event.tcc].award.first if isinstance(event, events.FixedPriceCorrected) else None


def _ended_after(first: events.Event, term: Term, state: State) -> list[Lot]:
    entries = state[Entries]
    return [
        lot
        for position, lot in state[Holdings].movements(during=term)
        if isinstance(entries.by_position[position], Ending)
        and not (entries.is_reversed(position) or counts_for(first, position, state))
    ]


def is_still_overloaded(change: Change, state: State, first: events.Event | None = None) -> bool:
    """What a correction leaves may exceed an old network, on days for which a larger one has been chosen since.

    It may also exceed a limit for want of rights that ended after the decision was `first` made.
    """
    added = net_change(change, FIXED_KINDS)

    def fits(networks: Mapping[str, str], days: Term) -> bool:
        is_testable = networks and _on_network(state, networks, days, added, [""]) == added
        return bool(is_testable) and not overloads_now(state, networks, days)

    def would_have_fitted(days: Term) -> bool:
        ended = _ended_after(first, days, state) if first else []
        return bool(ended) and not overloads_now(state, change.networks, days, opposite(ended))

    parts = state[LatestNetworks].by_days(span(added))
    tight = (days for days, latest in parts if overloads_now(state, change.networks, days) and not fits(latest, days))
    return not all(map(would_have_fitted, tight))


def overloads_now(state: State, networks: Mapping[str, str], term: Term, more: Iterable[Lot] = ()) -> list[Overload]:
    """The limits that the rights outstanding, with any `more`, exceed on these days."""
    if not networks:
        return []
    lots = _on_network(state, networks, term, [*state[Holdings].lots(during=term), *more], FIXED_KINDS)
    return overloads(state, networks, term, lots)


def change_by(event: Tested, state: State) -> Change:
    rulebook, latest, reruns = rulebook_of(event), state[LatestNetworks], state[Reruns]
    match event:
        case events.RoundResult():
            is_midway = reruns.waiting[event.auction] - _settled_by(event, state)
            networks = {} if is_midway else state[Auctions].by_name[event.auction].networks_of(event.round)
            return Change(rulebook, networks, _moved_by(state.following), reruns.moved[event.auction])
        case events.RoundsReopened():
            networks = state[Auctions].by_name[event.auction].opened.networks or latest.names
            return Change(rulebook, networks, (), reruns.moved[event.auction])
        case events.IncrementalAccepted():
            award = latest.awards[event.expansion, event.stage]
            return _on_its_own_days(Change(rulebook, award.after, event.movements), award.at, state)
        case events.FixedPriceAwarded():
            return Change(rulebook, event.networks or latest.names, event.movements, renews=event.follows)
        case events.ResidualCapacityAllocated() | events.FixedPriceCorrected() if event.networks:
            return Change(rulebook, event.networks, event.movements)
        case _:
            return Change(rulebook, latest.names, event.movements)


def _on_its_own_days(change: Change, awarded_at: datetime, state: State) -> Change:
    """Leave out the days on which an award fits networks that were chosen after it was made."""
    kept: list[Lot] = []
    for days, later in state[LatestNetworks].by_days(span(change.moving), awarded_at) if change.moving else ():
        lots = list(within(change.moving, days))
        is_other = later and later != change.networks
        if not is_other or list(law_one(change._replace(networks=later, moving=lots), state)) != [CHECKED]:
            kept += lots
    return change._replace(moving=net(kept))


@amended
def law_one(change: Change, state: State) -> Findings:
    return breaches(change, state, FIXED_KINDS)


def breaches(change: Change, state: State, kinds: Collection[str]) -> Findings:
    """The law speaks only of rights that were feasible before, and that lie on the networks."""
    if not change.networks:
        return
    common = set.intersection(*(set(state[Networks].model(name).points) for name in change.networks.values()))
    change = change._replace(moving=state[Legs].flows(change.moving, common))
    if not (added := net_change(change, kinds)):
        return
    term = span(added)
    if _on_network(state, change.networks, term, added, [""]) != added:
        return
    before = rights_before(change, state, term)
    if not (
        broken := newly_broken(state, change.networks, _on_network(state, change.networks, term, before, kinds), added)
    ):
        yield CHECKED
        return
    promised = still_promised(state, change)
    if not any(exceeds(state, change, term, lots, kinds) for lots in (before, [*before, *promised])):
        after = [*before, *change.moved, *change.moving]
        yield from unless(not exceeds(state, change, term, after, FIXED_KINDS), f"{broken[0]}{SOLD_TWICE}")


SOLD_TWICE = ", so capacity was sold twice"


@amended
def still_promised(state: State, change: Change) -> list[Lot]:
    """A promise is itself tested when it is taken up."""
    taken_up = {change.renews, *(lot.tcc for lot in change.moving)}
    return [lot for lot in long_term_rights.promised(state) if lot.tcc not in taken_up]


def net_change(change: Change, kinds: Collection[str]) -> list[Lot]:
    return net(Lot("", "", "", "", *lot[4:]) for lot in (*change.moved, *change.moving) if lot.kind in kinds)


def rights_before(change: Change, state: State, term: Term) -> list[Lot]:
    return [*(lot for _, lot in state[Holdings].movements(during=term)), *opposite(change.moved)]


def exceeds(state: State, change: Change, term: Term, lots: Iterable[Lot], kinds: Collection[str]) -> bool:
    return bool(overloads(state, change.networks, term, _on_network(state, change.networks, term, lots, kinds)))


def _on_network(
    state: State, networks: Mapping[str, str], term: Term, lots: Iterable[Lot], kinds: Collection[str]
) -> list[Lot]:
    """Rights at points that a network lacks cannot be tested on it."""
    names = {network_on(networks, month.start) for month in term.months()}
    points = set.intersection(*(set(state[Networks].model(name).points) for name in names))
    return [
        lot for lot in state[Legs].flows(lots, points) if lot.kind in kinds and lot.poi in points and lot.pow in points
    ]


def _settled_by(result: events.RoundResult, state: State) -> set[str]:
    """Its own round, and those that it calls off."""
    return {result.round, *(name for each in of_type(state.following, events.StageTwoEnded) for name in each.rounds)}


def _moved_by(entries: Sequence[events.Event]) -> list[Lot]:
    return [lot for each in of_type(entries, events.RoundEntry) for lot in each.movements]
