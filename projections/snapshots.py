"""Saved decision state, so that an action folds only the latest events."""

import inspect
from collections import Counter
from collections.abc import Iterator
from functools import cache
from hashlib import sha256
from pathlib import Path

from domain.core.api import Event, Record, Register
from domain.registry import RULES, event_types

REPLAY_INTERVAL = 20_000

Snapshot = tuple[int, str, str]


@cache
def snapshot_name(register: type[Register]) -> str:
    """The name changes with the register's code, so that no version reads another's snapshot."""
    return f"{register.__name__} {sha256(Path(inspect.getfile(register)).read_bytes()).hexdigest()[:12]}"


def snapshot_of(position: int, register: Register) -> Snapshot:
    return position, snapshot_name(type(register)), register.model_dump_json()


def taking_snapshots(records: Iterator[Record[Event]], taken: list[Snapshot]) -> Iterator[Record[Event]]:
    """Pass on a replay from the start, folding it on the way. Otherwise the first action after it would have to."""
    registers = [kind() for kind in RULES.registers]
    followers = {
        kind: [each for each in registers if issubclass(kind, each.follows)] for kind in event_types().values()
    }
    folds = {kind: [register.fold for register in followers[kind]] for kind in followers}
    counts = dict.fromkeys(followers, 0)
    unsaved: Counter[type[Register]] = Counter()

    def take(position: int) -> None:
        for kind, count in counts.items():
            unsaved.update({type(register): count for register in followers[kind]})
            counts[kind] = 0
        for register in registers:
            if unsaved[type(register)] >= register.snapshot_after:
                taken.append(snapshot_of(position, register))
                del unsaved[type(register)]

    position = 0
    for record in records:
        yield record
        position, kind = record.position, type(record.event)
        counts[kind] += 1
        try:
            for fold in folds[kind]:
                fold(record)
        except Exception:
            # A history that no rule could have written must still be projected, for `verify` to examine it.
            yield from records
            return
        if position % REPLAY_INTERVAL == 0:
            take(position)
    take(position)
