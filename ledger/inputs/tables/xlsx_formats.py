"""Finds the units that an XLSX workbook shows through its number formats, which the library does not give."""

import re
from collections.abc import Iterator, Mapping
from html import unescape

from ledger.inputs.tables.sheet import NumberFormat
from ledger.inputs.tables.values import words_in_format

ATTRIBUTE = re.compile(rb"""(?:\w+:)?(\w+)=(?:"([^"]*)"|'([^']*)')""")
REFERENCE = re.compile(r"([A-Z]{1,3})(\d{1,9})")


def number_formats(parts: Mapping[str, bytes]) -> dict[str, list[NumberFormat]]:
    """For each worksheet's title, the formats of its numbers that hold words."""
    styles = parts.get("xl/styles.xml", b"")
    words_by_format = {
        each.get("numFmtId"): words_in_format(each.get("formatCode", "")) for each in _tags("numFmt", styles)
    }
    cell_styles = _tags("xf", styles.partition(b"cellXfs")[2].partition(b"cellXfs")[0])
    words_by_style = {
        str(number): words_by_format.get(each.get("numFmtId"), "") for number, each in enumerate(cell_styles)
    }
    if not any(words_by_style.values()):
        return {}
    links = _tags("Relationship", parts.get("xl/_rels/workbook.xml.rels", b""))
    paths = {link.get("Id"): "xl/" + link.get("Target", "").removeprefix("/xl/") for link in links}
    return {
        sheet.get("name", ""): _formats_in(parts.get(paths.get(sheet.get("id"), ""), b""), words_by_style)
        for sheet in _tags("sheet", parts["xl/workbook.xml"])
    }


def column_number(letters: bytes) -> int:
    """Column A is number 1."""
    number = 0
    for letter in letters:
        number = number * 26 + letter - ord("A") + 1
    return number


def _formats_in(xml: bytes, words_by_style: Mapping[str, str]) -> list[NumberFormat]:
    first_rows: dict[tuple[int, str], int] = {}
    for cell in _tags("c", xml, with_content=True):
        words, reference = words_by_style.get(cell.get("s", "0")), REFERENCE.fullmatch(cell.get("r", ""))
        if words and reference and cell.get("t", "n") == "n":
            first_rows.setdefault((column_number(reference[1].encode()) - 1, words), int(reference[2]) - 1)
    return [NumberFormat(column, row, words) for (column, words), row in first_rows.items()]


def _tags(name: str, xml: bytes, with_content: bool = False) -> Iterator[dict[str, str]]:
    """The attributes of each element of that name."""
    for tag in re.finditer(rb"<(?:\w+:)?%s(\s[^<>]*)>" % name.encode(), xml):
        if not (with_content and tag[1].endswith(b"/")):
            pairs = ATTRIBUTE.findall(tag[1])
            yield {key.decode(): unescape((double or single).decode()) for key, double, single in pairs}
