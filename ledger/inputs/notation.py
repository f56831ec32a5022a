"""Dates and numbers in actions that are written as a table may write them, such as 11/30/2025 and $1,250.50."""

import re
from collections.abc import Iterable, Iterator, Mapping
from datetime import date, time
from decimal import Decimal
from functools import cached_property

from ledger.inputs.options import DateOrder, DecimalMark
from ledger.inputs.problems import Unreadable
from ledger.inputs.qualifiers.vocabulary import Setting, qualifiers_in
from ledger.inputs.tables.conventions import SHORT_DATE, date_order, decimal_mark, year_first_doubt
from ledger.inputs.tables.dates import SERIAL, read_date, read_month, read_time
from ledger.inputs.tables.numbers import read_number

PLAIN_UNITS = ("dollars", "MW", "per MW")


class Notation:
    """How one file of actions writes its dates and numbers. As in a table, one plain case settles it for all."""

    def __init__(self, actions: Iterable[Mapping[str, object]]) -> None:
        self._actions = actions

    def day(self, text: str) -> date:
        return read_date(self._date_text(text), self._order)

    def month(self, text: str) -> str:
        return f"{read_month(self._date_text(text), self._order):%Y-%m}"

    def moment(self, text: str) -> date:
        moment = read_time(self._date_text(text), self._order)
        return moment.date() if moment.timetz() == time() else moment

    def number(self, text: str) -> Decimal:
        number = read_number(text, self._mark)
        for unit in qualifiers_in(re.sub(r"\d", "", text), Setting.CELL):
            if unit.meaning not in PLAIN_UNITS:
                raise Unreadable(f"means {unit.meaning}, but plain MW or dollars are wanted")
        return number

    def _date_text(self, text: str) -> str:
        if SERIAL.fullmatch(text.strip()):
            raise Unreadable("is a number, not a date")
        if self._year_is_in_doubt and SHORT_DATE.match(text):
            raise Unreadable("may begin or end with its year; write the year in full")
        return text

    @cached_property
    def _year_is_in_doubt(self) -> bool:
        return year_first_doubt(self._texts, self._order) is not None

    @cached_property
    def _order(self) -> DateOrder | None:
        return date_order(self._texts)

    @cached_property
    def _mark(self) -> DecimalMark | None:
        return decimal_mark(self._texts)

    @cached_property
    def _texts(self) -> list[str]:
        return list(dict.fromkeys(text for action in self._actions for text in _texts_in(action)))


def _texts_in(value: object) -> Iterator[str]:
    if isinstance(value, str) and len(value) < 50:
        yield value
    elif isinstance(value, Mapping | list | tuple):
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from _texts_in(item)
