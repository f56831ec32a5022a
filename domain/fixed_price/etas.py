"""The register of Existing Transmission Agreements (19.2.1)."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from functools import partial
from typing import Any, Literal

from pydantic import BaseModel

from domain.core.actions import Action
from domain.core.books import Books
from domain.core.calendar import DAY, Term
from domain.core.deadlines import Deadline
from domain.core.errors import require, unknown
from domain.core.events import Entry, Event, Record
from domain.core.history import Register
from domain.core.money import ZERO
from domain.core.values import Day, Mw, Name, Reason
from domain.fixed_price.events import Election, FixedPriceAwarded, FixedPriceCorrected
from domain.fixed_price.purchasers import require_lse
from domain.holdings.lots import lots
from domain.network.state import Points
from domain.participants.state import Participants

GRANDFATHERED = ("grandfathered_tcc", "grandfathered_right")


class EtaEvent(Event):
    ref_field = "eta"

    eta: str
    participant: str


class EtaRegistered(EtaEvent):
    poi: str
    pow: str
    mw: Decimal
    winter_mw: Decimal | None = None
    end: date
    notice_deadline: date | None = None
    table_1a: bool = True
    on_behalf_of: str | None = None
    transmission_owner: str | None = None
    right: str | None = None

    @property
    def highest_mw(self) -> Decimal:
        return max(self.mw, self.winter_mw or ZERO)

    def summary(self) -> str:
        return f"{self.participant} has the ETA {self.eta}: {self.mw} MW {self.poi} to {self.pow}, until {self.end}"


class EtaAmended(EtaRegistered, Entry):
    reason: str

    def summary(self) -> str:
        return f"The ETA {self.eta} is now {self.mw} MW {self.poi} to {self.pow}, until {self.end}: {self.reason}"


class ConversionRightLapsed(EtaEvent):
    def summary(self) -> str:
        return f"{self.participant} gave no notice to convert the ETA {self.eta} by its deadline"


class Eta(BaseModel, defer_build=True):
    terms: EtaRegistered
    lapsed: bool = False
    conversions: dict[str, Election | None] = {}
    """The first TCC of each set."""


class Etas(Register):
    follows = (EtaEvent, FixedPriceAwarded, FixedPriceCorrected)

    by_name: dict[str, Eta] = {}

    def fold(self, record: Record[Any]) -> None:
        match event := record.event:
            case EtaRegistered():
                terms = EtaRegistered(**{name: getattr(event, name) for name in EtaRegistered.model_fields})
                eta = self.by_name.setdefault(event.eta, Eta(terms=terms))
                eta.lapsed &= terms.notice_deadline == eta.terms.notice_deadline
                eta.terms = terms
            case ConversionRightLapsed():
                self.by_name[event.eta].lapsed = True
            case FixedPriceAwarded(eta=str(name), follows=None):
                self.by_name[name].conversions[event.tcc] = event.election
            case FixedPriceCorrected() if not event.mw:
                for eta in self.by_name.values():
                    eta.conversions.pop(event.tcc, None)

    def named(self, name: str) -> Eta:
        if name not in self.by_name:
            raise unknown("ETA", name, self.by_name)
        return self.by_name[name]


class RegisterEta(Action):
    """Register an Existing Transmission Agreement. `right` names its Grandfathered TCC or Right, if granted here."""

    action: Literal["register_eta"] = "register_eta"
    eta: Name
    holder: Name
    poi: Name
    pow: Name
    mw: Mw
    end: Day
    notice_deadline: Day | None = None
    winter_mw: Mw | None = None
    table_1a: bool = True
    on_behalf_of: Name | None = None
    transmission_owner: Name | None = None
    right: Name | None = None

    def decide(self, books: Books) -> Iterator[Event]:
        require(self.eta not in books[Etas].by_name, f"there is already an ETA named {self.eta!r}; use amend_eta")
        books[Participants].named(self.holder)
        if self.on_behalf_of:
            require_lse(books, self.holder, self.on_behalf_of)
        if self.transmission_owner:
            books[Participants].named(self.transmission_owner, "transmission_owner")
        poi, pow = books[Points].path(self.poi, self.pow)
        if self.right:
            granted = lots(books, tcc=self.right, kinds=GRANDFATHERED)
            require(granted, f"no Grandfathered TCC or Right is named {self.right!r}")
            last_day = max(lot.end for lot in granted)
            require(last_day <= self.end, f"{self.right} lasts until {last_day}, after its ETA ends")
        given = self.model_dump(exclude={"action", "at", "key", "holder", "poi", "pow"})
        yield EtaRegistered(**given, participant=self.holder, poi=poi, pow=pow)


class AmendEta(Action):
    """Change an ETA as Attachment L did, or its deadline. An earlier `end` terminates its grandfathered right too."""

    action: Literal["amend_eta"] = "amend_eta"
    eta: Name
    poi: Name | None = None
    pow: Name | None = None
    mw: Mw | None = None
    winter_mw: Mw | None = None
    end: Day | None = None
    notice_deadline: Day | None = None
    table_1a: bool | None = None
    reason: Reason

    def decide(self, books: Books) -> Iterator[Event]:
        eta, points = books[Etas].named(self.eta), books[Points]
        old, changes = eta.terms, self.model_dump(exclude={"action", "at", "key", "eta", "reason"}, exclude_none=True)
        require(changes, "give the fields that change")
        require(
            not eta.conversions or changes.keys().isdisjoint(("poi", "pow", "end")),
            f"the ETA {self.eta} has been converted, so its points and its end cannot change",
        )
        poi, pow = points.path(self.poi or points.name(old.poi), self.pow or points.name(old.pow))
        ended = lots(books, tcc=old.right, during=Term(self.end + DAY, date.max)) if old.right and self.end else ()
        terms = dict(old) | changes | {"poi": poi, "pow": pow}
        yield EtaAmended(**terms, reason=self.reason, movements=tuple(lot.reversed() for lot in ended))


def eta_conversion_deadlines(books: Books) -> Iterator[Deadline]:
    for name, eta in books[Etas].by_name.items():
        holder, day = eta.terms.participant, eta.terms.notice_deadline
        if day and eta.terms.table_1a and not (eta.lapsed or eta.conversions):
            effect = partial(iter, [ConversionRightLapsed(eta=name, participant=holder)])
            yield Deadline(day, "notice to convert the ETA", name, "19.2.1.1", holder, None, day + DAY, effect)
