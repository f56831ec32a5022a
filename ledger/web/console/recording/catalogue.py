"""Every action, as the console offers it. A new action appears here by itself, under its subject."""

import re
from collections import defaultdict
from typing import NamedTuple

from domain.core.actions import Action
from domain.registry import action_types
from ledger.inputs.schema import HEADINGS
from ledger.web.access.identity import Identity
from ledger.web.console.words import phrase, sentence, title

# Subjects are the folders of the domain. Those that are not listed follow, under their own names.
# These carry the content of files, or other actions, so their form is another page.
ELSEWHERE = {
    "load_network": "/uploads/network",
    "record_prices": "/uploads/prices",
    "record_deflator": "/uploads/deflator",
    "record_published_awards": "/uploads/awards",
    "record_published_prices": "/uploads/nodal-prices",
    "propose": "/uploads/actions",
}
# These change only the fields that are given, so a blank must not stand for a default.
AMENDING = ("register_participant",)


class Offered(NamedTuple):
    title: str
    about: str
    url: str


def may_take(identity: Identity, kind: type[Action]) -> bool:
    """An auditor may fill in any form and see its preview."""
    return identity.participant is None or kind.party_field is not None


def about(kind: type[Action]) -> list[str]:
    """A docstring shows a mapping in braces, where a form has rows."""

    def in_prose(mapping: re.Match[str]) -> str:
        *others, last = map(phrase, re.findall(r"\w+", mapping[0]))
        return f"{', '.join(others)} and {last}" if others else last

    paragraphs = re.sub(r"\{[^}]+\}+", in_prose, kind.__doc__ or "").split("\n\n")
    return [sentence(" ".join(paragraph.split())) for paragraph in paragraphs]


def catalogue(identity: Identity) -> dict[str, list[Offered]]:
    by_subject: defaultdict[str, list[Offered]] = defaultdict(list, {heading: [] for heading in HEADINGS.values()})
    for name, kind in action_types().items():
        if may_take(identity, kind) and name not in ELSEWHERE:
            subject = kind.__module__.split(".")[-2]
            by_subject[HEADINGS.get(subject) or title(subject)].append(
                Offered(title(name), about(kind)[0], f"/actions/{name}")
            )
    return {heading: offered for heading, offered in by_subject.items() if offered}
