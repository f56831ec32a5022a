"""Reducing requests that would make existing TCCs infeasible (19.2.1.1, 19.2.1.4, 19.2.2.3.2)."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from decimal import Decimal

from domain.auctions.opening import networks_named
from domain.auctions.state import Auctions
from domain.core.books import Books
from domain.core.calendar import DAY, Term
from domain.core.errors import require, require_none
from domain.core.events import Movement
from domain.holdings.kinds import FIXED
from domain.holdings.lots import movements, with_current_points
from domain.network.networks import latest_networks
from domain.network.state import NetworkPoints, Points
from domain.network.study import study_of
from solver.api import Claim, FitCertificate, FitRequest

MOST_NAMED_LIMITS = 10


def networks_for(books: Books, given: str | dict[str, str] | None, auction: str | None = None) -> dict[str, str]:
    """Give the networks to test on, by season. If there was a choice to make, a note says what was chosen."""
    if given:
        return networks_named(books, given)
    loaded = books[NetworkPoints].by_network
    if not loaded:
        books.notes.append("feasibility was not tested, because the ledger has no network")
        return {}
    networks = _default_networks(books, auction)
    if networks and len(loaded) > 1:
        books.notes.append(f"feasibility was tested on {_names(networks)}; give `network` to choose another")
    return networks


def _default_networks(books: Books, auction: str | None) -> dict[str, str]:
    own = books[Auctions].named(auction).opened.networks if auction else {}
    return own or latest_networks(books)


def _names(networks: Mapping[str, str]) -> str:
    return ", ".join(sorted(set(networks.values())))


def fit_request(
    books: Books,
    networks: Mapping[str, str],
    wanted: Sequence[Movement],
    scale: Decimal = Decimal(1),
    kinds: Collection[str] = FIXED,
    also_fixed: Iterable[Movement] = (),
) -> FitRequest:
    """State the wanted lots as a bid curve, beside the outstanding rights of these kinds."""
    points = books[Points]
    term = Term(min(lot.start for lot in wanted), max(lot.end for lot in wanted))
    outstanding = [each.movement for each in movements(books, during=term, kinds=kinds)]
    cuts = [day for lot in wanted for day in (lot.start, lot.end + DAY)]
    dated = study_of(books, networks, [term], [*outstanding, *also_fixed], cuts=cuts)
    claims = []
    for lot in (with_current_points(points, each) for each in wanted):
        for point in lot.path:
            require(
                all(point in network.points for network in dated.study.networks),
                f"feasibility cannot be tested: the network {_names(networks)} has no point {points.name(point)}",
                "missing_data",
            )
        stretches = tuple(index for index, each in enumerate(dated.terms) if lot.term.covers(each))
        claims.append(Claim(lot.poi, lot.pow, float(lot.mw), stretches))
    study = dated.study
    return FitRequest(networks=study.networks, stretches=study.stretches, claims=tuple(claims), scale=float(scale))


def overloaded(books: Books, request: FitRequest, mw: Iterable[Decimal]) -> str:
    """Give the names of the limits that these MW would break, or nothing."""
    limits = books.services.checker().added_overloads(request, tuple(map(float, mw)))
    names = sorted({limit.element for limit in limits})
    return ", ".join(names[:MOST_NAMED_LIMITS])


def overloaded_by(books: Books, networks: Mapping[str, str], lots: Sequence[Movement]) -> str:
    if not networks or not lots:
        return ""
    return overloaded(books, fit_request(books, networks, lots), (lot.mw for lot in lots))


def fitted_mw(
    books: Books, request: FitRequest, wanted: Sequence[Movement]
) -> tuple[list[Decimal], FitCertificate | None]:
    """Give the MW of each wanted lot that fit, and what proves them. A lot that is reduced gets whole MW."""
    answer = books.services.solver().fit(request)
    failed = "the solver's answer fails its check"
    require(len(answer.mw) == len(wanted), f"{failed}: it does not match the requests", "solver_failed")
    fitted = []
    for lot, solved_mw in zip(wanted, answer.mw, strict=True):
        if solved_mw >= float(lot.mw):
            fitted.append(lot.mw)
        else:
            mw = Decimal(max(0, round(solved_mw)))
            fitted.append(mw)
            books.notes.append(f"reduced {lot.tcc} from {lot.mw} MW to {mw} MW, to keep existing TCCs feasible")
    review = books.services.checker().review_fit(request, tuple(map(float, fitted)), answer.certificate)
    require_none((f"{failed}: {fault}" for fault in review.faults), "solver_failed")
    return fitted, answer.certificate
