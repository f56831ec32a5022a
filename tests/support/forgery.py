"""Ledgers that someone with the run of the database has changed."""

from dataclasses import replace
from datetime import UTC, datetime
from decimal import Decimal

from sqlalchemy import text

from domain.auctions.events import ResidualAllocated
from domain.core.events import FileRecorded
from ledger.format.lines import GENESIS
from ledger.store.lines import encode
from ledger.verifier.exports import verify_export
from tests.support.market import MemoryMarket, bid, clear, do, line, monthly_auction, parties, prices


class Forgery:
    """A copy of a market's events, to edit and then chain afresh, so that only arithmetic can catch the edit."""

    def __init__(self, market):
        self.recorded_at = datetime.now(UTC)
        in_memory = isinstance(market, MemoryMarket)
        self.records = list(market.ledger.log.records if in_memory else market.app.store.read())

    def find(self, kind, **fields):
        """The last such event's record."""
        alike = (each for each in reversed(self.records) if isinstance(each.event, kind))
        return next(each for each in alike if all(getattr(each.event, name) == fields[name] for name in fields))

    def change(self, record, **fields):
        return self.replace(record, record.event.model_copy(update=fields))

    def append(self, event, same_write=False):
        nonce = "" if same_write else "0"
        self.records.append(self.records[-1]._replace(position=len(self.records) + 1, event=event, nonce=nonce))
        return len(self.records)

    def replace(self, record, event):
        self.records[record.position - 1] = record._replace(event=event)
        return record.position

    def drop(self, record):
        """An input that changes nothing takes its place, so that later positions stay as they were."""
        return self.replace(record, FileRecorded(name="nothing", digest="0"))

    def lines(self):
        previous_hash = GENESIS
        for record in self.records:
            encoded, stored = encode(record, self.recorded_at, previous_hash, record.nonce)
            previous_hash = encoded.hash
            yield stored

    def verify(self, *checkpoint):
        return verify_export("forged.jsonl", self.lines(), *checkpoint)

    def findings(self, *checkpoint):
        """The faults."""
        return list(map(str, self.verify(*checkpoint).findings))


def paying(entry, amount, **fields):
    return (replace(entry.postings[0], amount=Decimal(amount), **fields),)


def awarding(award, mw, price=None):
    """The fields of a purchase of other MW or at another price, with its money and its TCC to match."""
    mw, price = Decimal(mw), award.price if price is None else Decimal(price)
    postings = paying(award, -mw * price, quantity=mw, price=price)
    return {"mw": mw, "price": price, "postings": postings, "movements": (award.movements[0]._replace(mw=mw),)}


def leave_over(forgery, amount):
    """Make the owners' residual match a forged award."""
    residual = forgery.find(ResidualAllocated)
    forgery.change(residual, residual=Decimal(amount), postings=paying(residual.event, amount))


def tamper(market, *statements, unguard=False):
    with market.app.database.engine.begin() as connection:
        for name in ("no_update", "no_delete", "in_order") if unguard else ():
            connection.execute(text(f"DROP TRIGGER stored_events_{name}"))
        for statement in statements:
            connection.execute(text(statement))


def mention(findings, *words):
    """Asserts that one finding has all the words."""
    assert any(all(str(word) in str(each) for word in words) for each in findings), findings


def settle_november(market):
    """Each of November's 721 hours paid $1.50 a MW."""
    market.apply(*prices("2017-11-01", "2017-11-30", X=25, Y=175), do("settle_month", month="2017-11"))
    return market


def close_an_auction(market):
    """On a line of 100 MW, A won 60 MW and B 40 MW at $4, and C's bid of $2 lost."""
    market.apply(
        *parties("A B C"),
        line(100),
        monthly_auction(),
        bid("A", 60, 5, bid="a"),
        bid("B", 70, 4, bid="b"),
        bid("C", 30, 2, bid="c"),
        clear(),
        do("close_auction", auction="T"),
    )
    return market
