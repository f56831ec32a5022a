"""What the ledger records, and the two shapes in which any event moves MW or money."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from typing import Annotated, Any, ClassVar, Generic, NamedTuple, Self, TypeVar

from pydantic import BaseModel, ConfigDict, PlainSerializer

from domain.core.calendar import Hours, Term
from domain.core.charges import ChargeKind


class Holding(NamedTuple):
    """A holding says whose MW of which TCC are meant, but not how many or when. It is the account that MW move in."""

    tcc: str
    kind: str
    owner: str
    primary_holder: str
    poi: str
    pow: str


class Movement(NamedTuple):
    """A movement adds signed MW to a holding for a term. A lot is a sum of movements, and has the same shape."""

    tcc: str
    kind: str
    owner: str
    primary_holder: str
    poi: str
    pow: str
    start: date
    end: date
    hours: Hours
    mw: Decimal

    @property
    def holding(self) -> Holding:
        return Holding(self.tcc, self.kind, self.owner, self.primary_holder, self.poi, self.pow)

    @property
    def path(self) -> tuple[str, str]:
        return self.poi, self.pow

    @property
    def term(self) -> Term:
        return Term(self.start, self.end)

    def reversed(self) -> "Movement":
        return self._replace(mw=-self.mw)

    def within(self, term: Term) -> "Movement":
        return self._replace(start=max(self.start, term.start), end=min(self.end, term.end))


# Movements are stored with their field names, so that an export reads without a key.
Movements = Annotated[tuple[Movement, ...], PlainSerializer(lambda movements: [each._asdict() for each in movements])]


@dataclass(frozen=True, slots=True, kw_only=True)
class Posting:
    """A posting is dollars that the ISO owes a participant, out of one of its accounts. A charge is negative."""

    # Otherwise pydantic would take an instance on trust, and an entry could be stored that cannot be read.
    __pydantic_config__ = ConfigDict(revalidate_instances="always")

    participant: str
    account: str
    kind: str
    """This is the name of a `ChargeKind`, which also gives the account."""
    amount: Decimal
    section: str
    quantity: Decimal | None = None
    price: Decimal | None = None
    auction: str | None = None
    round: str | None = None
    month: str | None = None
    tcc: str | None = None
    causes: tuple[int, ...] = ()
    """These are the positions of the events behind it."""
    final_with: str | None = None
    """It becomes final when this scope does (see `Event.finalizes`)."""

    @classmethod
    def of(cls, kind: ChargeKind, participant: str, amount: Decimal, section: str, **details: Any) -> "Posting":
        """Make a posting to the account that its kind declares."""
        account = kind.account_in(details.get("auction"))
        return cls(participant=participant, account=account, kind=kind.name, amount=amount, section=section, **details)

    def reversed(self, position: int) -> "Posting":
        quantity = None if self.quantity is None else -self.quantity
        return replace(self, amount=-self.amount, quantity=quantity, causes=(position,))


class Tags(NamedTuple):
    """Tags are what an event can be looked up by."""

    auction: str | None
    round: str | None
    ref: str | None
    tcc: str | None
    participant: str | None
    counterparty: str | None

    @property
    def parties(self) -> set[str]:
        return {party for party in (self.participant, self.counterparty) if party}


class Value(BaseModel):
    """A value is an immutable part of an event. A field at its default is not stored, so defaults never change."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    @classmethod
    def based_on(cls, source: object, /, **given: Any) -> Self:
        """Make a value whose other fields are copied from the source, wherever it has one of the same name."""
        copied = {name: getattr(source, name) for name in cls.model_fields if hasattr(source, name)}
        return cls(**copied | given)

    @classmethod
    def of_valid(cls, fields: dict[str, Any]) -> Self:
        """Skip validation, for the few values that come by the million. Every field must be given, rightly typed."""
        value = cls.__new__(cls)
        blank, names = _blank(cls, tuple(fields))
        own_fields = blank.copy()
        own_fields.update(fields)
        _set(value, "__dict__", own_fields)
        _set(value, "__pydantic_fields_set__", names)
        _set(value, "__pydantic_extra__", None)
        _set(value, "__pydantic_private__", None)
        return value


_set = object.__setattr__


@cache
def _blank(kind: type[Value], names: tuple[str, ...]) -> tuple[dict[str, Any], set[str]]:
    """Copies of a plain object's dictionary share its keys, and so take less memory."""
    kind.model_rebuild()
    plain = type("Plain", (), {})()
    for name in names:
        setattr(plain, name, None)
    return vars(plain), set(kind.model_fields)


Upcast = Callable[[dict[str, Any]], dict[str, Any]]

# An input comes from outside, and is mended by an action. It is made again as no kind of decision.
INPUT: tuple[str, ...] = ()


