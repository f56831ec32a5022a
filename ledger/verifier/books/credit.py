"""How much of each participant's credit is in use (19.9.1.1, 19.9.4)."""

from collections import defaultdict
from decimal import Decimal

from ledger.verifier.arithmetic import ZERO
from ledger.verifier.books.auctions import RESULTS
from ledger.verifier.books.orders import WITHDRAWALS, rounds_ended_by
from ledger.verifier.books.participants import Participants
from ledger.verifier.events import Event
from ledger.verifier.state import Book, State

TITLE_TAKEN = ("DirectSaleMade", "SecondaryTransferReported", "PrimaryHolderElected", "IncrementalAssigned")

RoundName = tuple[str, str]


class _InUse:
    """Dollars by participant, in all and in each round."""

    def __init__(self) -> None:
        self.total: defaultdict[str, Decimal] = defaultdict(Decimal)
        self.by_round: defaultdict[RoundName, defaultdict[str, Decimal]] = defaultdict(lambda: defaultdict(Decimal))

    def add(self, event: Event, amount: Decimal) -> None:
        self.total[event.participant] += amount
        self.by_round[event.auction, event.round][event.participant] += amount

    def release(self, auction: str, rounds: tuple[str, ...] | None) -> None:
        for key in [key for key in self.by_round if key[0] == auction and (rounds is None or key[1] in rounds)]:
            for name, amount in self.by_round.pop(key).items():
                self.total[name] -= amount


class Credit(Book):
    """A round ties up its bids until it clears, and what its awards cost from then until the auction is final.

    Edition 1 counted each purchase. Edition 2 counts what a party pays on each path, net of its sales there. It also
    counts a purchase outside an auction, until the TCC's term begins.
    """

    follows = (
        *("BidSubmitted", *WITHDRAWALS, *RESULTS, "TccAwarded", "CapacityPaid", "StageTwoEnded", "AuctionFinalized"),
        *(*TITLE_TAKEN, "EntryReversed"),
    )
    serves_with_gaps = True

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._bids, self._purchases, self._by_path = _InUse(), _InUse(), _InUse()
        self._paid_in_last_result: defaultdict[tuple[str, str, str], Decimal] = defaultdict(Decimal)
        self._bought_outside: defaultdict[str, dict[int, Event]] = defaultdict(dict)

    def see(self, event: Event) -> None:
        if event.type == "BidSubmitted":
            self._bids.add(event, ZERO if event.after_clearing else event.credit_used)
        elif event.type in WITHDRAWALS:
            self._bids.add(event, -event.credit_freed)
        elif event.type in ("TccAwarded", "CapacityPaid"):
            self._commit(event)
        elif event.type in TITLE_TAKEN:
            if event.credit_used:
                buyer = next(lot.owner for lot in event.movements if lot.mw > 0)
                self._bought_outside[buyer][event.position] = event
        elif event.type == "EntryReversed":
            for bought in self._bought_outside.values():
                bought.pop(event.reverses, None)
        else:
            self._paid_in_last_result.clear()
            for in_use in (self._bids, self._purchases, self._by_path):
                in_use.release(event.auction, None if event.type == "AuctionFinalized" else rounds_ended_by(event))

    def free(self, name: str) -> Decimal:
        """On the day of the event in hand. It is negative if the limit was lowered below what is in use."""
        self.require_whole(name)
        registered = self.state[Participants].get(name)
        free = (registered.credit_limit if registered else ZERO) - self._bids.total[name] - self._awards.total[name]
        if name in self._bought_outside:
            free -= sum(each.credit_used for each in self.bought_ahead(name))
        return free

    def in_round(self, name: str, auction: str, round: str) -> Decimal:
        return self._bids.by_round[auction, round][name] + self._awards.by_round[auction, round][name]

    def bought_ahead(self, name: str) -> list[Event]:
        """The party's purchases outside auctions whose TCCs have not yet begun."""
        in_hand, bought = self.state.in_hand, self._bought_outside.get(name, {}).values()
        return [each for each in bought if in_hand and in_hand.today < min(lot.start for lot in each.movements)]

    @property
    def _awards(self) -> _InUse:
        return self._purchases if self.state.edition == 1 else self._by_path

    def _commit(self, entry: Event) -> None:
        if entry.type == "TccAwarded" and entry.side == "buy":
            self._purchases.add(entry, max(ZERO, cost_of(entry)))
        if cost := cost_of(entry):
            key = entry.participant, *path_of(entry)
            before = self._paid_in_last_result[key]
            self._paid_in_last_result[key] += cost
            self._by_path.add(entry, max(ZERO, before + cost) - max(ZERO, before))


def cost_of(entry: Event) -> Decimal:
    """What an award, or capacity that went as a release, costs its party. It is negative if the party is paid."""
    value: Decimal = entry.mw * entry.price
    if entry.type == "CapacityPaid":
        return -value if entry.as_release else ZERO
    return value if entry.side == "buy" else -value


def path_of(entry: Event) -> tuple[str, str]:
    path: tuple[str, str] = entry.movements[0].path if entry.type == "CapacityPaid" else entry.path
    return path
