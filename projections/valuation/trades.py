"""What each participant paid and received for each TCC, from the trades that stand on a day."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cache, partial
from itertools import groupby
from typing import Any, NamedTuple

from domain.auctions.events import CapacityPaid, RoundEntry, RoundPriced, RoundPublished, TccAwarded
from domain.auctions.state import Auctions
from domain.core.api import ZERO, Books, Entry, EntryReversed, Movement, Record, cents, split
from domain.core.charges import kinds_counted_as
from domain.core.history import Moved
from domain.core.remaking import place_of
from domain.holdings.events import HoldingRecorded, TccRetired, TccUnbundled
from domain.holdings.lots import movements
from domain.incremental.events import IncrementalAssigned
from domain.trading.events import SaleReported
from domain.trading.state import Titles


class Contract(NamedTuple):
    participant: str
    tcc: str


@dataclass
class Dealings:
    """These are one participant's dealings in one TCC. An amount is None once a trade in it had no price."""

    cost: Decimal | None = ZERO
    proceeds: Decimal | None = ZERO
    acquired_mw_days: Decimal = ZERO
    """The cost is spread over these."""

    def buy(self, amount: Decimal | None) -> None:
        self.cost = None if amount is None or self.cost is None else self.cost + amount

    def sell(self, amount: Decimal | None) -> None:
        self.proceeds = None if amount is None or self.proceeds is None else self.proceeds + amount


def mw_days(lots: Iterable[Movement]) -> Decimal:
    return sum((lot.mw * lot.term.day_count for lot in lots), ZERO)


def had_happened(made_on: date, first_day: date, on: date) -> bool:
    """A trade or a round counts from its date. One dated after its term began was typed in late, and always counts."""
    return made_on <= on or made_on > first_day


def day_cleared(books: Books, auction: str, round: str) -> date:
    """A round is dated by its first result, or by the day on which its reports say that they were posted."""
    days = []
    for record in books.records(RoundPriced, auction=auction, round=round):
        posted_on = record.event.posted_on if isinstance(record.event, RoundPublished) else None
        days.append(posted_on or record.at.date())
    return min(days)


