"""The phrases that can change what a value means."""

import re
from collections.abc import Collection
from enum import IntEnum, StrEnum
from functools import cache, lru_cache
from typing import NamedTuple

from ledger.inputs.text import tidy


class Aspect(StrEnum):
    """The side of a value's meaning that a qualifier speaks of."""

    TIME_ZONE = "time zone"
    HOUR_LABEL = "hour label"
    DATE_ORDER = "date order"
    MARKET = "market"
    SIDE = "side"
    HOURS = "hours"
    STATUS = "status"
    HEDGE = "hedge type"
    SIGN = "sign"
    CURRENCY = "currency"
    SCALE = "scale"
    RATE = "rate"
    QUANTITY = "quantity"
    UNKNOWN = "unknown"
    """Words in a heading's brackets that the vocabulary lacks."""


UNIT_ASPECTS = frozenset([Aspect.CURRENCY, Aspect.SCALE, Aspect.RATE, Aspect.QUANTITY, Aspect.UNKNOWN])
"""In a heading, these speak of that column alone. The others speak of the whole table."""


class Setting(IntEnum):
    """Where words stand. "Central" is a time zone in a heading, but in a cell or a title it may be anything."""

    PROSE = 0
    CELL = 1
    HEADING = 2


class Phrase(NamedTuple):
    """The patterns for one meaning. Each also holds in the settings after its own."""

    aspect: Aspect
    meaning: str
    in_prose: str = ""
    in_cell: str = ""
    in_heading: str = ""


class Qualifier(NamedTuple):
    aspect: Aspect
    meaning: str
    words: str


AS_WRITTEN = ""
"""The meaning of a phrase is the phrase itself."""


def _rate(meaning: str, period: str, adjective: str) -> Phrase:
    """In prose, "per day" is a unit only after MW, dollars or a price."""
    per = rf"(?:/|per) ?(?:{period})"
    after_money = "|".join(
        f"(?<={words})" for words in (r"\$", r"\$ ", "usd", "usd ", "dollars ", "price ", "prices ", " are ")
    )
    in_prose = rf"(?:(?:/|per) ?)(?:mw|tcc)[-/ ]+(?:per )?(?:{period})|(?:{after_money}){per}"
    if meaning != "per MWh":
        in_prose += rf"|(?:mw|tcc)[-/ ]?(?:{period})"
    return Phrase(Aspect.RATE, meaning, in_prose, per, adjective)


def _zone(name: str) -> Phrase:
    letter = name[0]
    # In prose, "Central" is a time zone only after such words as "times are".
    subjects = (
        "times ",
        "times are ",
        "times in ",
        "are in ",
        "stamps are ",
        "time zone ",
        "timezone ",
        "time zone: ",
        "timezone: ",
    )
    after_its_subject = f"(?:{'|'.join(f'(?<={words})' for words in subjects)}){name}(?! standard| daylight)"
    spelt_out = rf"{name} (?:prevailing |local )?time|us/{name}|{letter}pt|{letter}[sd]t ?(?:/|or|and) ?{letter}[sd]t"
    bare = rf"{name}(?! standard| daylight)|{letter}t"
    return Phrase(Aspect.TIME_ZONE, name.title(), f"{after_its_subject}|{spelt_out}", in_heading=bare)


