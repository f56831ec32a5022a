"""A shortcut for daily files exactly as NYISO writes them, which come by the thousand.

It works on the bytes, and so makes no string for each cell. Any other file is left to the table reader.
"""

import re

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ledger.inputs.prices.components import BLANK, Components, Integers
from ledger.inputs.tables.grid import Cells, Grid
from ledger.inputs.uploads import Upload

Bytes = NDArray[np.uint8]

HEADER = re.compile(
    rb'("?)Time Stamp\1,\1Name\1,\1PTID\1,\1LBMP \(\$/MWHr\)\1,\1Marginal Cost Losses \(\$/MWHr\)\1,'
    rb"\1Marginal Cost Congestion \(\$/MWH(?:r\))?\1(\r?)\n"
)
PLACES = {"time stamp": 0, "name": 1, "ptid": 2, "lbmp": 3, "losses": 4, "congestion": 5}
STAMP_COLUMN, NAME_COLUMN, PTID_COLUMN, PRICE_COLUMNS = 0, 1, 2, slice(3, None)
STAMP = re.compile(r'("?)(\d\d/\d\d/\d{4} \d\d:00)\1')
POINT = re.compile(r'("?)([ !#-~]+)\1,(\d+)')
ROW_SHAPE = np.frombuffer(b",,,,,\n", np.uint8)
LONGEST_CELL, LARGEST_FILE = 64, 20_000_000
# A price is read from the eight bytes that end with it, such as -1234.56.
CENTS_BY_PLACE = np.array([10**6, 10**5, 10**4, 10**3, 10**2, 0, 10, 1], np.float32)
POINT_PLACE = 5


def untouched_file(upload: Upload) -> tuple[Grid, Components] | None:
    """The labels as a grid, and the prices, if every hour lists the same points with prices to the cent."""
    content = upload.content
    header = HEADER.match(content)
    if not header or not header.end() < len(content) < LARGEST_FILE or not content.endswith(b"\n"):
        return None
    # The padding lets the last cell be read through a window as wide as the others.
    data = np.frombuffer(content + bytes(LONGEST_CELL), np.uint8)
    bounds = _cell_bounds(data, has_carriage_returns=bool(header[2]))
    if bounds is None:
        return None
    starts, ends = bounds
    cents = _cents(data, starts[PRICE_COLUMNS].ravel(), ends[PRICE_COLUMNS].ravel())
    labels = _labels(data, starts, ends)
    if cents is None or labels is None:
        return None
    lbmp, losses, congestion = cents.reshape(3, -1)
    headings = header[0].decode().replace('"', "").strip().split(",")
    rows = range(2, 2 + len(lbmp))
    grid = Grid(
        name=upload.name,
        separator=",",
        header=headings,
        places=PLACES,
        labels=[upload.name],
        folder=upload.folder,
        rows=rows,
        columns=[*labels, Cells(), Cells(), Cells()],
    )
    return grid, Components(2, congestion, losses, lbmp, np.full(len(rows), BLANK))


def _cell_bounds(data: Bytes, has_carriage_returns: bool) -> tuple[Integers, Integers] | None:
    """Where each cell below the header starts and ends, by column and then row. Every row must have six cells."""
    width = len(ROW_SHAPE)
    separators = np.flatnonzero((data == ord(",")) | (data == ord("\n")))
    if len(separators) % width or (data[separators].reshape(-1, width) != ROW_SHAPE).any():
        return None
    starts = (separators[width - 1 : -1] + 1).reshape(-1, width).T
    ends = separators[width:].reshape(-1, width).T.copy()
    if has_carriage_returns:
        ends[-1] -= data[ends[-1] - 1] == ord("\r")
    return starts, ends


def _cents(data: Bytes, starts: Integers, ends: Integers) -> Integers | None:
    """The cells as whole cents, if each is a plain number with two decimal places."""
    negative = data[starts] == ord("-")
    lengths = ends - starts - negative
    width = len(CENTS_BY_PLACE)
    if lengths.min() < len("0.00") or lengths.max() > width:
        return None
    text = sliding_window_view(data, width)[ends - width]
    is_digit_place = np.fliplr(np.tri(width + 1, width, -1, np.uint8)) * (CENTS_BY_PLACE > 0)
    digits = (text - np.uint8(ord("0"))) * is_digit_place.take(lengths, axis=0)
    if digits.max() > 9 or (text[:, POINT_PLACE] != ord(".")).any():
        return None
    # Seven digits are exact in single precision.
    cents: Integers = np.einsum("ij,j", digits.astype(np.float32), CENTS_BY_PLACE).astype(np.int64)
    return np.where(negative, -cents, cents)


def _labels(data: Bytes, starts: Integers, ends: Integers) -> list[Cells] | None:
    """The columns of stamps, names and PTIDs."""
    # A point's name and PTID are neighbours, and are taken as one piece of text.
    spans = [(starts[STAMP_COLUMN], ends[STAMP_COLUMN]), (starts[NAME_COLUMN], ends[PTID_COLUMN])]
    if any((end - start).max() >= LONGEST_CELL for start, end in spans):
        return None
    stamps, points = (_padded(data, start, end) for start, end in spans)
    # The first change of stamp shows how many points each hour lists.
    count = int(np.argmax(stamps != stamps[0])) or len(stamps)
    if len(stamps) % count:
        return None
    stamps, points = stamps.reshape(-1, count), points.reshape(-1, count)
    if (stamps != stamps[:, :1]).any() or (points != points[0]).any():
        return None
    hours = [found[2] for each in stamps[:, 0].tolist() if (found := STAMP.fullmatch(each.decode("latin-1")))]
    named = [found for each in points[0].tolist() if (found := POINT.fullmatch(each.decode("latin-1")))]
    if (len(hours), len(named)) != stamps.shape:
        return None
    times, names, ptids = Cells(hours), Cells(each[2] for each in named), Cells(each[3] for each in named)
    times.codes = np.repeat(times.codes, count).tolist()
    names.codes *= len(hours)
    ptids.codes *= len(hours)
    return [times, names, ptids]


def _padded(data: Bytes, starts: Integers, ends: Integers) -> NDArray[np.bytes_]:
    """The cells as byte strings of one width, filled up with zeros."""
    lengths = ends - starts
    width = int(lengths.max()) + 1
    text = sliding_window_view(data, width)[starts] * np.tri(width, width, -1, np.uint8).take(lengths, axis=0)
    padded: NDArray[np.bytes_] = text.view(f"S{width}").ravel()
    return padded
