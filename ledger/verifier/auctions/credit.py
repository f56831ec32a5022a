"""How much of each participant's credit is in use (19.9.1.1, 19.9.4)."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal

from ledger.format import events
from ledger.verifier.auctions.books import InRound
from ledger.verifier.auctions.order_books import rounds_ended_by
from ledger.verifier.core.charges import InFull, kind_of
from ledger.verifier.core.checking import Book, Inconsistent, State, amended, given
from ledger.verifier.core.quantities import ZERO, Holding, span
from ledger.verifier.participants.books import Participants

TitleTaken = events.Sale | events.PrimaryHolderElected | events.IncrementalAssigned
RoundEnd = events.RoundResult | events.RoundsReopened | events.StageTwoEnded | events.AuctionFinalized


class InUse:
    """Dollars by participant, in all and in each round."""

    def __init__(self) -> None:
        self.total: defaultdict[str, Decimal] = defaultdict(Decimal)
        self.by_round: defaultdict[tuple[str, str], defaultdict[str, Decimal]] = defaultdict(
            lambda: defaultdict(Decimal)
        )

    def add(self, event: InRound, party: str, amount: Decimal) -> None:
        self.total[party] += amount
        self.by_round[event.auction, event.round][party] += amount

    def release(self, end: RoundEnd) -> None:
        for auction, round in list(self.by_round):
            if auction == end.auction and (isinstance(end, events.AuctionFinalized) or round in rounds_ended_by(end)):
                for name, amount in self.by_round.pop((auction, round)).items():
                    self.total[name] -= amount


class Credit(Book):
    """A round ties up its bids until it clears, and what its result costs from then until the auction is final.

    A purchase outside an auction counts until the TCC's term begins.
    """

    in_evidence = "with_gaps"
    bids: InUse = InUse()
    results: InUse = InUse()
    _cost_in_last_result: defaultdict[tuple[str, ...], Decimal] = defaultdict(Decimal)
    _bought_outside: defaultdict[str, dict[int, TitleTaken]] = defaultdict(dict)

    def see(
        self,
        event: events.BidSubmitted
        | events.Withdrawal
        | events.RoundEntry
        | RoundEnd
        | TitleTaken
        | events.EntryReversed,
    ) -> None:
        match event:
            case events.BidSubmitted():
                self.bids.add(event, event.participant, ZERO if event.after_clearing else event.credit_used)
            case events.Withdrawal():
                self.bids.add(event, event.participant, -event.credit_freed)
            case events.RoundEntry():
                for key, cost in costs_of(event):
                    before = self._cost_in_last_result[key]
                    self._cost_in_last_result[key] += cost
                    self.results.add(event, key[0], max(ZERO, before + cost) - max(ZERO, before))
            case events.Sale() | events.PrimaryHolderElected() | events.IncrementalAssigned():
                if event.credit_used:
                    buyer = given(next((lot.owner for lot in event.movements if lot.mw > 0), None), "its buyer's TCC")
                    self._bought_outside[buyer][event.position] = event
            case events.EntryReversed():
                for bought in self._bought_outside.values():
                    bought.pop(event.reverses, None)
            case _:
                self._cost_in_last_result.clear()
                self.bids.release(event)
                self.results.release(event)

    def free(self, name: str) -> Decimal:
        """On the day of the event in hand. It is negative if the limit was lowered below what is in use."""
        self.require_whole(name)
        registered = self.state[Participants].get(name)
        free = (registered.credit_limit if registered else ZERO) - self.bids.total[name]
        if name in self._bought_outside:
            free -= sum(each.credit_used for each in self.bought_ahead(name))
        return free - used_by_results(self.state).total[name]

    def in_round(self, name: str, auction: str, round: str) -> Decimal:
        return sum((each.by_round[auction, round][name] for each in (self.bids, used_by_results(self.state))), ZERO)

    def bought_by(self, name: str) -> list[TitleTaken]:
        return list(self._bought_outside.get(name, {}).values())

    def bought_ahead(self, name: str) -> list[TitleTaken]:
        """The party's purchases outside auctions whose TCCs have not yet begun."""
        in_hand, bought = self.state.in_hand, self.bought_by(name)
        return [each for each in bought if in_hand and in_hand.today < span(each.movements).start]


@amended
def used_by_results(state: State) -> InUse:
    return state[Credit].results


def costs_of(entry: events.RoundEntry) -> Iterator[tuple[tuple[str, ...], Decimal]]:
    """What an entry costs, by party and by what may offset the cost. It is negative if the party is paid."""
    if isinstance(entry, events.TccAwarded):
        yield (entry.participant, *entry.path), entry.mw * entry.price * (1 if entry.side == "buy" else -1)
    elif isinstance(entry, events.CapacityPaid):
        yield (entry.participant, *set_paid_for(entry)[4:]), -entry.mw * entry.price if entry.as_release else ZERO
    for posting in entry.postings:
        if isinstance(kind_of(posting).credit, InFull):
            yield (posting.participant, posting.kind), -posting.amount


def set_paid_for(paid: events.CapacityPaid) -> Holding:
    holdings = {lot.holding for lot in paid.movements}
    if len(holdings) != 1:
        raise Inconsistent(f"the payment at event {paid.position} should use up one set of capacity")
    return holdings.pop()
