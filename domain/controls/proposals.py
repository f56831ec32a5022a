"""One person proposes actions, and they are recorded only when another approves them."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any

from pydantic import ValidationError

from domain.controls.actions import Answer, Approve, Decline, Propose
from domain.controls.events import Change, Effect, ProposalApproved, ProposalDeclined, ProposalMade, ProposedFile
from domain.controls.state import Controls
from domain.core.actions import decided
from domain.core.api import ZERO, Action, Books, Event, Record, Refused, decides, look_up, require
from domain.core.events import FileRecorded
from domain.disputes.effects import totals
from domain.disputes.events import CorrectionNoticeIssued
from domain.disputes.full_effect import full_effect
from domain.disputes.ways_on import require_lawful
from domain.participants.spelling import with_registered_names
from domain.participants.state import Participants
from domain.trading.actions import Sale, TransferIncremental

Stored = Sequence[Mapping[str, Any]]


@decides(Propose)
def propose(action: Propose, books: Books) -> Iterator[Event]:
    problem = f"there is already a proposal named {action.proposal!r}"
    require(action.proposal not in books[Controls].proposals, problem, "duplicate")
    actions = _actions(books, action.actions)
    seller = _seller(books, actions, action.buyer) if action.buyer else None
    effect, _ = _effect_of(books, actions, action._files)
    require(effect.events, "these actions would record nothing, so there is nothing to approve")
    proposed = tuple(map(stored, actions))
    yield ProposalMade.based_on(action, seller=seller, actions=proposed, files=action._files, effect=effect)
    books.notes.append(f"proposal {action.proposal} waits for {action.buyer or 'a second operator'} to approve it")


@decides(Approve)
def approve(action: Approve, books: Books) -> Iterator[Event]:
    record = _waiting(action, books)
    made = record.event
    if made.buyer:
        require(action.participant == made.buyer, f"only its buyer, {made.buyer}, approves this sale", "not_permitted")
    else:
        problem = f"{record.actor} made proposal {made.proposal}, so another person must approve it"
        require(person(books.actor) != person(record.actor), problem, "not_permitted")
    actions = _actions(books, made.actions)
    event_count = _require_the_same_effect(books, made, actions)
    yield ProposalApproved.based_on(made, event_count=event_count, comment=action.reason)
    yield from _events_of(books, actions, made.files)


@decides(Decline)
def decline(action: Decline, books: Books) -> Iterator[Event]:
    made = _waiting(action, books).event
    yield ProposalDeclined.based_on(made, comment=action.reason)


def person(actor: str) -> str:
    """An actor is a name, and perhaps in brackets how it signed in. Two tokens of one name are one person."""
    return " ".join(actor.partition(" (")[0].casefold().split())


def stored(action: Action) -> dict[str, Any]:
    """A field that was left out stays out, because some actions change only what they are given."""
    return {"action": action.action} | action.model_dump(mode="json", exclude_unset=True, exclude_none=True)


def _effect_of(books: Books, actions: Sequence[Action], files: Sequence[ProposedFile]) -> tuple[Effect, int]:
    """Try the actions on scratch books. Give their effect, and how many events they come to."""
    start = books.position
    trial = books.as_of(start)
    trial.actor = books.actor
    for event in _events_of(trial, actions, files):
        trial.add(event, books.actor)
    require_lawful(trial, start)
    events = [record.event for record in trial.records_after(start)]
    effect = full_effect(trial, start)
    changes = [Change(participant=each.participant, kind=each.kind, change=each.change) for each in effect.dollars]
    for held in effect.holdings():
        lot = held.lot
        # A TCC that the actions would create may take its name from its position.
        tcc = lot.tcc if books.has_tcc(lot.tcc) else None
        changes.append(Change.based_on(lot, participant=lot.owner, kind="holding_mw", change=lot.mw, tcc=tcc))
    changes += _becoming_final(trial, events)
    # The cause is left out, because it may name positions, which will have moved by the time of the approval.
    changes += (
        Change(participant="", kind="stale", change=ZERO, note=f"{each.name} cannot catch up, and would stay stale")
        for each in effect.stale
    )
    counts = Counter(type(event).__name__ for event in events if not isinstance(event, CorrectionNoticeIssued))
    return Effect(changes=tuple(changes), events=dict(counts)), len(events)


def _becoming_final(books: Books, events: Sequence[Event]) -> Iterator[Change]:
    scopes = {scope for event in events if (scope := event.finalizes())}
    if scopes:
        postings = (charge.posting for charge in books.charges() if charge.posting.final_with in scopes)
        for account, amount in sorted(totals(postings).items()):
            yield Change(participant=account.participant, kind=f"final {account.kind}", change=amount)


def _require_the_same_effect(books: Books, made: ProposalMade, actions: Sequence[Action]) -> int:
    try:
        effect, event_count = _effect_of(books, actions, made.files)
    except Refused as refusal:
        if made.buyer:
            # The cause would tell the buyer what the seller holds.
            raise Refused(f"the sale of proposal {made.proposal} can no longer be made", code="stale") from None
        raise refusal.prefixed(f"proposal {made.proposal} no longer stands: ") from None
    problem = f"the effect of proposal {made.proposal} has changed since it was made: decline it, and propose it afresh"
    require(effect == made.effect, problem, "stale")
    return event_count


def _events_of(books: Books, actions: Sequence[Action], files: Sequence[ProposedFile]) -> Iterator[Event]:
    remaining = iter(actions)
    for file in files:
        start = books.position
        yield from _decided_in_turn(books, islice(remaining, file.action_count))
        if file.digest and books.position > start:
            first_position = start + 1 if file.is_sheet else None
            yield FileRecorded.based_on(file, first_position=first_position)
    yield from _decided_in_turn(books, remaining)


def _decided_in_turn(books: Books, actions: Iterable[Action]) -> Iterator[Event]:
    """An action with no time of its own happens when it is approved."""
    approved_at = books.at
    try:
        for action in actions:
            books.at = action.at or approved_at
            yield from decided(action, books)
    finally:
        books.at = approved_at


def _actions(books: Books, given: Stored) -> list[Action]:
    kinds = {kind.model_fields["action"].default: kind for kind in books.rules.actions}
    actions = []
    for fields in given:
        name = str(fields.get("action"))
        try:
            action = look_up("action", name, kinds).model_validate(fields)
        except ValidationError as error:
            raise Refused(f"the proposed {name} is not valid: {error.errors()[0]['msg']}") from None
        require(not isinstance(action, Propose | Answer), f"a proposal cannot hold the action {name}")
        require(action.key is None, "the actions in a proposal take no `key` of their own")
        actions.append(with_registered_names(books, action))
    return actions


def _seller(books: Books, actions: Sequence[Action], buyer: str) -> str:
    """A buyer must be registered to confirm, so a misspelt one is refused."""
    books[Participants].named(buyer)
    sale = actions[0]
    if len(actions) > 1 or not isinstance(sale, Sale | TransferIncremental) or sale.buyer != buyer:
        raise Refused(f"a proposal that waits for {buyer} is one sale to {buyer}")
    return sale.seller


def _waiting(action: Answer, books: Books) -> Record[ProposalMade]:
    """To a participant, a proposal that is not its own looks like none at all."""
    proposal = books[Controls].proposals.get(action.proposal)
    record: Record[ProposalMade] | None = books.record(proposal.position) if proposal else None
    if not (proposal and record) or action.participant not in (None, record.event.seller, record.event.buyer):
        raise Refused(f"there is no proposal {action.proposal!r}; `report proposals` lists them", code="unknown_name")
    require(proposal.status == "waiting", f"proposal {action.proposal} is already {proposal.status}", "wrong_state")
    return record
