"""Ledgers that someone with the run of the database has changed."""

from dataclasses import replace
from decimal import Decimal

from sqlalchemy import text

from ledger.application import Application
from ledger.audit.verify import verify


class Forgery:
    """A copy of a market's events, to edit and then chain afresh, so that only arithmetic can catch the edit."""

    def __init__(self, market, folder):
        self.records, self.location = list(market.app.store.read()), str(folder / "forged.db")

    def find(self, kind, **fields):
        """The last such event's record."""
        alike = (each for each in reversed(self.records) if isinstance(each.event, kind))
        return next(each for each in alike if all(getattr(each.event, name) == fields[name] for name in fields))

    def change(self, record, **fields):
        self.records[record.position - 1] = record._replace(event=record.event.model_copy(update=fields))
        return record.position

    def append(self, event):
        self.records.append(self.records[-1]._replace(position=len(self.records) + 1, event=event))
        return len(self.records)

    def verify(self, *checkpoint):
        with Application(self.location, create=True) as forged:
            forged.store.append(forged.store.head(), self.records)
            return verify(forged, *checkpoint)

    def findings(self, *checkpoint):
        return list(map(str, self.verify(*checkpoint).findings))


def paying(entry, amount, **fields):
    return (replace(entry.postings[0], amount=Decimal(amount), **fields),)


def awarding(award, mw, price=None):
    """The fields of a purchase of other MW or at another price, with its money and its TCC to match."""
    mw, price = Decimal(mw), award.price if price is None else Decimal(price)
    postings = paying(award, -mw * price, quantity=mw, price=price)
    return {"mw": mw, "price": price, "postings": postings, "movements": (award.movements[0]._replace(mw=mw),)}


def tamper(market, *statements, unguard=False):
    with market.app.database.engine.begin() as connection:
        for name in ("no_update", "no_delete", "in_order") if unguard else ():
            connection.execute(text(f"DROP TRIGGER stored_events_{name}"))
        for statement in statements:
            connection.execute(text(statement))


def mention(findings, *words):
    """Asserts that one finding has all the words."""
    assert any(all(str(word) in str(each) for word in words) for each in findings), findings
