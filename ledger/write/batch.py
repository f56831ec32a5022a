"""A batch of actions, and the events that it comes to on given books. Nothing here stores anything."""

import json
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from decimal import Decimal, localcontext
from functools import partial
from hashlib import sha256
from typing import NamedTuple

from domain.auctions.events import BidRejected
from domain.controls.actions import Propose
from domain.controls.events import ProposedFile
from domain.controls.proposals import stored
from domain.controls.second_approver import require_approvals
from domain.core.actions import Action, perform
from domain.core.api import Books, Message, Problem, Refused, require
from domain.core.breaches import Breach
from domain.core.errors import causes_in_pieces
from domain.core.events import FileRecorded, KeyUsed, Record
from domain.core.money import EXACT, tidy
from domain.core.staleness import stale_notes
from domain.disputes.ways_on import broken_laws
from domain.participants.spelling import with_registered_names
from ledger.inputs.notation import Notation
from ledger.inputs.source import SheetScope, Source, Streamed
from ledger.write.amendments.recognising import was_replaced
from ledger.write.amendments.replacing import Amendment, NewSheet
from ledger.write.validation import parse, parse_action

SHOWN_PROBLEMS = 100
SHOWN_NOTES = 5
# A longer table is validated as it is decided.
MOST_HELD_ACTIONS = 10_000


class Problems:
    """Each cause is named once, at the first place that has it."""

    def __init__(self) -> None:
        self.places: defaultdict[Problem, list[str]] = defaultdict(list)
        self.place_of: dict[Breach, str] = {}

    def add(self, place: str, refusal: Refused) -> None:
        for problem in causes_in_pieces(refusal):
            self.places[problem].append(place)

    def add_broken_laws(self, books: Books, start: int) -> None:
        for breach, refusal in broken_laws(books, start):
            self.add(self.place_of[breach], refusal)

    def refuse_if_any(self) -> None:
        lines: list[str | Problem] = []
        for problem, (first, *others) in list(self.places.items())[:SHOWN_PROBLEMS]:
            more = f" and {len(others) - 3:,} more" if len(others) > 3 else ""
            also = f" (also {'; '.join(others[:3])}{more})" if others else ""
            lines.append(Problem(problem.code, Message(f"{first}: ", problem.message, also)))
        if len(self.places) > SHOWN_PROBLEMS:
            lines.append(f"and {len(self.places) - SHOWN_PROBLEMS:,} more problems")
        if lines:
            raise Refused(*lines)


class ActionGroup(NamedTuple):
    """These are the actions of a batch that came from one file, or from none."""

    name: str
    digest: str
    """The digest is empty for actions that came from no file."""
    actions: Collection[tuple[str, Action]]
    scope: SheetScope | None = None


class ProposedAs(NamedTuple):
    name: str
    reason: str