# Of two phrases that start at the same place, the earlier one is taken.
PHRASES = (
    *map(_zone, ("eastern", "central", "mountain", "pacific")),
    Phrase(Aspect.TIME_ZONE, AS_WRITTEN, in_heading=r"(?<=[(\[])[-+]\d\d:?\d\d"),
    Phrase(Aspect.TIME_ZONE, AS_WRITTEN, r"(?:utc|gmt)(?: ?[-+] ?\d\d?(?::?\d\d)?| \d\d?(?![\d:/-]))?"),
    Phrase(Aspect.TIME_ZONE, AS_WRITTEN, r"[ecmp][sd]t|(?:eastern|central|mountain|pacific) (?:standard|daylight)"),
    Phrase(Aspect.TIME_ZONE, AS_WRITTEN, r"(?:america|europe|asia)/(?:new |los )?[a-z]+|ces?t|bst|ist|jst"),
    Phrase(Aspect.TIME_ZONE, "UTC", "zulu|universal time|greenwich mean", in_heading="z"),
    Phrase(Aspect.TIME_ZONE, "Eastern", "new york time", in_heading="local|new york|ny|prevailing"),
    Phrase(
        Aspect.HOUR_LABEL,
        "ending",
        r"(?:hours?|hr|interval)[- ]?end(?:ing|ed)?|period[- ]ending|end of (?:the |each )?(?:hour|interval)",
        in_heading="he|end(?:ing)?",
    ),
    Phrase(
        Aspect.HOUR_LABEL,
        "beginning",
        r"(?:hours?|hr|interval)[- ]?(?:begin(?:ning)?|start(?:ing)?)|(?:start|beginning) of (?:the )?hour",
        in_heading="hb|commencing|begin(?:ning)?|start(?:ing)?",
    ),
    Phrase(Aspect.DATE_ORDER, "year-first", r"yy(?:yy)?[-/ ]?mm?[-/ ]?dd?"),
    Phrase(Aspect.DATE_ORDER, "month-first", r"mm?[-/ ]dd?[-/ ]y+"),
    Phrase(Aspect.DATE_ORDER, "day-first", r"dd?[-/ ]mm?[-/ ]y+"),
    Phrase(Aspect.MARKET, "Real-Time", r"real[- ]?time|rt[dcm]?(?:lb?mp)?|twi|time[- ]weighted"),
    Phrase(Aspect.MARKET, "Hour-Ahead", r"hour[- ]?ahead|hamlbmp", in_heading="ham"),
    Phrase(Aspect.MARKET, "Day-Ahead", r"day[- ]?ahead|dam?(?:lb?mp)?"),
    Phrase(Aspect.SIDE, "a sale", r"offers? to sell|sell (?:offers?|orders?)", r"sell|sales?|sold|offers?"),
    Phrase(Aspect.SIDE, "a purchase", r"bids?", r"buy|bought|purchased?"),
    Phrase(Aspect.HOURS, "off_peak", r"off[- ]?peak", r"off[- ]?pk|wrap|7x8|2x16"),
    Phrase(Aspect.HOURS, "on_peak", r"on[- ]?peak", r"peak|on[- ]?pk|5x16"),
    Phrase(Aspect.HOURS, "all", r"all[- ]hours", r"24 ?h(?:rs?|ours?)?|7x24|24x7|24/7|atc|base ?load"),
    Phrase(Aspect.STATUS, "cancelled", in_cell=r"cancel(?:l?ed)?|withdrawn?|void(?:ed)?|deleted?|superseded"),
    Phrase(Aspect.STATUS, "rejected", in_cell=r"rejected|not awarded"),
    Phrase(Aspect.STATUS, "in force", in_cell="active|included?|valid"),
    Phrase(Aspect.HEDGE, "an option", in_cell="option"),
    Phrase(Aspect.SIGN, "a debit", in_cell=r"debit|dr|charge"),
    Phrase(Aspect.SIGN, "a credit", in_cell=r"credit|cr|payment"),
    Phrase(
        Aspect.SCALE,
        "scaled",
        r"(?:\$ ?|['\u2019(]|usd |in )000s?|\$ ?(?:k|mm?)|(?<!\d)[km] ?\$|[km]usd|in (?:thousands|millions|cents)",
        r"thousands?|millions?|cents?|¢",
        r"(?<![\d:])000s?|x ?10+|k|%|percent",
    ),
    Phrase(Aspect.CURRENCY, "another currency", r"eur|euros?|gbp|cad|chf|jpy|ca?\$|[€£¥]"),
    Phrase(Aspect.CURRENCY, "dollars", r"us ?\$|usd|(?:us )?dollars?"),
    Phrase(Aspect.RATE, "per kW or GW", r"(?:/|per) ?[kg]w(?:h|hr)?"),
    Phrase(Aspect.RATE, "per MWh", r"(?:/|per) ?(?:mwhr?|megawatt[- ]hour)"),
    _rate("per MWh", "hour|hr?", "hourly"),
    _rate("per month", "month|mo|mth", "monthly"),
    _rate("per day", "day", "daily"),
    _rate("per year", "year|yr|annum", "yearly|annual"),
    Phrase(Aspect.RATE, "per MW", r"(?:/|per) ?(?:mw|tcc|megawatt)"),
    Phrase(Aspect.QUANTITY, "MWh", r"mw[- ]?h(?:rs?|ours?)?|megawatt[- ]hours?"),
    Phrase(Aspect.QUANTITY, "kW or GW", r"[kg]w(?:h|hr)?|(?:kilo|giga)watts?"),
    Phrase(Aspect.QUANTITY, "MW", in_cell=r"mws?|megawatts?"),
)
# Words that say nothing new about a value.
_HARMLESS_WORDS = """
    a an and the of in for per to from at as by on is are or s no number numbers count id ptid name text unit units
    tcc tccs contract contracts term whole full entire period duration season capability auction round date dates
    day days month time times stamp timestamp zone clock hour hours interval iso format first last inclusive incl
    effective yyyy yy mmm mm dd hh ss d m y h am pm price prices cost amount value quantity qty volume size
    capacity rent congestion losses loss energy marginal component lbmp lmp market nyiso clearing paid awarded held
    owned requested submitted invoiced billed net max maximum min minimum limit up optional required numeric decimal
    integer rounded approx final actual nominal
    desired wanted willing pay through thru until due owed
"""
HARMLESS = frozenset(_HARMLESS_WORDS.split())
# "Printed 08:00 UTC" tells when the file was made, and "not Real-Time" denies its phrase.
TIME_OF_MAKING = re.compile(
    r"\d:\d\d(?::\d\d)?(?: \d+)?(?: ?[ap]m)? ?\(?(?:utc|gmt|[a-z]{1,2}[sdp]?t)\b(?:[-+][\d:]+)?"
)
DENIAL = re.compile(r"\b(?:not|no|non|excluding|excludes|without)[- ]$")


