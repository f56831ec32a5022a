"""Law 6: a stale decision may stay as it is, if the ledger says so openly and gives a reason."""

from collections.abc import Hashable

from ledger.format.events import DecisionLeftToStand, EntryReversed
from ledger.verifier.auctions.books import Auctions
from ledger.verifier.core.books import Finality
from ledger.verifier.core.checking import Book, Findings, State, check, irregular, problems, stated, unless
from ledger.verifier.core.quantities import Term
from ledger.verifier.fixed_price.books import Contracts
from ledger.verifier.laws.decisions import Decision, Lag, all_open
from ledger.verifier.laws.sold_twice import LatestNetworks, overloads_now


class Excuses(Book):
    """The ways in which each decision was behind when it was left to stand. A later input gives it new ones."""

    by_position: dict[int, set[Hashable]] = {}

    def see(self, event: DecisionLeftToStand | EntryReversed) -> None:
        if isinstance(event, EntryReversed):
            self.by_position.pop(event.reverses, None)
        else:
            left = _named_by(event, self.state)
            self.by_position[event.position] = {_key(each, lag) for each in left for lag in each.behind()}

    def unexcused(self, decision: Decision) -> list[Lag]:
        excused = self.by_position.values()
        return [lag for lag in decision.behind() if not any(_key(decision, lag) in each for each in excused)]


@check
def left_to_stand(event: DecisionLeftToStand, state: State) -> Findings:
    """Only an open decision was left to stand, and never a month's rent."""
    what, name = event.scope.partition(" ")[::2]
    auction = state[Auctions].by_name[name] if what == "auction" else None
    found = [*stated(event, auction=auction and name), *unless(event.reason, "it gives no reason")]
    found += unless(event.kind != "rent" and what != "month", "rent is arithmetic, and must follow its inputs")
    found += unless(not _is_final(event, state), f"{event.scope} was already final")
    yield from problems(found)
    yield irregular(f"the {event.kind} of {event.subject} does not follow its inputs, and stands: {event.reason}")
    networks = auction.opened.networks if auction else state[LatestNetworks].names
    if terms := [each.term for each in _named_by(event, state) if each.term]:
        days = Term(min(each.start for each in terms), max(each.end for each in terms))
        for overload in overloads_now(state, networks, days)[:3]:
            yield irregular(f"with the {event.kind} of {event.subject} left to stand, {overload}")


def _is_final(event: DecisionLeftToStand, state: State) -> bool:
    """A Fixed Price award's MW and price become final, while its bills and defaults go on."""
    if event.scope.startswith("tcc ") and event.kind in ("award", "price"):
        return bool(state[Contracts].by_tcc[event.scope.removeprefix("tcc ")].award.final)
    return event.scope in state[Finality].final_scopes


def _named_by(event: DecisionLeftToStand, state: State) -> list[Decision]:
    """The rules may divide a subject into other kinds than the checks do. An unknown kind then covers all of it."""
    alike = [each for each in all_open(state) if each.scope == event.scope]
    return [each for each in alike if each.kind == event.kind] or alike


def _key(decision: Decision, lag: Lag) -> Hashable:
    return decision.kind, decision.scope, lag.detail, lag.inputs
