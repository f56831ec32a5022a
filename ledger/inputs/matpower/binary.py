"""Reads the tables of a `.mat` case: numeric matrices and structures in MATLAB's Level 5 format.

SciPy reads the whole format, but a damaged file can crash it, and the process with it.
"""

import struct
import zlib
from collections.abc import Iterator
from typing import NamedTuple

from domain.core.errors import Refused, require
from ledger.inputs import limits
from ledger.inputs.matpower.tables import FIELDS, OPTIONAL_FIELDS, Row, Tables
from ledger.inputs.uploads import Upload

HEADER_BYTES = 128
BYTE_ORDERS = {b"\x00\x01IM": "<", b"\x01\x00MI": ">"}
COMPRESSED = 15
NUMBER_FORMATS = {1: "b", 2: "B", 3: "h", 4: "H", 5: "i", 6: "I", 7: "f", 9: "d", 12: "q", 13: "Q"}
WIDE_TEXT = (4, 17)
CELL_CLASS, STRUCT_CLASS, NUMERIC_CLASSES = 1, 2, range(6, 16)
COMPLEX_FLAG = 0x800


class Element(NamedTuple):
    kind: int
    data: memoryview
    byte_order: str

    def numbers(self) -> tuple[float, ...]:
        code = NUMBER_FORMATS[self.kind]
        count = len(self.data) // struct.calcsize(code)
        limits.SHEET_CELLS.check(count, "a matrix")
        return struct.unpack(f"{self.byte_order}{count}{code}", self.data)

    def parts(self) -> Iterator["Element"]:
        at = 0
        while at < len(self.data):
            kind, length = struct.unpack_from(f"{self.byte_order}II", self.data, at)
            if kind >> 16:  # Up to four bytes of data share the tag's eight.
                kind, length, start, at = kind & 0xFFFF, kind >> 16, at + 4, at + 8
            else:
                start = at + 8
                at = start + length + (0 if kind == COMPRESSED else -length % 8)
            if start + length > len(self.data):
                raise ValueError("it is cut short")
            yield Element(kind, self.data[start : start + length], self.byte_order)


def binary_tables(upload: Upload) -> Tables:
    byte_order = BYTE_ORDERS.get(upload.content[HEADER_BYTES - 4 : HEADER_BYTES])
    if not byte_order:
        raise Refused(f"{upload.name}: not a MATLAB file of versions 5 to 7; save it again with -v7")
    try:
        variables = dict(_variables(Element(0, memoryview(upload.content)[HEADER_BYTES:], byte_order), upload.name))
        cases = [fields for fields in map(_fields, variables.values()) if {"bus", "branch"} <= fields.keys()]
        require(len(cases) < 2, f"{upload.name}: holds {len(cases)} cases; save the one that is meant alone")
        case = cases[0] if cases else variables
        if "if" in case:
            case |= {f"if.{name}": matrix for name, matrix in _fields(case["if"]).items()}
        fields = [field for field in (*FIELDS, *OPTIONAL_FIELDS) if field in case and case[field].data]
        rows = {field: _rows(f"{upload.name}, {field}", case[field]) for field in fields}
        return Tables(rows, _texts(case["bus_name"]) if "bus_name" in case else [])
    except (ValueError, LookupError, OverflowError, struct.error, zlib.error) as error:
        raise Refused(f"{upload.name}: not a readable MATLAB file; it is damaged or cut short") from error


def _variables(file: Element, name: str) -> Iterator[tuple[str, Element]]:
    unzipped = 0
    for element in file.parts():
        if element.kind == COMPRESSED:
            inflater = zlib.decompressobj()
            data = inflater.decompress(element.data, limits.UNZIPPED_BYTES.most - unzipped + 1)
            unzipped += len(data)
            limits.UNZIPPED_BYTES.check(unzipped, name)
            if not inflater.eof:
                raise ValueError("the checksum is missing")
            (element,) = element._replace(data=memoryview(data)).parts()
        _flags, _shape, label, *_ = element.parts()
        yield str(label.data, "latin-1"), element


def _fields(matrix: Element) -> dict[str, Element]:
    """A structure's fields. Any other value has none."""
    flags, _shape, _label, *rest = matrix.parts()
    if int(flags.numbers()[0]) & 0xFF != STRUCT_CLASS:
        return {}
    name_length, names, *values = rest
    step = int(name_length.numbers()[0])
    labels = [str(names.data[at : at + step], "latin-1").partition("\0")[0] for at in range(0, len(names.data), step)]
    # An array of structures has more values than names.
    return dict(zip(labels, values, strict=True)) if len(labels) == len(values) else {}


def _texts(matrix: Element) -> list[str]:
    """The strings of a cell array. Any other value has none."""
    parts = list(matrix.parts())
    if not parts or int(parts[0].numbers()[0]) & 0xFF != CELL_CLASS:
        return []
    texts = []
    for cell in parts[3:]:
        characters = list(cell.parts())[3:]
        wide = f"utf-16-{'le' if matrix.byte_order == '<' else 'be'}"
        texts.append(
            "".join(str(each.data, wide if each.kind in WIDE_TEXT else "utf-8", "replace") for each in characters)
        )
    return texts


def _rows(place: str, matrix: Element) -> list[Row]:
    flags, shape, _label, data, *_ = matrix.parts()
    bits = int(flags.numbers()[0])
    require(bits & 0xFF in NUMERIC_CLASSES and not bits & COMPLEX_FLAG, f"{place}: not a full matrix of real numbers")
    height, width = map(int, shape.numbers())
    by_column = data.numbers()
    if height * width != len(by_column):
        raise ValueError("the shape does not fit the data")
    rows = range(height if width else 0)
    return [Row(f"{place} row {row + 1}", list(map(float, by_column[row::height]))) for row in rows]
