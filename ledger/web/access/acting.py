"""Who may record what. A participant acts only as itself, and only at the server's time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from urllib.parse import quote

from domain.auctions.events import Order
from domain.controls.buyer_confirms import awaiting_its_buyer
from domain.core.api import Action, Books, Refused, require
from domain.core.events import FileRecorded, Record
from domain.disputes.state import Disputes
from domain.registry import action_types
from ledger.disclosure.viewer import Viewer
from ledger.format.parts import OWNER_MARK
from ledger.inputs.source import Source, digest_of
from ledger.web.access.identity import Forbidden, Identity, permit
from ledger.write.batch import Batch

NO_TIME = "a participant acts at the server's time, and cannot give `at`"


def require_writer(identity: Identity) -> None:
    permit(identity.role != "auditor", "an auditor's token reads everything and writes nothing")


def batch_for(identity: Identity, sources: Sequence[Source], again: bool = False, at: datetime | None = None) -> Batch:
    participant = identity.participant
    if participant is None:
        return Batch.of(sources, identity.actor, at, again)
    permit(at is None, NO_TIME)
    for place, raw in (entry for source in sources for entry in source.entries):
        kind = action_types().get(str(raw.get("action")))
        permit(kind is None or kind.party_field, f"{place}: only an operator may {raw.get('action')}")
    batch = Batch.of(sources, identity.actor)
    parts = [
        part._replace(
            # With a digest of its own, a file is never skipped because another participant sent the same one.
            digest=part.digest and digest_of(part.digest, participant),
            actions=[_as_own(participant, *each) for each in part.actions],
        )
        for part in batch.parts
    ]
    return ParticipantBatch(parts, identity.actor, again=again, notes=batch.notes, participant=participant)


def _as_own(participant: str, place: str, action: Action) -> tuple[str, Action]:
    field = action.party_field or ""
    permit(getattr(action, field) in (None, participant), f"{place}: this token acts only as {participant}")
    permit(action.at is None, f"{place}: {NO_TIME}")
    permit(
        not getattr(action, "primary_holder", False),
        f"{place}: the Primary Holder election is the buyer's, which it makes with elect_primary_holder",
    )
    for name in action.operator_fields:
        permit(getattr(action, name) is None, f"{place}: only an operator may give `{name}`")
    key = action.key and f"{quote(participant, safe='')}/{action.key}"
    return place, action.model_copy(update={field: participant, "key": key})


@dataclass(frozen=True, kw_only=True)
class ParticipantBatch(Batch):
    participant: str

    def decide(self, books: Books) -> None:
        if backdated := list(self._backdated(books.today)):
            raise Forbidden(*backdated)
        try:
            super().decide(books)
        except Refused as refusal:
            raise Viewer(self.participant, books=books).refusal(refusal, self._given_names()) from None

    def messages(self, books: Books) -> list[str]:
        viewer, known = Viewer(self.participant, books=books), self._given_names()
        return [viewer.text(each, known) for each in super().messages(books)]

    def may_amend(self, sheet: Record[FileRecorded]) -> bool:
        """Another's sheet may hold other participants' bids."""
        return sheet.actor == self.actor

    def prepared(self, books: Books, action: Action) -> Action:
        """A name that another participant took is marked as this one's, because a refusal would reveal its use."""
        for field in ("bid", "dispute"):
            if name := getattr(action, field, None):
                require(OWNER_MARK not in name, f"the name of a {field} cannot contain {OWNER_MARK}")
                if _user_of(books, action, field, name) not in (None, self.participant):
                    return action.model_copy(update={field: f"{name}{OWNER_MARK}{self.participant}"})
        return awaiting_its_buyer(action, books)

    def _backdated(self, today: date) -> Iterator[str]:
        """The dates of a bid or an offer only choose among the round's periods."""
        for place, action in (each for part in self.parts for each in part.actions):
            for field, value in () if "round" in type(action).model_fields else action:
                if isinstance(value, date) and (value.date() if isinstance(value, datetime) else value) < today:
                    yield f"{place}: {field} is {value}, and only an operator may record what is past"

    def _given_names(self) -> set[str]:
        """A message may repeat any name that the participant gave itself, such as its buyer's."""
        return {value for part in self.parts for _, each in part.actions for _, value in each if type(value) is str}


def _user_of(books: Books, action: Action, field: str, name: str) -> str | None:
    if field == "dispute":
        dispute = books[Disputes].by_name.get(name)
        return dispute.opened.participant if dispute else None
    auction, round = getattr(action, "auction", ""), getattr(action, "round", None)
    if round and not books.has_ref(auction, round, name):
        return None
    order = books.latest(Order, auction=auction, round=round, ref=name)
    return order.event.participant if order else None
