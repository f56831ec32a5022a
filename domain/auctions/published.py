"""The results that the ISO publishes for a round held elsewhere (19.9.8): its awards, and its nodal prices."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import count, pairwise

from domain.auctions.actions import (
    PublishedAward,
    PublishedPoint,
    RecordPublishedAwards,
    RecordPublishedPrices,
)
from domain.auctions.events import (
    PeriodPrices,
)
from domain.auctions.publication import fills_in_force, held_in, prices_in_force, publish
from domain.auctions.settling import Fill
from domain.core.books import Books
from domain.core.calendar import Term
from domain.core.errors import require
from domain.core.events import Event
from domain.core.values import Price
from domain.holdings.grants import valid_term
from domain.network.points import meet_point, record_point
from domain.network.state import Points
from domain.participants.registration import meet_participant


def record_published_awards(action: RecordPublishedAwards, books: Books) -> Iterator[Event]:
    terms = [valid_term(award.start, award.end) for award in action.awards]
    yield from meet_participant(books, action.holder)
    yield from _meet(books, [point for award in action.awards for point in (award.poi, award.pow)])
    auction = yield from held_in(action, books, terms)
    before = fills_in_force(books, auction, action.round)
    fills = [
        Fill("", action.holder, award.side, _path(books, award), term, award.mw, price=award.price)
        for award, term in zip(action.awards, terms, strict=True)
    ]
    own = _named(action, books, fills, [fill for fill in before if fill.participant == action.holder])
    others = [fill for fill in before if fill.participant != action.holder]
    yield from publish(
        action, books, auction, action.holder, prices_in_force(books, auction, action.round), others + own
    )


def _named(action: RecordPublishedAwards, books: Books, fills: list[Fill], before: list[Fill]) -> list[Fill]:
    """An award keeps its name from one version to the next, so that later sales of its TCC still stand."""
    names: dict[int, str] = {}
    for likeness in (
        lambda fill: (fill.side, fill.path, fill.term, fill.mw),
        lambda fill: (fill.side, fill.path, fill.term),
    ):
        free, taken = defaultdict(list), set(names.values())
        for fill in reversed(before):
            if fill.bid not in taken:
                free[likeness(fill)].append(fill.bid)
        for index, fill in enumerate(fills):
            if index not in names and free[likeness(fill)]:
                names[index] = free[likeness(fill)].pop()
    fresh = (
        name for number in count(1) if not books.has_ref(action.auction, action.round, name := f"published-{number}")
    )
    return [fill._replace(bid=names.get(index) or next(fresh)) for index, fill in enumerate(fills)]


def record_published_prices(action: RecordPublishedPrices, books: Books) -> Iterator[Event]:
    yield from _meet(books, [each.point for each in action.prices])
    periods: defaultdict[Term, dict[str, Price]] = defaultdict(dict)
    for each in action.prices:
        term, key = valid_term(each.start, each.end), _key(books, each.point)
        require(periods[term].setdefault(key, each.price) == each.price, f"{key} has two prices for {term}")
    for first, second in pairwise(sorted(periods)):
        require(first.end < second.start, f"the priced periods {first} and {second} overlap")
    auction = yield from held_in(action, books, list(periods))
    prices = tuple(PeriodPrices(start=term.start, end=term.end, by_point=periods[term]) for term in sorted(periods))
    yield from publish(action, books, auction, None, prices, fills_in_force(books, auction, action.round))


def _meet(books: Books, points: Sequence[PublishedPoint]) -> Iterator[Event]:
    for point in dict.fromkeys(points):
        require(point.name or point.ptid, "each point needs a name or a PTID")
        key = yield from meet_point(books, point.name, point.ptid)
        if point.zone and not books[Points].by_key[key].zone:
            yield from record_point(books, point.name, point.ptid, point.zone)


def _key(books: Books, point: PublishedPoint) -> str:
    return books[Points].ptids.get(point.ptid or "") or books[Points].key(point.name or "")


def _path(books: Books, award: PublishedAward) -> tuple[str, str]:
    poi, pow = _key(books, award.poi), _key(books, award.pow)
    require(poi != pow, f"an award's POI and POW are the same point, {books[Points].name(poi)}")
    return poi, pow
