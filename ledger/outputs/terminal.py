"""Users' text as it may be printed on a terminal."""

import re

CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")


def printable(text: str) -> str:
    """With terminal control characters spelt out."""
    return CONTROLS.sub(lambda found: found[0].encode("unicode_escape").decode(), text)
