"""DataFrames in and out. pandas is optional, so it is imported only when a DataFrame is asked for."""

import sys
from collections.abc import Mapping
from datetime import date, datetime, time
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from domain.core.calendar import EASTERN
from domain.core.errors import require
from ledger.inputs.tables.values import upload_of_rows
from ledger.inputs.uploads import Upload
from projections.reporting import Table

if TYPE_CHECKING:
    from pandas import DataFrame
    from typing_extensions import TypeIs

# A report with no rows cannot show which of its columns hold numbers.
NUMBER_COLUMNS = ("amount", "balance", "change", "mw", "price", "quantity")


def is_frame(value: object) -> "TypeIs[DataFrame]":
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.DataFrame)


def plain_value(value: Any) -> Any:
    """Turn NumPy's and pandas' values into Python's own, at any depth. A missing value becomes None."""
    if isinstance(value, Mapping):
        return {plain_value(key): plain_value(each) for key, each in value.items()}
    if type(value) in (list, tuple):
        return [plain_value(each) for each in value]
    if is_frame(value):
        return records_of(value)
    if type(value).__module__.partition(".")[0] in ("numpy", "pandas"):
        return _from_library(value)
    return None if isinstance(value, float) and value != value else value


def _from_library(value: Any) -> Any:
    kind = type(value).__name__
    if kind in ("NaTType", "NAType"):
        return None
    if kind == "Period":
        return str(value)
    if kind == "Timestamp":
        return _day_or_moment(value.to_pydatetime())
    if kind == "datetime64":
        moment = value.astype("datetime64[us]").item()
        return moment and _day_or_moment(moment)
    if kind.startswith("float"):
        # The shortest spelling at the number's own precision is what was typed: a float32's 0.1 is 0.1.
        return plain_value(float(str(value)))
    if kind == "Series" and value.index.dtype.kind not in "iu":
        return plain_value(value.to_dict())
    return plain_value(value.tolist()) if hasattr(value, "tolist") else value


def _day_or_moment(moment: datetime) -> date:
    return moment.date() if moment.tzinfo is None and moment.time() == time() else moment


def records_of(frame: "DataFrame") -> list[dict[str, Any]]:
    """Give a mapping for each row, without its empty cells, so that rows of several actions can share a frame."""
    headings, rows = _cells(frame)
    return [{name: cell for name, cell in zip(headings, row, strict=True) if cell is not None} for row in rows]


def as_upload(frame: "DataFrame") -> Upload:
    """The frame is read, checked and known again as a sheet would be."""
    headings, rows = _cells(frame)
    # Midnight is a time, and not a day, in a column that has other times.
    timed = {place for row in rows for place, cell in enumerate(row) if isinstance(cell, datetime)}
    for row in rows:
        for place in timed:
            if type(row[place]) is date:
                row[place] = datetime.combine(row[place], time())
    return upload_of_rows("DataFrame", [headings, *rows])


def _cells(frame: "DataFrame") -> tuple[list[str], list[list[Any]]]:
    """A named index is data too. pandas makes floats of whole numbers beside a gap, and they are made whole again."""
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index()
    headings = [str(name) for name in frame.columns]
    require(len(set(headings)) == len(headings), "the DataFrame has two columns of one name")
    columns = [[_whole(plain_value(cell)) for cell in column.array] for _, column in frame.items()]
    return headings, [list(row) for row in zip(*columns, strict=True)]


def _whole(cell: object) -> object:
    return int(cell) if isinstance(cell, float) and cell.is_integer() else cell


def as_frame(table: Table) -> "DataFrame":
    """Amounts become floats, days become timestamps, and times are in Eastern prevailing time."""
    try:
        import pandas
    except ImportError as error:
        raise ImportError("a DataFrame needs pandas: pip install pandas") from error
    frame = pandas.DataFrame(table.rows, columns=list(table.columns))
    for place, name in enumerate(table.columns):
        kinds = {type(row[place]) for row in table.rows} - {type(None)}
        if Decimal in kinds or (not kinds and (name in table.totals or name in NUMBER_COLUMNS)):
            frame[name] = frame[name].astype(float)
        elif kinds == {datetime}:
            frame[name] = pandas.to_datetime(frame[name], utc=True).dt.tz_convert(EASTERN.key)
        elif kinds == {date}:
            frame[name] = pandas.to_datetime(frame[name])
    frame.attrs = {"position": table.position, "hash": table.hash}
    return frame
