"""The abbreviations that help uses, each of which it spells out before its first use."""

import re
from collections.abc import Mapping
from textwrap import fill

ABBREVIATIONS = {
    "AAR": "Auction Allocation Right",
    "ETA": "Existing Transmission Agreement",
    "ETCNL": "Existing Transmission Capacity for Native Load",
    "ISO": "Independent System Operator",
    "LBMP": "Locational Based Marginal Price",
    "LSE": "Load Serving Entity",
    "MW": "megawatts",
    "NDA": "non-disclosure agreement",
    "NYISO": "New York Independent System Operator",
    "NYPA": "New York Power Authority",
    "PCE": "Personal Consumption Expenditures",
    "POI": "Point of Injection",
    "POW": "Point of Withdrawal",
    "PTID": "point identifier",
    "RCRR": "Residual Capacity Reservation Right",
    "TCC": "Transmission Congestion Contract",
}


def under_headings(sections: Mapping[str, str]) -> str:
    """Join the sections. Each opens with the abbreviations that it is the first to use, in names and fields too."""
    unexplained = dict(ABBREVIATIONS)
    paragraphs = []
    for heading, text in sections.items():
        words = {word.removesuffix("S") for word in re.findall("[A-Z]+", f"{heading} {text}".upper())}
        new = [f"{short}: {unexplained.pop(short)}." for short in sorted(words & unexplained.keys())]
        opening = [heading, "-" * len(heading), fill(" ".join(new), 100)]
        paragraphs += ["\n".join(filter(None, opening)), text]
    return "\n\n".join(paragraphs)
