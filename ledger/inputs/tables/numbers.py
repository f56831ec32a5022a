"""Numbers as people and spreadsheets write them."""

import re
from decimal import Decimal

from ledger.inputs import limits
from ledger.inputs.options import DecimalMark
from ledger.inputs.problems import Ambiguous, Unreadable
from ledger.inputs.text import read_text

PLAIN = re.compile(r"-?[0-9]{1,15}(?:\.[0-9]{1,2})?")
DASHES = dict.fromkeys([0x2010, 0x2011, 0x2012, 0x2013, 0x2212], "-")
DOLLARS = r"(?:US ?\$|\$|USD)"
WRITTEN_NUMBER = re.compile(
    rf"(?P<before>[-+(]?) ?(?:{DOLLARS} ?(?P<inside>[-+(]?) ?)?"
    r"(?P<digits>[0-9.,](?:[0-9.,' \u2019]*[0-9.])?)(?P<exponent>E[-+]?[0-9]{1,4})?"
    rf" ?{DOLLARS}? ?(?:/? ?(?:MW|MWH|MWHR|TCCS?))? ?(?P<after>[-)]?)",
    re.IGNORECASE,
)
# Excel's Accounting format shows zero as a dash after the dollar sign.
ACCOUNTING_ZERO = re.compile(rf"{DOLLARS} *-|- *{DOLLARS}", re.IGNORECASE)
SIGNS = {"": "", "+": "", "-": "-", "()": "-"}
DIGITS: dict[DecimalMark, re.Pattern[str]] = {
    "point": re.compile(r"([0-9]*|[1-9][0-9]{0,2}(?:[,' \u2019][0-9]{3})+)(?:\.([0-9]*))?"),
    "comma": re.compile(r"([0-9]*|[1-9][0-9]{0,2}(?:[.' \u2019][0-9]{3})+)(?:,([0-9]+))?"),
}
Readings = tuple[Decimal | None, Decimal | None]


def number_readings(cell: str) -> Readings:
    """What a cell means in a file of decimal points, and in one of decimal commas."""
    if PLAIN.fullmatch(cell):
        value = Decimal(cell)
        return value, None if "." in cell else value
    text = " ".join(read_text(cell).translate(DASHES).split())
    if ACCOUNTING_ZERO.fullmatch(text):
        return Decimal(0), Decimal(0)
    written = WRITTEN_NUMBER.fullmatch(text)
    sign = SIGNS.get(written["before"] + (written["inside"] or "") + written["after"]) if written else None
    if written and sign is not None:
        point = _value(sign, DIGITS["point"].fullmatch(written["digits"]), written["exponent"])
        comma = _value(sign, DIGITS["comma"].fullmatch(written["digits"]), written["exponent"])
        if point is not None or comma is not None:
            return point, comma
    raise Unreadable("is not a number")


def read_whole_number(cell: str, mark: DecimalMark | None) -> int:
    """Needs the decimal mark only when both readings are whole, as in 1.000."""
    point, comma = number_readings(cell)
    whole = {int(value) for value in (point, comma) if value is not None and value == int(value)}
    if len(whole) > 1:
        return int(read_number(cell, mark))
    if not whole:
        raise Unreadable("is not a whole number")
    return whole.pop()


def read_number(cell: str, mark: DecimalMark | None) -> Decimal:
    if mark == "point" and PLAIN.fullmatch(cell):
        return Decimal(cell)
    point, comma = number_readings(cell)
    if mark is None and point is not None and comma is not None and point != comma:
        raise Ambiguous(point, comma, "--decimal point or --decimal comma")
    takes_comma = mark == "comma" or (mark is None and point is None)
    value = comma if takes_comma else point
    if value is None:
        raise Unreadable(f"does not fit the decimal {mark} used in this file")
    return value


def _value(sign: str, digits: re.Match[str] | None, exponent: str | None) -> Decimal | None:
    if not digits or not (digits[1] or digits[2]):
        return None
    whole = re.sub("[^0-9]", "", digits[1])
    if exponent and whole != digits[1]:
        return None
    value = Decimal(f"{sign}{whole or 0}.{digits[2] or ''}{exponent or ''}")
    if value and value.adjusted() >= limits.WHOLE_DIGITS.most:
        raise Unreadable(f"is over the limit of {limits.WHOLE_DIGITS}")
    if -int(value.as_tuple().exponent) > limits.DECIMAL_PLACES.most:
        raise Unreadable(f"is over the limit of {limits.DECIMAL_PLACES}")
    return Decimal(f"{value:f}")
