"""Rights that entered the ledger, or changed hands, outside an auction."""

from datetime import date
from decimal import Decimal

from domain.core.api import INPUT, ZERO, Entry, dollars
from domain.core.events import Remakable


class TitleTaken(Remakable):
    """A buyer became the owner or the Primary Holder of some MW, outside an auction."""

    credit_used: Decimal = ZERO
    """This much of the buyer's credit is in use until the first day of those MW."""
    edition: int = 1
    """In rulebook 1, no such purchase tied up credit."""


class TccIssued(Entry):
    """A right came from elsewhere. The ledger keeps it as given, whether or not it is feasible."""

    made_again_as = INPUT
    reversible = True

    tcc: str
    participant: str
    kind: str
    poi: str
    pow: str
    mw: Decimal
    start: date
    end: date

    def terms(self) -> str:
        return f"{self.mw} MW {self.poi} to {self.pow}, {self.start} to {self.end}, as {self.tcc} ({self.kind})"


class RightGranted(TccIssued):
    winter_mw: Decimal | None = None
    reducible: bool = False

    def summary(self) -> str:
        winter = "" if self.winter_mw is None else f", with {self.winter_mw} MW in winter"
        return f"{self.participant} was granted {self.terms()}{winter}"


class HoldingRecorded(TccIssued):
    winter_mw: Decimal | None = None
    price: Decimal | None = None
    """This is the dollars a MW that were paid elsewhere for the whole term. It is a cost, and never a charge."""

    def summary(self) -> str:
        winter = "" if self.winter_mw is None else f", with {self.winter_mw} MW in winter"
        paid = "" if self.price is None else f", bought at {dollars(self.price)} a MW"
        return f"{self.participant} holds {self.terms()}{winter}{paid}"


class TccUnbundled(Remakable):
    """All that the participant both owns and holds of a TCC became legs."""

    made_again_as = ("unbundling",)

    tcc: str
    participant: str
    route: tuple[str, ...]
    """The route leads from the POI to the POW."""
    legs: tuple[str, ...]
    start: date | None = None

    def summary(self) -> str:
        return f"{self.participant} unbundled {self.tcc} along {', '.join(self.route)}, into {', '.join(self.legs)}"


class TccRetired(Entry):
    """The ISO bought MW back from their owner, and they ended."""

    made_again_as = INPUT
    reversible = True

    tcc: str
    participant: str
    mw: Decimal
    start: date
    end: date
    price: Decimal
    funded_by: dict[str, Decimal] = {}
    reason: str

    def summary(self) -> str:
        what = f"{self.mw} MW of {self.tcc}, {self.start} to {self.end}"
        return f"{self.participant} retired {what}, at {dollars(self.price)} a MW: {self.reason}"
