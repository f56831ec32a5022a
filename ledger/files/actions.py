"""Files of actions: YAML, JSON and JSON Lines."""

import re
from collections.abc import Mapping
from pathlib import Path

from domain.core.errors import Refused, require
from ledger.files import limits
from ledger.files.documents import json_items, yaml_items
from ledger.files.networks import NETWORK_FILES
from ledger.files.problems import Problems
from ledger.files.source import Entry, Source, digest_of
from ledger.files.text import decode
from ledger.files.uploads import Upload, load

JSON_START = re.compile(r'\s*(\[\s*)?\{\s*"')


def read_actions(path: Path) -> Source:
    """The actions in a file, with the content of the files that they name."""
    source = parse_actions(load(path))
    entries: list[Entry] = []
    named: list[Upload] = []
    notes, problems = list(source.notes), Problems()
    for place, action in source.entries:
        try:
            entries.append((place, _with_files(action, path.parent, named, notes)))
        except Refused as refusal:
            for problem in refusal.problems:
                problems.add(f"{place}: {problem}")
    problems.refuse_if_any()
    return Source(source.name, digest_of(source.digest, *(each.digest for each in named)), entries, tuple(notes))


def parse_actions(upload: Upload) -> Source:
    """The actions in some bytes. No file is opened, whatever they name."""
    upload = load(upload)
    notes: list[str] = []
    text = decode(upload, notes)
    suffix = upload.name.rpartition(".")[2].lower()
    is_json = suffix in ("json", "jsonl", "ndjson") or (suffix not in ("yaml", "yml") and JSON_START.match(text))
    items = (json_items if is_json else yaml_items)(upload.name, text)
    limits.ROWS.check(len(items), upload.name)
    require(items, f"{upload.name}: holds no actions")
    entries, problems = [], Problems()
    for place, item in items:
        if isinstance(item, dict):
            entries.append((place, item))
        else:
            problems.add(f"{place}: not an action, which has fields, as in {{action: close_auction, auction: A}}")
    problems.refuse_if_any()
    return Source(upload.name, digest_of("actions", upload.digest), entries, tuple(notes))


def with_files(action: Mapping[str, object], folder: Path) -> Mapping[str, object]:
    """The action, with the names of a network's files replaced by their content."""
    return _with_files(action, folder, [], [])


def _with_files(
    action: Mapping[str, object], folder: Path, named: list[Upload], notes: list[str]
) -> Mapping[str, object]:
    if action.get("action") != "load_network":
        return action
    filled, problems = dict(action), Problems()
    for field, read in NETWORK_FILES.items():
        value = action.get(field)
        if field == "contingencies" and isinstance(value, str) and value.lower() in ("all", "none"):
            filled[field] = value.lower()
        elif isinstance(value, str | Path):
            with problems.gathering():
                # A file of actions written on Windows should work everywhere.
                named.append(load(folder / str(value).replace("\\", "/")))
                filled[field] = read(named[-1], notes)
    problems.refuse_if_any()
    return filled