@lru_cache(maxsize=1 << 12)
def qualifiers_in(text: str, setting: Setting) -> tuple[Qualifier, ...]:
    words = plain_words(text)
    if setting is Setting.PROSE:
        words = TIME_OF_MAKING.sub(" ", words)
    found = []
    for match in _pattern(setting).finditer(words):
        if setting is not Setting.PROSE or not DENIAL.search(words, 0, match.start()):
            phrase = _phrase_of(match)
            found.append(Qualifier(phrase.aspect, phrase.meaning or match[0].upper(), match[0]))
    return tuple(found)


@lru_cache(maxsize=1 << 12)
def unknown_words(text: str, setting: Setting) -> tuple[str, ...]:
    rest = _pattern(setting).sub(" ", plain_words(text))
    return tuple(word for word in re.findall(r"[^\W_]+", rest) if word not in HARMLESS)


def without(aspects: Collection[Aspect], heading: str) -> str:
    """The heading with its qualifiers of these aspects taken out."""

    def kept(match: re.Match[str]) -> str:
        return " " if _phrase_of(match).aspect in aspects else match[0]

    return _pattern(Setting.HEADING).sub(kept, plain_words(heading))


def plain_words(text: str) -> str:
    """Undoes what programs do to spaces, as in `interval_start_utc`, `Time.Stamp` and `TimeStampUTC`."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|[_.]", " ", tidy(text[:1000]))
    return " ".join(re.sub("[\u2010-\u2013\u2212]", "-", spaced).casefold().split())


def _phrase_of(match: re.Match[str]) -> Phrase:
    return PHRASES[(match.lastindex or 0) - 1]


@cache
def _pattern(setting: Setting) -> re.Pattern[str]:
    """One group for each phrase. A match never begins or ends in the middle of a word."""
    groups = []
    for phrase in PHRASES:
        patterns = (phrase.in_prose, phrase.in_cell, phrase.in_heading)[: setting + 1]
        groups.append(f"({'|'.join(filter(None, patterns)) or '(?!)'})")
    edge = "(?:(?<![a-z])|(?![a-z]))"
    return re.compile(f"{edge}(?:{'|'.join(groups)}){edge}")
