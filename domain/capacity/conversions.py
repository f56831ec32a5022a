"""What the conversions of ETCNL, RCRRs and AARs into TCCs have in common."""

from collections.abc import Iterable, Sequence
from decimal import Decimal

from domain.auctions.auction import Auction
from domain.capacity.events import Converted
from domain.capacity.steps import in_force
from domain.core.api import ZERO, Books, Movement, Record, Refused, Term, require
from domain.core.calendar import months_from
from domain.holdings.kinds import FIXED
from domain.holdings.lots import lots, movements, with_current_points
from domain.network.state import Points

HIGHEST_CAP_PERCENT = Decimal(5)


def cap_percent(auction: Auction) -> Decimal:
    """Where the ISO has posted no Capacity Reservation Cap, the tariff's own ceiling holds (2009 edition, 5.3)."""
    posted = auction.opened.reservation_cap_percent
    return HIGHEST_CAP_PERCENT if posted is None else posted


def six_months(auction: Auction) -> Term:
    return months_from(auction.term.start, 6)


def converted_mw(conversions: Iterable[Record[Converted]]) -> Decimal:
    return sum((each.event.mw for each in conversions), ZERO)


def notices(
    books: Books, conversions: Iterable[Record[Converted]], participant: str, path: tuple[str, str]
) -> list[Record[Converted]]:
    """Give those of the conversions that one participant made on one path."""
    current_path = books[Points].current_path
    own = (each for each in conversions if each.event.participant == participant)
    return [each for each in own if current_path(each.event.poi, each.event.pow) == path]


def outstanding(books: Books, auction: Auction, term: Term) -> list[Movement]:
    """Give every TCC and Grandfathered Right, less the TCCs whose capacity still counts as the auction's ETCNL."""
    rights = [each.movement for each in movements(books, during=term, kinds=FIXED)]
    for conversion in in_force(books, Converted, auction.name):
        if conversion.event.still_released:
            rights += [with_current_points(books[Points], lot.reversed()) for lot in conversion.event.movements]
    return rights


def claimed(books: Books, auction: Auction) -> list[Movement]:
    """Give the outstanding rights and the ETCNL, for as long as the auction sells (2009 edition, 3.0)."""
    term = auction.term
    rights = [*outstanding(books, auction, term), *lots(books, during=term, kinds=("etcnl",))]
    return [each.within(term) for each in rights if each.term.overlap(term)]


def require_within_limit(
    mw: Decimal, earlier: Iterable[Record[Converted]], limit_mw: Decimal, limit_name: str, section: str
) -> None:
    """A conversion is of whole MW, and keeps within its limit together with the earlier ones."""
    require(mw == int(mw), f"only whole TCCs come of a conversion, not {mw} MW ({section})")
    used_mw = converted_mw(earlier)
    used = f", of which {used_mw} are already converted" if used_mw else ""
    require(mw + used_mw <= limit_mw, f"{limit_name} allows {limit_mw} MW{used}, not {mw} ({section})", "over_limit")


def require_first_notice(earlier: Sequence[Record[Converted]], section: str) -> None:
    if earlier:
        raise Refused(
            f"the notice at position {earlier[0].position} cannot be modified or revoked, except by the ISO's "
            f"permission: correct_capacity ({section})",
            code="duplicate",
        )
