"""Events as plain data: the JSON of an export, with its numbers and dates parsed and its defaults filled in.

In evidence, other parties' fields are closed. Reading one raises `Closed`, so no check can mistake it for a default.
"""

from collections.abc import Callable, Collection, Mapping
from datetime import date, datetime
from decimal import Decimal
from functools import cache, lru_cache
from typing import Any

from ledger.verifier import fields
from ledger.verifier.calendar import EASTERN, Term
from ledger.verifier.lots import Lot


class Closed(Exception):
    """The reader has not been shown what a check needs."""


class Part:
    """Stored fields, as attributes. A name in `closed` may reach into a part, as "postings.causes" does."""

    _closed: Collection[str] = ()

    def __init__(self, data: Mapping[str, Any], closed: Collection[str] = ()) -> None:
        known = self.__dict__
        for name, value in data.items():
            reader = _reader(name)
            known[name] = value if reader is None or value is None else reader(value)
        if closed:
            self._close(closed)

    def __getattr__(self, name: str) -> Any:
        if name in self._closed:
            raise Closed(name)
        try:
            return fields.DEFAULTS[name]
        except KeyError:
            raise AttributeError(f"the field {name} is missing") from None

    def is_open(self, name: str) -> bool:
        return name not in self._closed

    def has(self, name: str) -> bool:
        """Whether the field is stored, or may be stored but is closed."""
        return name in self.__dict__ or name in self._closed

    @property
    def term(self) -> Term:
        return Term(self.start, self.end)

    @property
    def path(self) -> tuple[str, str]:
        return self.poi, self.pow

    def _close(self, closed: Collection[str]) -> None:
        self._closed = frozenset([*self._closed, *closed])
        for name in closed:
            outer, _, inner = name.partition(".")
            value = self.__dict__.get(outer) if inner else self.__dict__.pop(outer, None)
            for part in value if isinstance(value, tuple) else (value,):
                if inner and isinstance(part, Part):
                    part._close([inner])


class Event(Part):
    """One line's `event`. Its `at` and `recorded_at` may be closed like any field."""

    position: int
    type: str
    at: datetime
    recorded_at: datetime

    def __init__(self, body: Mapping[str, Any], closed: Collection[str] = ()) -> None:
        super().__init__(body.get("data", {}))
        self.position, self.type = body["position"], body["type"]
        if "at" not in closed:
            self.at = _moment(body["at"])
        if "recorded_at" not in closed:
            self.recorded_at = _moment(body["recorded_at"])
        if "actor" not in closed:
            self.actor = body.get("actor", "")
        if closed:
            self._close(closed)

    @property
    def today(self) -> date:
        """The day in New York on which it happened."""
        return self.at.astimezone(EASTERN).date()


@cache
def _reader(name: str) -> Callable[[Any], Any] | None:
    if name in fields.DECIMALS or name.endswith(("_mw", "_percent")):
        return _decimals
    if name in fields.DATES:
        return _day_or_moment
    if name in fields.LOTS:
        return _lots
    if name in fields.NAMED_PARTS:
        return lambda parts: {key: Part(part) for key, part in parts.items()}
    return _parts if name in fields.PARTS else None


def _decimals(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _decimals(each) for key, each in value.items()}
    return tuple(map(_decimals, value)) if isinstance(value, list) else Decimal(value)


def _parts(value: Any) -> Any:
    if isinstance(value, list):
        return tuple(map(_parts, value))
    return Part(value) if isinstance(value, dict) else value


def _lots(stored: list[dict[str, str]]) -> tuple[Lot, ...]:
    return tuple(
        Lot(
            *(each["tcc"], each["kind"], each["owner"], each["primary_holder"], each["poi"], each["pow"]),
            *(_day(each["start"]), _day(each["end"]), each["hours"], Decimal(each["mw"])),
        )
        for each in stored
    )


def _day_or_moment(text: str) -> date:
    return _moment(text) if "T" in text else _day(text)


# A million bids share a few days and moments.
_day = lru_cache(maxsize=4096)(date.fromisoformat)
_moment = lru_cache(maxsize=256)(datetime.fromisoformat)
