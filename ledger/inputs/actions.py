"""Files of actions: YAML, JSON and JSON Lines."""

import re
from collections.abc import Iterable, Mapping
from decimal import localcontext
from pathlib import Path

from domain.core.errors import Refused, require
from domain.core.money import EXACT
from ledger.inputs import limits
from ledger.inputs.documents import json_items, yaml_items
from ledger.inputs.networks import with_network_files
from ledger.inputs.problems import Problems
from ledger.inputs.source import Entry, Source, digest_of
from ledger.inputs.text import decode
from ledger.inputs.uploads import Upload, gunzipped, load

JSON_START = re.compile(r'\s*(\[\s*)?\{\s*"')


def read_actions(path: Path) -> Source:
    """The actions in a file, with the content of the files that they name."""
    return _with_files(parse_actions(load(path)), path.parent)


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


def given_actions(actions: Iterable[Mapping[str, object]], folder: Path) -> Source:
    """A program's own actions, with the content of the files that they name."""
    entries = [(f"action {number}", action) for number, action in enumerate(actions, 1)]
    return _with_files(Source("actions", "", entries), folder)


def _with_files(source: Source, folder: Path) -> Source:
    digests: list[str] = []

    def open_file(name: str) -> Upload:
        # A file of actions written on Windows should work everywhere.
        upload = gunzipped(load(folder / name.replace("\\", "/")))
        digests.append(upload.digest)
        return upload

    def attached(given: object) -> object:
        """A path stands for its file's name and the digest of its bytes."""
        if not isinstance(given, str | Path):
            return given
        path = folder / str(given).replace("\\", "/")
        digests.append(load(path).digest)
        return {"name": path.name, "digest": digests[-1]}

    def filled(action: Mapping[str, object]) -> Mapping[str, object]:
        if action.get("action") == "load_network":
            with localcontext(EXACT):
                return with_network_files(action, open_file, notes)
        if isinstance(attachments := action.get("attachments"), list):
            return {**action, "attachments": [attached(each) for each in attachments]}
        if action.get("action") == "propose" and isinstance(proposed := action.get("actions"), list):
            return {**action, "actions": [filled(each) if isinstance(each, Mapping) else each for each in proposed]}
        return action

    entries: list[Entry] = []
    notes, problems = list(source.notes), Problems()
    for place, action in source.entries:
        try:
            entries.append((place, filled(action)))
        except Refused as refusal:
            for problem in refusal.problems:
                problems.add(f"{place}: {problem}")
    problems.refuse_if_any()
    return Source(source.name, source.digest and digest_of(source.digest, *digests), entries, tuple(notes))
