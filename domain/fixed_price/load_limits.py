"""The limit that an LSE's load in a zone sets on its Non-Historic Fixed Price TCCs (19.2.2.1.2, 19.2.2.2)."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from domain.auctions.state import Auctions
from domain.core.books import Books
from domain.core.calendar import Term
from domain.core.events import Movement
from domain.core.money import ZERO, round_down
from domain.fixed_price.awarding import wanted_lot
from domain.fixed_price.etas import GRANDFATHERED
from domain.fixed_price.events import RenewalIntended
from domain.fixed_price.state import Etas, FixedPrices, Offering, Offerings
from domain.holdings.lots import lots, most
from domain.network.state import Points


class Held(NamedTuple):
    """These are the most MW into a zone that are held by an LSE, or on its behalf, at any time in a term."""

    historic_mw: Decimal
    """This counts Grandfathered TCCs and Rights, and Historic Fixed Price TCCs."""
    all_mw: Decimal
    """This also counts Non-Historic ones, and those under a notice to renew."""


class Eligibility(NamedTuple):
    mw: Decimal
    limit: str
    """This names the tightest limit."""


def eligibility(
    wanted_mw: Decimal, held: Held, average_load_mw: Decimal, certified_load_mw: Decimal, limit_mw: Decimal | None
) -> Eligibility:
    """An LSE may buy what its load leaves beside its other rights. A request that is cut gets whole MW."""
    room_mw = {
        "its average hourly load (19.2.2.1.2)": average_load_mw - held.all_mw,
        "the load that it certified (19.2.2.1)": certified_load_mw - held.historic_mw,
    }
    if limit_mw is not None:
        room_mw["the ISO's limit (19.2.2.1.2)"] = limit_mw
    tightest = min(room_mw, key=lambda limit: room_mw[limit])
    if wanted_mw <= room_mw[tightest]:
        return Eligibility(wanted_mw, tightest)
    return Eligibility(round_down(max(room_mw[tightest], ZERO), Decimal(1)), tightest)


def held_into(books: Books, lse: str, zone: str, term: Term, renewing: str | None = None) -> Held:
    awards = books[FixedPrices].awards
    # An ETA Agent's rights count for the LSE that it acts for.
    acting_for = {(each.tcc, each.participant): each.on_behalf_of for each in awards.values()}
    for eta in books[Etas].by_name.values():
        if eta.terms.right:
            acting_for[eta.terms.right, eta.terms.participant] = eta.terms.on_behalf_of
    rights = lots(books, during=term, kinds=(*GRANDFATHERED, "fixed_price"))
    for offering in books[Offerings].by_auction.values():
        rights += [lot for lot in _awaiting_renewal(books, offering) if lot.tcc != renewing]
    own = [lot for lot in rights if (acting_for.get((lot.tcc, lot.owner)) or lot.owner) == lse]
    into_zone = [lot for lot in own if load_zone(books[Points], lot.pow) == zone]
    historic = [lot for lot in into_zone if lot.tcc not in awards or awards[lot.tcc].kind != "non_historic"]
    return Held(historic_mw=most(historic, term), all_mw=most(into_zone, term))


def load_zone(points: Points, pow: str) -> str:
    """A point that lies in no zone is taken to be one."""
    return points.zone_of(pow) or points.current(pow)


def renewals_under_notice(books: Books) -> Iterator[Movement]:
    """Until its auction closes, every feasibility test leaves room for a renewal that has not been decided."""
    for name, offering in books[Offerings].by_auction.items():
        if not books[Auctions].named(name).closed_at:
            yield from _awaiting_renewal(books, offering)


def _awaiting_renewal(books: Books, offering: Offering) -> list[Movement]:
    return [intended_lot(books, each.intent) for each in offering.renewals.values() if not each.decided]


def intended_lot(books: Books, intent: RenewalIntended) -> Movement:
    return wanted_lot(books, intent.tcc, intent.participant, (intent.poi, intent.pow), intent.term, intent.mw)
