"""The results that the ISO publishes for a round held elsewhere (19.9.8): its awards, and its nodal prices."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import count, pairwise
from typing import Annotated, Literal

from pydantic import Field

from domain.auctions.events import (
    PeriodPrices,
    Side,
)
from domain.auctions.publication import Publication, fills_in_force, prices_in_force
from domain.auctions.settling import Fill
from domain.core.actions import Input
from domain.core.books import Books
from domain.core.calendar import Term
from domain.core.errors import require
from domain.core.events import Event
from domain.core.values import Day, Mw, Name, Price
from domain.holdings.grants import valid_term
from domain.network.points import meet_point, register_point
from domain.network.state import Points
from domain.participants.registration import meet_participant


class PublishedPoint(Input):
    name: Name | None = None
    ptid: Name | None = None
    zone: Name | None = None


class PublishedAward(Input):
    poi: PublishedPoint
    pow: PublishedPoint
    side: Side = "buy"
    start: Day
    end: Day
    mw: Mw
    price: Price


class PublishedPrice(Input):
    point: PublishedPoint
    start: Day
    end: Day
    price: Price


class RecordPublishedAwards(Publication):
    """Record a holder's awards at their published prices (what `import awards` does). A later version corrects them."""

    action: Literal["record_published_awards"] = "record_published_awards"
    holder: Name
    awards: Annotated[tuple[PublishedAward, ...], Field(min_length=1)]

    def decide(self, books: Books) -> Iterator[Event]:
        terms = [valid_term(award.start, award.end) for award in self.awards]
        yield from meet_participant(books, self.holder)
        yield from _meet(books, [point for award in self.awards for point in (award.poi, award.pow)])
        auction = yield from self.held_in(books, terms)
        before = fills_in_force(books, auction, self.round)
        fills = [
            Fill("", self.holder, award.side, _path(books, award), term, award.mw, price=award.price)
            for award, term in zip(self.awards, terms, strict=True)
        ]
        own = self._named(books, fills, [fill for fill in before if fill.participant == self.holder])
        others = [fill for fill in before if fill.participant != self.holder]
        yield from self.publish(books, auction, self.holder, prices_in_force(books, auction, self.round), others + own)

    def _named(self, books: Books, fills: list[Fill], before: list[Fill]) -> list[Fill]:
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
            name for number in count(1) if not books.has_ref(self.auction, self.round, name := f"published-{number}")
        )
        return [fill._replace(bid=names.get(index) or next(fresh)) for index, fill in enumerate(fills)]


class RecordPublishedPrices(Publication):
    """Record a round's published nodal prices (what `import nodal-prices` does). A later version corrects them."""

    action: Literal["record_published_prices"] = "record_published_prices"
    prices: Annotated[tuple[PublishedPrice, ...], Field(min_length=1)]

    def decide(self, books: Books) -> Iterator[Event]:
        yield from _meet(books, [each.point for each in self.prices])
        periods: defaultdict[Term, dict[str, Price]] = defaultdict(dict)
        for each in self.prices:
            term, key = valid_term(each.start, each.end), _key(books, each.point)
            require(periods[term].setdefault(key, each.price) == each.price, f"{key} has two prices for {term}")
        for first, second in pairwise(sorted(periods)):
            require(first.end < second.start, f"the priced periods {first} and {second} overlap")
        auction = yield from self.held_in(books, list(periods))
        prices = tuple(PeriodPrices(start=term.start, end=term.end, by_point=periods[term]) for term in sorted(periods))
        yield from self.publish(books, auction, None, prices, fills_in_force(books, auction, self.round))


def _meet(books: Books, points: Sequence[PublishedPoint]) -> Iterator[Event]:
    for point in dict.fromkeys(points):
        require(point.name or point.ptid, "each point needs a name or a PTID")
        key = yield from meet_point(books, point.name, point.ptid)
        if point.zone and not books[Points].by_key[key].zone:
            yield from register_point(books, point.name, point.ptid, point.zone)


def _key(books: Books, point: PublishedPoint) -> str:
    return books[Points].ptids.get(point.ptid or "") or books[Points].key(point.name or "")


def _path(books: Books, award: PublishedAward) -> tuple[str, str]:
    poi, pow = _key(books, award.poi), _key(books, award.pow)
    require(poi != pow, f"an award's POI and POW are the same point, {books[Points].name(poi)}")
    return poi, pow