@dataclass(frozen=True)
class Batch:
    """A batch is what one command or request asks for. It is recorded whole or not at all."""

    parts: Sequence[ActionGroup]
    actor: str
    at: datetime | None = None
    """This is the time of the actions that give none."""
    again: bool = False
    notes: Sequence[str] = ()
    proposal: ProposedAs | None = None
    """If this is given, the actions are not taken, but proposed."""
    is_trial: bool = False
    """A trial shows what the actions would do, even if they need a second approver."""

    @classmethod
    def of(cls, sources: Sequence[Source], actor: str, at: datetime | None = None, again: bool = False) -> "Batch":
        problems, parts = Problems(), []
        for source in sources:
            actions: Collection[tuple[str, Action]]
            if isinstance(source.entries, Streamed) and len(source.entries) > MOST_HELD_ACTIONS:
                actions = Streamed(len(source.entries), partial(_valid_or_refused, source))
            else:
                with localcontext(EXACT):
                    actions = list(_valid(source, problems))
            digest = sha256(f"{source.digest} {at}".encode()).hexdigest() if source.digest and at else source.digest
            parts.append(ActionGroup(source.name, digest, actions, source.scope))
        problems.refuse_if_any()
        return cls(parts, actor, at, again, [note for source in sources for note in source.notes])

    def decide(self, books: Books) -> None:
        """Add the batch's events to the books, or refuse with every problem that can be found."""
        problems = Problems()
        keys = {each.key: each.fingerprint for each in books.pending if each.key and each.fingerprint}
        start = books.position
        with localcontext(EXACT):
            if self.proposal:
                return perform(books, self._as_proposal(books, self.proposal), self.actor)
            for part in self.parts:
                self._decide_part(books, part, keys, problems)
            problems.add_broken_laws(books, start)
        problems.refuse_if_any()
        if not self.is_trial:
            require_approvals(books, start)
        return None

    def held_actions(self) -> Iterator[Action]:
        """This leaves out streamed tables, which a pass over them would validate anew."""
        return (action for part in self.parts if isinstance(part.actions, list) for _, action in part.actions)

    def proposed(self, name: str, reason: str) -> "Batch":
        return replace(self, proposal=ProposedAs(name, reason))

    def _as_proposal(self, books: Books, proposed_as: ProposedAs) -> Propose:
        actions = []
        files = []
        for part in self.parts:
            if earlier := self._earlier_recording(books, part):
                books.notes.append(f"skipped {part.name}: already recorded at position {earlier.position}")
                continue
            amendment = self._amendment(books, part)
            own = [action for _, action in (*amendment.removals, *amendment.additions)]
            actions += [stored(each.model_copy(update={"at": each.at or self.at, "key": None})) for each in own]
            file = ProposedFile(
                action_count=len(own),
                name=part.name,
                digest=part.digest,
                is_sheet=part.scope is not None,
                replaces=amendment.replaces,
            )
            files.append(file)
        require(actions, "there is nothing new to propose")
        proposal = parse(Propose, {"proposal": proposed_as.name, "reason": proposed_as.reason, "actions": actions})
        proposal._files = tuple(files)
        return proposal

    def _amendment(self, books: Books, part: ActionGroup) -> Amendment:
        if part.scope and (part.scope.replace or not self.again):
            return NewSheet(part.name, part.scope, part.actions, self.prepared, self.may_amend).amendment(books)
        return Amendment(part.actions)

    def _decide_part(self, books: Books, part: ActionGroup, keys: dict[str, str], problems: Problems) -> None:
        now, start = books.at, books.position
        earlier = self._earlier_recording(books, part)
        amendment = Amendment(part.actions)
        if earlier:
            where = f"already recorded at position {earlier.position}"
            books.notes.append(f"skipped {part.name}: {where} (--again records it anyway)")
        else:
            amendment = self._amendment(books, part)

        def attempt(place: str, action: Action, as_given: bool = False) -> None:
            books.at, position = action.at or self.at or now, books.position
            try:
                if as_given:
                    perform(books, action, self.actor)
                else:
                    self._perform(books, action, keys)
            except Refused as refusal:
                problems.add(place, refusal)
                if books.position > position:
                    # The books hold a part of the action, so nothing more can be judged on them.
                    problems.refuse_if_any()
            for breach in books.breaches[len(problems.place_of) :]:
                problems.place_of[breach] = place

        for place, action in amendment.removals:
            attempt(place, action, as_given=True)
        for place, action in amendment.additions:
            if not earlier or action.repeatable:
                attempt(place, action)
        books.at = now
        if part.digest and not earlier and books.position > start:
            first = start + 1 if part.scope else None
            file = FileRecorded(name=part.name, digest=part.digest, first_position=first, replaces=amendment.replaces)
            books.add(file, self.actor)

    def _earlier_recording(self, books: Books, part: ActionGroup) -> Record[FileRecorded] | None:
        """Give the recording of the same file that makes this one a repeat to skip."""
        if not part.digest or self.again or (part.scope and part.scope.replace):
            return None
        earlier = books.latest(FileRecorded, ref=part.digest)
        return None if earlier and part.scope and was_replaced(books, earlier) else earlier

    def may_amend(self, sheet: Record[FileRecorded]) -> bool:
        """A subclass may keep its sender to certain recorded sheets."""
        return True

    def prepared(self, books: Books, action: Action) -> Action:
        """Give the action as it is performed. A subclass may adapt it to the books."""
        return action

    def _perform(self, books: Books, action: Action, keys: dict[str, str]) -> None:
        if action.key is None:
            return perform(books, self.prepared(books, with_registered_names(books, action)), self.actor)
        content, earlier = fingerprint(action), keys.get(action.key) or books.history.fingerprint(action.key)
        problem = f"the key {action.key!r} was already used for an action with other content"
        require(earlier in (None, content), problem, "duplicate")
        if earlier and not action.repeatable:
            return books.notes.append(f"skipped the action with key {action.key!r}: already recorded")
        keys[action.key] = content
        position = books.position
        perform(books, self.prepared(books, with_registered_names(books, action)), self.actor, content)
        if books.position == position and not earlier:
            # Otherwise a late repeat could undo what was done in between.
            books.add(KeyUsed(action=action.action), self.actor, action.key, content)
        return None

    def messages(self, books: Books) -> list[str]:
        """Give the notes for the user, with long runs of like notes cut short."""
        counts: Counter[str] = Counter()
        shown = []
        with localcontext(EXACT):
            # A preview goes on to catch up, and says then what would be stale.
            stale = [] if self.is_trial else list(stale_notes(books, books.position - len(books.batch_records())))
        for note in dict.fromkeys([*self.notes, *books.notes, *_bid_notes(books), *stale]):
            words = note.split()
            # Notes are alike if they open alike, as "rejected the bid" or "skipped" do.
            opening = " ".join(words[:3] if words[1:2] == ["the"] else words[:1])
            counts[opening] += 1
            if counts[opening] <= SHOWN_NOTES:
                shown.append(note)
        return shown + [
            f"{opening} ... and {count - SHOWN_NOTES:,} more"
            for opening, count in counts.items()
            if count > SHOWN_NOTES
        ]


def _valid(source: Source, problems: Problems) -> Iterator[tuple[str, Action]]:
    notation = Notation(raw for _, raw in source.entries)
    for place, raw in source.entries:
        try:
            yield place, parse_action(raw, notation)
        except Refused as refusal:
            problems.add(place, refusal)


def _valid_or_refused(source: Source) -> Iterator[tuple[str, Action]]:
    problems = Problems()
    yield from _valid(source, problems)
    problems.refuse_if_any()


def _bid_notes(books: Books) -> Iterator[str]:
    for record in books.batch_records():
        event = record.event
        if type(event) is BidRejected:
            yield f"rejected the bid {event.bid} of {event.participant}: {event.reason}"


def fingerprint(action: Action) -> str:
    """A fingerprint covers the content alone: spelling 5 as 5.0, or leaving a default out, changes nothing."""
    content = [action.action, action.model_dump(exclude={"key"}, exclude_defaults=True)]
    return sha256(json.dumps(_as_json(content), sort_keys=True).encode()).hexdigest()[:32]


def _as_json(value: object) -> object:
    match value:
        case None | str() | int() | float():
            return value
        case dict():
            return {_as_json(key): _as_json(each) for key, each in value.items()}
        case list() | tuple():
            return list(map(_as_json, value))
        case set() | frozenset():
            return sorted(map(_as_json, value), key=str)
    return str(tidy(value) if isinstance(value, Decimal) else value)
