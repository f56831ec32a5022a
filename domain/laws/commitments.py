"""Law 3, nobody is bound beyond their word: not by a price, first or corrected, and not beyond their credit."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from domain.auctions.events import Commitment, Order, RoundEntry, RoundRepriced, TccAwarded
from domain.auctions.state import Auctions, Credit
from domain.core.api import ZERO, Books, EntryReversed, Event, Problem, Record, dollars
from domain.laws.results import DecidedResult, decided_results
from domain.participants.state import Participants


class Committed(NamedTuple):
    entry: RoundEntry
    commitment: Commitment


def no_price_is_worse_than_the_order(books: Books, records: Sequence[Record[Event]]) -> Iterator[Problem]:
    """A bid is the most that its bidder pays, and a reserve price the least that its holder takes (19.9.4).

    The certificate of a clearing has already proved that of its prices, so only corrected prices are left to test.
    """
    for result in decided_results(books, records):
        if isinstance(result.priced.result, RoundRepriced):
            for award in result.entries:
                if isinstance(award, TccAwarded):
                    yield from _worse_than_its_order(books, result, award)


def nobody_is_committed_beyond_credit(books: Books, records: Sequence[Record[Event]]) -> Iterator[Problem]:
    """An action may not raise what a party is committed to, if that is then beyond its credit limit (19.9.5(iv))."""
    results = list(decided_results(books, records))
    for name, own in _by_party(each for result in results for each in result.entries).items():
        limit = books[Participants].named(name).credit_limit
        committed = _committed_in_all(books, name)
        if committed <= limit:
            continue
        price_tolerance = max(result.priced.price_tolerance for result in results)
        tolerance = price_tolerance * sum(each.commitment.mw for each in own)
        has_risen = _cost(own) > _cost(_replaced(books, records, name)) + tolerance
        if has_risen and committed > limit + tolerance:
            first = own[0].entry
            yield Problem(
                "insufficient_credit",
                f"round {first.round} of {first.auction} would commit {name} to {dollars(committed)} in all, "
                f"beyond its credit limit of {dollars(limit)} (19.9.5); register_participant can raise that",
            )


def _worse_than_its_order(books: Books, result: DecidedResult, award: TccAwarded) -> Iterator[Problem]:
    for position in award.order_positions:
        order: Order = books.record(position).event
        if order.price is None:
            continue
        worse_by = award.price - order.price if award.side == "buy" else order.price - award.price
        if worse_by > result.priced.price_tolerance:
            bound = "above the bid" if award.side == "buy" else "below the reserve price"
            yield Problem(
                "not_permitted",
                f"in {result.name}, a price of {dollars(award.price)} would be {bound} of {dollars(order.price)} in "
                f"{order.participant}'s {order.bid} (19.9.4); rerun_round finds prices and awards that agree",
            )


def _committed_in_all(books: Books, name: str) -> Decimal:
    """Open bids commit a party to nothing yet, and are cut when their round clears if credit has run out."""
    credit = books[Credit]
    committed = sum((each.amount for each in credit.purchases_ahead(name, books.today)), ZERO)
    for auction, rounds in credit.by_round.items():
        for round, by_participant in rounds.items():
            if books[Auctions].named(auction).rounds[round].result:
                committed += by_participant.get(name, ZERO)
    return committed


def _by_party(entries: Iterable[RoundEntry]) -> defaultdict[str, list[Committed]]:
    by_party: defaultdict[str, list[Committed]] = defaultdict(list)
    for entry in entries:
        for commitment in entry.commitments():
            by_party[commitment.participant].append(Committed(entry, commitment))
    return by_party


def _replaced(books: Books, records: Sequence[Record[Event]], name: str) -> list[Committed]:
    reversals = (record.event for record in records if isinstance(record.event, EntryReversed))
    own = (each for each in reversals if any(posting.participant == name for posting in each.postings))
    originals = (books.record(each.reverses).event for each in own if each.reverses < records[0].position)
    return _by_party(each for each in originals if isinstance(each, RoundEntry))[name]


def _cost(committed: Sequence[Committed]) -> Decimal:
    """Purchases and sales on one path in one round are netted."""
    paid: defaultdict[tuple[str, ...], Decimal] = defaultdict(Decimal)
    for entry, commitment in committed:
        paid[entry.auction, entry.round, *commitment.netted_within] += commitment.amount
    return sum((max(ZERO, each) for each in paid.values()), ZERO)
