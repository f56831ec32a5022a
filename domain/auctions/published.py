"""The results that the ISO publishes for a round held elsewhere (19.9.8): its awards, and its nodal prices."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import count, pairwise

from domain.auctions.actions import PublishedAward, PublishedPoint, RecordPublishedAwards, RecordPublishedPrices
from domain.auctions.events import PeriodPrices
from domain.auctions.publication import fills_in_force, meet_round, prices_in_force, publish
from domain.auctions.recording import kept_names
from domain.auctions.settling import Fill
from domain.core.api import Books, Event, Term, decides, require
from domain.holdings.grants import valid_term
from domain.network.points import meet_point, record_point
from domain.network.state import Points
from domain.participants.registration import meet_participant


@decides(RecordPublishedAwards)
def record_published_awards(action: RecordPublishedAwards, books: Books) -> Iterator[Event]:
    terms = [valid_term(award.start, award.end) for award in action.awards]
    yield from meet_participant(books, action.holder)
    yield from _meet_points(books, [point for award in action.awards for point in (award.poi, award.pow)])
    auction = yield from meet_round(action, books, terms)

    in_force = fills_in_force(books, auction, action.round)
    of_others = [fill for fill in in_force if fill.participant != action.holder]
    replaced = [fill for fill in in_force if fill.participant == action.holder]
    published = _named(action, books, [_fill(books, action.holder, award) for award in action.awards], replaced)
    prices = prices_in_force(books, auction, action.round)
    yield from publish(action, books, auction, action.holder, prices, [*of_others, *published])


@decides(RecordPublishedPrices)
def record_published_prices(action: RecordPublishedPrices, books: Books) -> Iterator[Event]:
    yield from _meet_points(books, [each.point for each in action.prices])
    by_period: defaultdict[Term, dict[str, Decimal]] = defaultdict(dict)
    for each in action.prices:
        term = valid_term(each.start, each.end)
        key = _key(books, each.point)
        first_price = by_period[term].setdefault(key, each.price)
        require(first_price == each.price, f"{key} has two prices for {term}")
    periods = sorted(by_period)
    for first, second in pairwise(periods):
        require(first.end < second.start, f"the priced periods {first} and {second} overlap")
    auction = yield from meet_round(action, books, periods)
    prices = tuple(PeriodPrices(start=term.start, end=term.end, by_point=by_period[term]) for term in periods)
    yield from publish(action, books, auction, None, prices, fills_in_force(books, auction, action.round))


def _fill(books: Books, holder: str, award: PublishedAward) -> Fill:
    poi = _key(books, award.poi)
    pow = _key(books, award.pow)
    require(poi != pow, f"an award's POI and POW are the same point, {books[Points].name(poi)}")
    term = Term(award.start, award.end)
    return Fill(bid="", participant=holder, side=award.side, path=(poi, pow), term=term, mw=award.mw, price=award.price)


def _named(action: RecordPublishedAwards, books: Books, fills: list[Fill], replaced: list[Fill]) -> list[Fill]:
    names = kept_names(fills, replaced)
    numbered = (f"published-{number}" for number in count(1))
    new_names = (name for name in numbered if not books.has_ref(action.auction, action.round, name))
    return [fill._replace(bid=names.get(index) or next(new_names)) for index, fill in enumerate(fills)]


def _meet_points(books: Books, points: Sequence[PublishedPoint]) -> Iterator[Event]:
    for point in dict.fromkeys(points):
        require(point.name or point.ptid, "each point needs a name or a PTID")
        key = yield from meet_point(books, point.name, point.ptid)
        if point.zone and not books[Points].by_key[key].zone:
            yield from record_point(books, point.name, point.ptid, point.zone)


def _key(books: Books, point: PublishedPoint) -> str:
    points = books[Points]
    return points.ptids.get(point.ptid or "") or points.key(point.name or "")