class Trades:
    """This holds every contract's cost and proceeds, and the MW that were held, as they stood on a day."""

    def __init__(self, books: Books, on: date) -> None:
        self._books = books
        self._on = on
        self._price_kinds = kinds_counted_as("trade_price")
        self._day_cleared = cache(partial(day_cleared, books))
        self.dealings: defaultdict[Contract, Dealings] = defaultdict(Dealings)
        self.paths: dict[str, tuple[str, str]] = {}
        reversals = {each.event.reverses: each.position for each in books.records(EntryReversed)}
        kinds = TccAwarded, CapacityPaid, HoldingRecorded, SaleReported, IncrementalAssigned, TccUnbundled, TccRetired
        trades: dict[int, Record[Entry]] = {each.position: each for each in books.records(*kinds)}
        left_out = {*reversals, *reversals.values()}
        standing = [each for each in movements(books) if each.position not in left_out]
        later = {position for position, each in trades.items() if not self._counts(each)}
        left_out |= _with_what_rests_on(later, standing)

        moved = [each for each in standing if each.position not in left_out]
        self.movements = [each.movement for each in moved]
        self.paths |= {lot.tcc: lot.path for lot in self.movements}
        for position, lot in moved:
            if lot.mw > 0 and position not in trades and not self._stays_with_its_owner(position, lot):
                self.dealings[Contract(lot.owner, lot.tcc)].acquired_mw_days += mw_days([lot])
        self._add_charges(not_yet_issued={each.movement.tcc for each in standing} - self.paths.keys())
        self._add_in_turn(each for position, each in trades.items() if position not in left_out)

    def _add_in_turn(self, trades: Iterable[Record[Entry]]) -> None:
        """An unbundling carries the cost of what came before it, which may have been corrected or reported since."""
        waiting: list[Entry] = []
        for record in sorted(trades, key=self._turn):
            waiting.append(record.event)
            while ready := next(filter(self._has_its_mw, waiting), None):
                waiting.remove(ready)
                self._add_trade(ready)

    def _turn(self, record: Record[Entry]) -> tuple[int, int]:
        if isinstance(event := record.event, RoundEntry):
            round = self._books[Auctions].named(event.auction).rounds[event.round]
            return round.first_result or record.position, record.position
        return self._books[Titles].turn(place_of(record))

    def _has_its_mw(self, event: Entry) -> bool:
        if not isinstance(event, TccUnbundled):
            return True
        unbundled = -mw_days(lot for lot in event.movements if lot.mw < 0)
        return not unbundled or unbundled <= self.dealings[Contract(event.participant, event.tcc)].acquired_mw_days

    def _counts(self, record: Record[Any]) -> bool:
        event = record.event
        made_on = record.at.date()
        if isinstance(event, RoundEntry):
            # A corrected award is dated like the award that it replaced.
            made_on = self._day_cleared(event.auction, event.round)
        first_day = min((lot.start for lot in event.movements), default=made_on)
        return had_happened(made_on, first_day, self._on)

    def _stays_with_its_owner(self, position: int, lot: Movement) -> bool:
        """An election moves MW from one Primary Holder to another, and acquires nothing."""
        moved = self._books.record(position).event.moved()
        return any(each.mw < 0 and (each.owner, each.tcc) == (lot.owner, lot.tcc) for each in moved)

    def _add_charges(self, not_yet_issued: set[str]) -> None:
        """A round's charge on a TCC counts from the same day as the TCC's award."""
        for kind in kinds_counted_as("cost"):
            for charge in self._books.charges(kind=kind):
                posting = charge.posting
                if not (posting.round and posting.tcc in not_yet_issued):
                    self.dealings[Contract(posting.participant, posting.tcc or "")].buy(-posting.amount)

    def _add_trade(self, event: Entry) -> None:
        gained = [lot for lot in event.movements if lot.mw > 0]
        given_up = [lot.reversed() for lot in event.movements if lot.mw < 0]
        posted = sum((posting.amount for posting in event.postings if posting.kind in self._price_kinds), ZERO)
        match event:
            case TccAwarded(side="buy"):
                self._buy(gained, -posted)
            case TccAwarded() if given_up:
                self._sell(given_up, posted)
            case TccAwarded():
                # A published sale does not say which TCC was given up.
                name = f"{event.auction}/{event.round}/{event.bid}"
                self.paths[name] = event.poi, event.pow
                dealings = self.dealings[Contract(event.participant, name)]
                dealings.sell(posted)
                dealings.buy(None)
            case CapacityPaid():
                self.dealings[Contract(event.participant, event.tcc)].sell(posted)
            case HoldingRecorded() | SaleReported() | IncrementalAssigned():
                amount = None if event.price is None else cents(event.price * _average_mw(gained))
                self._buy(gained, amount)
                self._sell(given_up, amount)
            case TccRetired():
                # The other postings are what its funders pay, and the holder may be one of them.
                self._sell(given_up, sum((each.amount for each in event.postings if each.quantity), ZERO))
            case TccUnbundled() if given_up:
                self._unbundle(event, given_up, gained)

    def _buy(self, lots: list[Movement], amount: Decimal | None) -> None:
        for lot in lots:
            self.dealings[Contract(lot.owner, lot.tcc)].acquired_mw_days += mw_days([lot])
        for contract, share in _shared_by_mw_days(lots, amount).items():
            self.dealings[contract].buy(share)

    def _sell(self, lots: list[Movement], amount: Decimal | None) -> None:
        for contract, share in _shared_by_mw_days(lots, amount).items():
            self.dealings[contract].sell(share)

    def _unbundle(self, event: TccUnbundled, given_up: list[Movement], legs: list[Movement]) -> None:
        """The cost of the MW-days that were unbundled goes to the legs, in equal parts."""
        whole = self.dealings[Contract(event.participant, event.tcc)]
        unbundled_mw_days = mw_days(given_up)
        carried = None if whole.cost is None else cents(whole.cost * unbundled_mw_days / whole.acquired_mw_days)
        whole.buy(None if carried is None else -carried)
        whole.acquired_mw_days -= unbundled_mw_days
        self._buy(legs, carried)


def _with_what_rests_on(later: set[int], standing: list[Moved]) -> set[int]:
    """Whatever passes on MW from a later trade is later too, even if it was typed in late."""
    positions = set(later)
    not_yet_held: set[Contract] = set()
    for position, moved in groupby(standing, key=lambda each: each.position):
        lots = [each.movement for each in moved]
        if position in later or any(lot.mw < 0 and Contract(lot.owner, lot.tcc) in not_yet_held for lot in lots):
            positions.add(position)
            not_yet_held.update(Contract(lot.owner, lot.tcc) for lot in lots if lot.mw > 0)
    return positions


def _average_mw(lots: list[Movement]) -> Decimal:
    """A price is per MW for the whole term, so MW that differ by season count by their days."""
    whole_term_days = (max(lot.end for lot in lots) - min(lot.start for lot in lots)).days + 1
    classes = {lot.hours for lot in lots}
    if classes >= {"on_peak", "off_peak"}:
        lots = [lot for lot in lots if lot.hours != "off_peak"]
    return mw_days(lots) / whole_term_days


def _shared_by_mw_days(lots: list[Movement], amount: Decimal | None) -> dict[Contract, Decimal | None]:
    if not lots:
        return {}
    weights: defaultdict[str, Decimal] = defaultdict(Decimal)
    for lot in lots:
        weights[lot.tcc] += mw_days([lot])
    shares = dict.fromkeys(weights) if amount is None else split(amount, weights)
    return {Contract(lots[0].owner, tcc): share for tcc, share in shares.items()}
