"""The campaign's histories, and what becomes of their mutants. The manual's own table says what may pass."""

import re
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path

from ledger.verifier.core.verdicts import Finding
from tests.compatibility.fixtures import fixtures
from tests.support.campaign.stories import STORIES, bodies_of, told
from tests.support.campaign.trial import verdicts

MANUAL = Path(__file__).parents[3] / "docs" / "verifying.md"
CAUGHT, LISTED, MISSED, CRASHED = "caught", "listed", "missed", "crashed"
HISTORIES = [*(each.name for each in fixtures()), *STORIES]


@cache
def history(name):
    """Give the events of a stored ledger, or of a story."""
    stored = {each.name: each for each in fixtures()}
    return [line["event"] for line in stored[name].lines()] if name in stored else bodies_of(told(name))


def outcomes(bodies, mutants):
    for mutant, verdict in verdicts(bodies, mutants):
        if isinstance(verdict, Finding):
            print(f"  {verdict}")
            yield mutant, CRASHED
            continue
        yield mutant, CAUGHT if verdict == "fault" else LISTED if is_listed(mutant, verdict) else MISSED


@cache
def published_list():
    """Give each row's types, its fields, and whether it holds only where verify says `unproved`. Empty means any."""
    section = MANUAL.read_text(encoding="utf-8").partition("### Inputs and wording")[2].partition("\n#")[0]
    rows = [line.split("|")[1:4] for line in section.splitlines() if line.startswith("|")][2:]
    return [(_names(types), _names(fields), "not proved" in what) for what, types, fields in rows]


def is_listed(mutant, verdict):
    return any(
        (not types or mutant.type in types)
        and (not fields or any(fnmatchcase(f".{mutant.field}", f"*.{field}") for field in fields))
        and (verdict == "unproved" or not must_say_so)
        for types, fields, must_say_so in published_list()
    )


def _names(cell):
    return re.findall(r"`([^`]+)`", cell)
