"""A study of later years is the one place where a future `at` is believed."""

import re
from collections.abc import Iterator

from domain.auctions.events import AuctionOpened
from domain.core.api import Books, Event, Record
from domain.core.calendar import month_term
from domain.core.values import MONTH
from domain.fixed_price.events import EtaRegistered, ExtensionOffered, FixedPriceAwarded
from domain.fixed_price.state import FixedPrices
from domain.holdings.lots import movements
from domain.incremental.events import Determination
from domain.settlement.changes import priced_since


def is_study(books: Books, subject: str) -> bool:
    """A subject is a study while its own beginning is dated after the clock."""
    return any(record.at > books.now for record in _beginnings(books, subject))


def _beginnings(books: Books, subject: str) -> Iterator[Record[Event]]:
    """Give the opening of an auction, or the award or offer of a right, or what a month's rent is made from."""
    awards = books[FixedPrices]
    yield from books.records(AuctionOpened, auction=subject)
    yield from books.records(EtaRegistered, Determination, ref=subject)
    if subject in awards.awards:
        yield from books.records(FixedPriceAwarded, tcc=awards.origin_of(subject).tcc)
        yield from books.records(ExtensionOffered, tcc=subject)
    if re.match(MONTH, subject):
        held = {each.position for each in movements(books, during=month_term(subject))}
        yield from map(books.record, (1, *priced_since(books, subject, 0), *held))
