"""Changes of title outside an auction."""

from datetime import date
from decimal import Decimal

from domain.core.api import Hours
from domain.holdings.events import TitleTaken


class SaleReported(TitleTaken):
    """MW changed owner. They changed Primary Holder too, if the buyer elected that and its election did not fail."""

    made_again_as = ("holder",)
    party_fields = ("seller", "buyer")

    seller: str
    buyer: str
    poi: str
    pow: str
    mw: Decimal
    start: date
    end: date
    hours: Hours = "all"
    price: Decimal | None = None
    elected: bool = False
    election_failure: str | None = None

    def terms(self) -> str:
        election = f"; its election failed: {self.election_failure}" if self.election_failure else ""
        role = " as Primary Holder" if self.elected and not election else ""
        what = f"{self.mw} MW {self.poi} to {self.pow}, {self.start} to {self.end}"
        return f"{self.seller} sold {what}, to {self.buyer}{role}{election}"


class DirectSaleMade(SaleReported):
    def summary(self) -> str:
        return f"Direct Sale: {self.terms()}"


class SecondaryTransferReported(SaleReported):
    whole_term: tuple[date, date] | None = None
    """If this is given, it is one lot of a sale of all that the seller had of an Incremental award in that term."""

    def summary(self) -> str:
        return self.terms()


class PrimaryHolderElected(TitleTaken):
    """One that is made again moves no MW if it fails, or if its owner is by then the Primary Holder."""

    made_again_as = ("holder",)

    tcc: str
    participant: str
    start: date | None = None

    def summary(self) -> str:
        if not self.movements:
            return f"{self.participant}'s election to become Primary Holder of {self.tcc} had no effect"
        return f"{self.participant} became Primary Holder of its MW of {self.tcc}"