class Event(Value):
    """An event is a recorded outcome. Its class's name is its stored name, and it needs a `summary` of its own."""

    made_again_as: ClassVar[tuple[str, ...]]
    """A decision names the kinds of `Derivation` that keep it up to date. Any other event declares `INPUT`."""
    mended_by: ClassVar[tuple[str, ...]] = ()
    """If `reverse` cannot undo the event, its refusal names these actions."""
    version: ClassVar[int] = 1
    upcasts: ClassVar[Mapping[int, Upcast]] = {}
    """Each upcast turns the data of an older version into that of the next."""
    ref_field: ClassVar[str] = ""
    """This field names the thing that the event is about."""
    party_fields: ClassVar[tuple[str, str]] = ("participant", "counterparty")
    ends_period_of: ClassVar[str] = ""
    """If the event ends a time to bid, pay, answer or dispute, this field names the subject that had that time."""
    reason_corrects: ClassVar[bool] = True
    """An event that gives a `reason` is a correction, unless its class says that the reason only explains it."""

    def summary(self) -> str:
        raise NotImplementedError

    def finalizes(self) -> str | None:
        """Give the scope that this event makes final, such as "month 2017-11"."""
        return None

    def reopens(self) -> str | None:
        """Give the scope that was final on a condition, which this event says has failed."""
        return None

    def moved(self) -> tuple[Movement, ...]:
        return ()

    def posted(self) -> tuple[Posting, ...]:
        return ()

    def tags(self) -> Tags:
        field = self.__dict__.get
        party, counterparty = self.party_fields
        ref = field(self.ref_field)
        return Tags(field("auction"), field("round"), ref and str(ref), field("tcc"), field(party), field(counterparty))


class Entry(Event):
    """An entry is an event that moves MW or money."""

    reversible: ClassVar[bool] = False
    """A reversible entry changes nothing but its movements and postings, so the `reverse` action undoes it."""

    movements: Movements = ()
    postings: tuple[Posting, ...] = ()

    def moved(self) -> tuple[Movement, ...]:
        return self.movements

    def posted(self) -> tuple[Posting, ...]:
        return self.postings


class Remakable(Entry):
    """Such an entry follows a correction by being reversed and made again, on the same terms and the same date."""

    reversible = True

    in_place_of: int | None = None
    """If it was made again, this is the position at which it was first made."""


E_co = TypeVar("E_co", bound=Event, covariant=True)


class Record(NamedTuple, Generic[E_co]):
    """A record is an event in its place in history. It gains `recorded_at` and `hash` when it is stored."""

    position: int
    at: datetime
    event: E_co
    actor: str = ""
    key: str | None = None
    fingerprint: str | None = None
    recorded_at: datetime | None = None
    hash: str = ""
    nonce: str = ""
    """The first event of each write has a random one."""

    # These are eventsourcing's names for the stream and the place in it.
    @property
    def originator_id(self) -> str:
        return "ledger"

    @property
    def originator_version(self) -> int:
        return self.position


class FileRecorded(Event):
    made_again_as = INPUT
    ref_field = "digest"

    name: str
    digest: str
    first_position: int | None = None
    """A sheet of bids or holdings says where its events begin, so that an amended sheet can replace them."""
    replaces: tuple[int, ...] = ()
    """These are the positions of the sheets whose place it takes. The rows that it repeats stand as recorded."""

    def summary(self) -> str:
        return f"{self.name} was recorded (digest {self.digest[:12]})"


class KeyUsed(Event):
    """An idempotency key is stored on its action's first event. This one carries it if the action had none."""

    made_again_as = INPUT

    action: str

    def summary(self) -> str:
        return f"The action {self.action} changed nothing, and its key is used"


class DecisionLeftToStand(Entry):
    """A stale decision stays as it is, until a further input bears on it. This entry moves nothing."""

    made_again_as = INPUT
    reversible = True
    ref_field = "subject"

    kind: str
    subject: str
    scope: str
    reason: str
    auction: str | None = None
    edition: int = 1

    def summary(self) -> str:
        return f"The {self.kind} of {self.subject} was left to stand, although it is stale: {self.reason}"


class EntryReversed(Entry):
    """A reversal is the exact opposite of an earlier entry."""

    made_again_as = INPUT
    ref_field = "reverses"

    reverses: int
    reason: str
    auction: str | None = None
    round: str | None = None
    tcc: str | None = None
    participant: str | None = None
    counterparty: str | None = None

    @classmethod
    def of(cls, record: Record[Entry], reason: str) -> "EntryReversed":
        tags = record.event.tags()._asdict()
        del tags["ref"]
        return cls(
            reverses=record.position,
            reason=reason,
            movements=tuple(movement.reversed() for movement in record.event.movements),
            postings=tuple(posting.reversed(record.position) for posting in record.event.postings),
            **tags,
        )

    def summary(self) -> str:
        return f"Event {self.reverses} was reversed: {self.reason}"
