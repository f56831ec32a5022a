"""Bounds on input, set well above real use so that only a runaway file meets them."""

from typing import NamedTuple

from domain.core.errors import Refused


class Limit(NamedTuple):
    most: int
    unit: str

    def check(self, amount: int, place: str) -> None:
        if amount > self.most:
            raise self.passed(place)

    def passed(self, place: str) -> Refused:
        return Refused(f"{place}: over the limit of {self}")

    def __str__(self) -> str:
        return f"{self.most:,} {self.unit}"


FILE_BYTES = Limit(1_000_000_000, "bytes in a file")
UNZIPPED_BYTES = Limit(2_000_000_000, "unzipped bytes in an archive")
FILES = Limit(20_000, "files in a folder or an archive")
ARCHIVE_DEPTH = Limit(2, "levels of archives within archives")
ROWS = Limit(20_000_000, "rows or actions in a file")
COLUMNS = Limit(1_000, "columns")
CELLS = Limit(200_000_000, "cells in a table")
SHEET_CELLS = Limit(50_000_000, "cells in a sheet or a matrix, blank ones included")
TITLE_ROWS = Limit(100, "rows above the header")
TEXT_LENGTH = Limit(10_000, "characters in a value")
NESTING = Limit(20, "levels of nesting")
ALIASED_VALUES = Limit(10_000_000, "values repeated through aliases")
WHOLE_DIGITS = Limit(15, "digits before the decimal mark")
DECIMAL_PLACES = Limit(30, "decimal places")
PRICE_PLACES = Limit(6, "decimal places in an hourly price")
HOURLY_PRICE = Limit(1_000_000, "dollars in an hourly price")
