"""What the conversions of ETCNL, RCRRs and AARs into TCCs have in common."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import Any, ClassVar

from domain.auctions.state import Auction
from domain.capacity.steps import Prepare, Step, horizon, in_force
from domain.capacity.timeline import require_before_deadline
from domain.core.books import Books
from domain.core.calendar import DAY, Term, add_months
from domain.core.errors import Refused, require
from domain.core.events import Movement, Record
from domain.core.money import ZERO, tidy
from domain.core.values import Mw
from domain.holdings.kinds import FIXED
from domain.holdings.lots import lots, movements, with_current_points
from domain.network.state import Points

HIGHEST_CAP_PERCENT = Decimal(5)


class Converted(Step):
    still_released: ClassVar[bool] = False
    """The auction also releases the capacity behind it, as ETCNL."""

    tcc: str
    participant: str
    poi: str
    pow: str
    mw: Decimal
    start: date
    end: date
    limit_mw: Decimal
    """The most that could be converted, with the participant's earlier conversions."""

    def terms(self, right: str) -> str:
        what = f"{self.mw} MW of {right} from {self.poi} to {self.pow}"
        return f"{self.participant} converted {what} into {self.tcc}, {self.start} to {self.end}"


def converted_mw(conversions: Iterable[Record[Converted]]) -> Decimal:
    return sum((each.event.mw for each in conversions), ZERO)


def notices(
    books: Books, conversions: Iterable[Record[Converted]], participant: str, path: tuple[str, str]
) -> list[Record[Converted]]:
    current = books[Points].current
    own = (each for each in conversions if each.event.participant == participant)
    return [each for each in own if (current(each.event.poi), current(each.event.pow)) == path]


def cap_percent(auction: Auction) -> Decimal:
    """Where the ISO has posted no Capacity Reservation Cap, the tariff's own ceiling holds (2009 edition, 5.3)."""
    posted = auction.opened.reservation_cap_percent
    return HIGHEST_CAP_PERCENT if posted is None else posted


def six_months(auction: Auction) -> Term:
    start = horizon(auction).start
    return Term(start, add_months(start, 6) - DAY)


def outstanding(books: Books, auction: Auction, term: Term) -> list[Movement]:
    """Every TCC and Grandfathered Right, less the TCCs whose capacity still counts as the auction's ETCNL."""
    conversions = (each.event for each in in_force(books, Converted, auction.name) if each.event.still_released)
    twice = (with_current_points(books[Points], lot.reversed()) for each in conversions for lot in each.movements)
    return [*(each for _, each in movements(books, during=term, kinds=FIXED)), *twice]


def claimed(books: Books, auction: Auction) -> list[Movement]:
    """The outstanding rights and the ETCNL, for as long as the auction sells (2009 edition, 3.0)."""
    term = horizon(auction)
    rights = [*outstanding(books, auction, term), *lots(books, during=term, kinds=("etcnl",))]
    return [each.within(term) for each in rights if each.term.overlap(term)]


class Convert(Prepare):
    mw: Mw

    def require_timely(self, books: Books, auction: Auction) -> None:
        require_before_deadline(books, auction)
        super().require_timely(books, auction)

    def require_within(self, limit_mw: Decimal, earlier: Iterable[Record[Converted]], limit: str) -> None:
        require(self.mw == int(self.mw), f"only whole TCCs come of a conversion, not {self.mw} MW ({self.rule})")
        used_mw = converted_mw(earlier)
        used = f", of which {used_mw} are already converted" if used_mw else ""
        require(self.mw + used_mw <= limit_mw, f"{limit} allows {limit_mw} MW{used}, not {self.mw} ({self.rule})")

    def require_first_notice(self, earlier: Iterable[Record[Converted]], rule: str) -> None:
        for each in earlier:
            raise Refused(
                f"the notice at position {each.position} cannot be modified or revoked, except by the ISO's "
                f"permission: correct_capacity ({rule})"
            )

    def fields(self, lot: Movement, limit_mw: Decimal) -> dict[str, Any]:
        terms = {name: getattr(lot, name) for name in ("tcc", "poi", "pow", "start", "end")}
        return {"auction": self.auction, "participant": lot.owner, "mw": tidy(lot.mw), "limit_mw": limit_mw, **terms}
