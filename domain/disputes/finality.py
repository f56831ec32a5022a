"""Making an auction, a Fixed Price award or a month final (19.9.6, 19.2.3).

Each waits until neither it nor anything that it rests on is stale or disputed.
"""

from collections.abc import Iterator

from domain.accounts.funding import require_revenue
from domain.auctions.events import AuctionFinalized
from domain.auctions.state import Auctions
from domain.core.action_dates import market_day, time_reached
from domain.core.api import DAY, RULEBOOK, Books, Event, Refused, decides, require
from domain.core.calendar import midnight, month_term
from domain.disputes.actions import FinalizeAuction, FinalizeFixedPrice, FinalizeMonth
from domain.disputes.dispute_periods import auction_period, fixed_price_disputes_until, require_over
from domain.disputes.events import Subject
from domain.disputes.prerequisites import require_nothing_in_the_way
from domain.fixed_price.awards import Award
from domain.fixed_price.billing import settled_years
from domain.fixed_price.events import FixedPriceFinalized
from domain.fixed_price.state import FixedPrices
from domain.settlement.events import MonthFinalized
from domain.settlement.months import unposted
from domain.settlement.state import Months


@decides(FinalizeAuction)
def finalize_auction(action: FinalizeAuction, books: Books) -> Iterator[Event]:
    auction = books[Auctions].named(action.auction)
    require(not auction.final, f"auction {auction.name} is already final", "final")
    way_on = "finalize_auction then, or close_auction again with a reason if the close was dated wrongly"
    require_over(books, auction.name, auction_period(auction).until, "19.9.6", way_on)
    require_nothing_in_the_way(books, Subject("auction", auction.name))
    yield AuctionFinalized(auction=auction.name, edition=RULEBOOK)


@decides(FinalizeFixedPrice)
def finalize_fixed_price(action: FinalizeFixedPrice, books: Books) -> Iterator[Event]:
    register = books[FixedPrices]
    origin = register.origin_of(action.tcc)
    position = books.position
    if not origin.final:
        _require_settled_price(books, origin)
        yield FixedPriceFinalized(tcc=origin.tcc, participant=origin.participant, edition=RULEBOOK)
    elif any(each.surrender for each in register.family(origin)):
        require_nothing_in_the_way(books, Subject("tcc", origin.tcc))
    for award in register.family(origin):
        yield from settled_years(award, surrendered_too=True)
    require(books.position > position, f"{action.tcc} is already final", "final")


def _require_settled_price(books: Books, origin: Award) -> None:
    until = fixed_price_disputes_until(books, origin)
    if until is None:
        problem = f"the dispute period of {origin.tcc} follows the close of auction {origin.auction} (19.2.3)"
        raise Refused(problem, code="too_early")
    require_over(books, origin.tcc, until, "19.2.3", "finalize_fixed_price then")
    if origin.kind == "non_historic" and origin.auction:
        require(
            books[Auctions].named(origin.auction).final,
            f"{origin.tcc} takes its price from auction {origin.auction}, so finalize_auction first (19.2.3)",
            "too_early",
        )
    require_nothing_in_the_way(books, Subject("tcc", origin.tcc))


@decides(FinalizeMonth)
def finalize_month(action: FinalizeMonth, books: Books) -> Iterator[Event]:
    month = action.month
    require(month not in books[Months].final, f"{month} is already final", "final")
    today = max(books.now, time_reached(books, month)).date()
    problem = f"{month} cannot be final before it has ended, and today is {today}: finalize_month then"
    require(month_term(month).end < today, problem, "too_early")
    require(month in books[Months].settled, f"{month} has not been settled: run settle_month first", "wrong_state")
    require_revenue(books, month)
    require_nothing_in_the_way(_once_it_has_ended(books, month), Subject("month", month))
    # A final month never changes, so the whole of it is worked out once more, whatever its inputs say.
    problem = f"{month} cannot be final while its rent is stale: settle_month first"
    require(not unposted(books, month), problem, "stale")
    yield MonthFinalized(month=month, edition=RULEBOOK)


def _once_it_has_ended(books: Books, month: str) -> Books:
    """An early `at` does not hide a cure period that ran out during the month."""
    ended = min(midnight(month_term(month).end + DAY), books.now)
    later = books.as_of(books.position)
    later.at = max(midnight(market_day(books)), ended)
    return later
