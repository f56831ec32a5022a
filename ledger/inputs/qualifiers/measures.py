"""What each sort of column understands. For every aspect that bears on it, these are the meanings that it can take."""

from collections.abc import Mapping

from ledger.inputs.qualifiers.vocabulary import UNIT_ASPECTS, Aspect

Understanding = Mapping[Aspect, tuple[str, ...]]

ANY = ("any",)
"""The column's reader looks the meaning up, and acts on it."""
NONE = ()

MEGAWATTS: Understanding = {
    Aspect.QUANTITY: ("MW",),
    Aspect.SCALE: NONE,
    Aspect.HEDGE: NONE,
    Aspect.UNKNOWN: ("total",),
}
DOLLARS: Understanding = {Aspect.CURRENCY: ("dollars",), Aspect.SCALE: NONE}
# R and MATLAB drop the "$/" from a heading, which leaves a bare "MW" or "MWHr".
TERM_PRICE: Understanding = {**DOLLARS, Aspect.RATE: ("per MW",), Aspect.QUANTITY: ("MW",)}
HOURLY_PRICE: Understanding = {
    **DOLLARS,
    Aspect.RATE: ("per MWh", "per MW"),
    Aspect.QUANTITY: ("MWh", "MW"),
    Aspect.MARKET: ("Day-Ahead",),
}
RELATIVE: Understanding = dict.fromkeys(UNIT_ASPECTS, ANY)
"""Only the ratios between the values matter, so their unit does not."""
TIME_STAMP: Understanding = {Aspect.TIME_ZONE: ANY, Aspect.HOUR_LABEL: ANY}
CLASSES_OF_HOURS: Understanding = {Aspect.HOURS: ("all", "on_peak", "off_peak")}
