"""What all stored events share, and the events of the ledger itself.

A type's `layout` names its parts in order, each by who sees it and by its fields. Whatever it does not list is closed.
An event's time and its rulebook go with the first part.
A dotted name picks one field out of an object, or out of each object in a list.
Movements and postings are not listed, because each participant sees those that are its own.

Signed trees commit to these parts. So once a type is released, its parts keep their order and their fields.
A part may change its circle, and a new field may join a part or `staff`.
"""

from collections.abc import Mapping
from datetime import date, datetime
from decimal import Decimal
from typing import Annotated, Any, ClassVar, Literal, Protocol, TypeVar, dataclass_transform

from msgspec import UNSET, Meta, Struct, StructMeta

from ledger.format.lots import Lots
from ledger.format.terms import EASTERN, Term

Circle = Literal[
    "announced",  # Everyone sees it, and the service lists it in every participant's log.
    "posted",  # Everyone sees it. The service gives it in a report, such as `awards`.
    "after_close",  # Everyone sees it once its auction has closed (2000 edition, 9.1).
    "masked",  # Its bidder sees it at once, and everyone does when the bid is posted (19.9.2).
    "network",  # It is for participants under the non-disclosure agreement (19.9.8.3).
    "own",  # It is for those whom the event names as participant, counterparty, seller or buyer.
    "buyer",  # It is for the buyer alone, who may be named as the counterparty.
    "each_bidder",  # The field maps bids to values, and each entry is a part for that bid's bidder.
    "staff",  # No evidence and no receipt can open it.
]
Moment = Annotated[datetime, Meta(tz=True)]
SolverData = Mapping[str, Any]
"""A network or a certificate. `solver.api` gives its fields."""

ZERO = Decimal(0)
# A line gives these beside an event's data, so they have names that no data uses.
STAMP = {name: f"({name})" for name in ("position", "at", "recorded_at", "actor", "opens_write")}
UNSTAMPED: Any = UNSET
STORED_NAMES = {"rulebook": "edition", **STAMP}


class HasTerm(Protocol):
    @property
    def start(self) -> date: ...
    @property
    def end(self) -> date: ...


class HasPath(Protocol):
    @property
    def poi(self) -> str: ...
    @property
    def pow(self) -> str: ...


class _ByKeyword(StructMeta):
    """In msgspec, `kw_only` is not inherited."""

    def __new__(cls, name: str, bases: tuple[type, ...], namespace: dict[str, Any], **options: Any) -> Any:
        return super().__new__(cls, name, bases, namespace, **{"kw_only": True, **options})


@dataclass_transform(kw_only_default=True, frozen_default=True)
class Fields(Struct, metaclass=_ByKeyword, frozen=True, forbid_unknown_fields=True, rename=STORED_NAMES, gc=False):
    """An event, or an object inside one. A field at its default is not stored."""

    @property
    def term(self: HasTerm) -> Term:
        return Term(self.start, self.end)

    @property
    def path(self: HasPath) -> tuple[str, str]:
        return self.poi, self.pow


class Days(Fields):
    start: date
    end: date


class Event(Fields, eq=False):
    version: ClassVar[int] = 1
    layout: ClassVar[Mapping[Circle, str]]

    position: int = UNSTAMPED
    at: datetime = UNSTAMPED
    recorded_at: datetime = UNSTAMPED
    actor: str = UNSTAMPED
    opens_write: bool = UNSTAMPED
    """Its line has a nonce. Evidence never says."""

    @property
    def type(self) -> str:
        return self.__class__.__name__

    @property
    def today(self) -> date:
        """The day in New York on which it happened."""
        return self.at.astimezone(EASTERN).date()


AnyFields = TypeVar("AnyFields", bound=Fields)
AnyEvent = TypeVar("AnyEvent", bound=Event)


class Posting(Fields):
    """Dollars that the ISO owes a participant, out of one of its accounts. A charge is negative."""

    participant: str
    account: str
    kind: str
    amount: Decimal
    section: str
    quantity: Decimal | None = None
    price: Decimal | None = None
    auction: str | None = None
    round: str | None = None
    month: str | None = None
    tcc: str | None = None
    causes: tuple[int, ...] = ()
    final_with: str | None = None


class Entry(Event):
    """An event that moves MW or money."""

    movements: Lots = Lots()
    postings: tuple[Posting, ...] = ()


class FileRecorded(Event):
    name: str
    digest: str
    first_position: int | None = None
    replaces: tuple[int, ...] = ()
    layout = {"staff": "name digest first_position replaces"}


class KeyUsed(Event):
    action: str
    layout = {"staff": "action"}


class Reversal(Entry):
    reverses: int
    reason: str
    auction: str | None = None
    round: str | None = None
    tcc: str | None = None
    participant: str | None = None
    counterparty: str | None = None
    layout = {"posted": "reverses", "own": "auction round tcc participant counterparty", "staff": "reason"}


class EntryReversed(Reversal):
    """It undoes any entry but a step in preparing an auction's capacity."""


class CapacityStepReversed(Reversal):
    """It undoes a reduction, an allocation or a conversion."""

    still_asked: bool = False
    layout = {**Reversal.layout, "staff": "reason still_asked"}
