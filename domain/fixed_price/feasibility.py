"""Reducing requests that would make existing TCCs infeasible (19.2.1.1, 19.2.1.4, 19.2.2.3.2)."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from decimal import Decimal

from domain.auctions.opening import networks_named
from domain.auctions.state import Auctions
from domain.core.books import Books
from domain.core.calendar import DAY, Term
from domain.core.errors import Refused, require
from domain.core.events import Movement
from domain.holdings.kinds import FIXED
from domain.holdings.lots import movements, with_current_points
from domain.network.events import NetworkLoaded
from domain.network.state import NetworkPoints, Points
from domain.network.study import study_of
from solver.api import Claim, FitRequest


def networks_for(books: Books, given: str | dict[str, str] | None, auction: str | None = None) -> dict[str, str]:
    """Those given, or the auction's, or the latest auction's, or the one last loaded. Says so if it had to choose."""
    if given:
        return networks_named(books, given)
    auctions, loaded = books[Auctions].by_name, books[NetworkPoints].by_network
    if not loaded:
        books.notes.append("feasibility was not tested, because the ledger has no network")
        return {}
    candidates = [*([auctions[auction]] if auction else ()), *reversed(auctions.values())]
    networks = next((each.opened.networks for each in candidates if each.opened.networks), None)
    if networks is None and (latest := books.latest(NetworkLoaded)):
        networks = networks_named(books, latest.event.network)
    if networks and len(loaded) > 1:
        names = ", ".join(sorted(set(networks.values())))
        books.notes.append(f"feasibility was tested on {names}; give `network` to choose another")
    return networks or {}


def fit_request(
    books: Books,
    networks: Mapping[str, str],
    wanted: Sequence[Movement],
    scale: Decimal = Decimal(1),
    kinds: Collection[str] = FIXED,
    also_fixed: Iterable[Movement] = (),
) -> FitRequest:
    """The wanted lots as a bid curve, beside the outstanding rights of these kinds."""
    points, term = books[Points], Term(min(lot.start for lot in wanted), max(lot.end for lot in wanted))
    fixed = [*(each for _, each in movements(books, during=term, kinds=kinds)), *also_fixed]
    cuts = [day for lot in wanted for day in (lot.start, lot.end + DAY)]
    dated = study_of(books, networks, [term], fixed, cuts=cuts)
    claims = []
    for lot in (with_current_points(points, each) for each in wanted):
        for point in (lot.poi, lot.pow):
            require(
                all(point in network.points for network in dated.study.networks),
                f"feasibility cannot be tested: the network {', '.join(sorted(set(networks.values())))} "
                f"has no point {points.name(point)}",
            )
        stretches = tuple(index for index, each in enumerate(dated.terms) if lot.term.covers(each))
        claims.append(Claim(lot.poi, lot.pow, float(lot.mw), stretches))
    return FitRequest(**dict(dated.study), claims=tuple(claims), scale=float(scale))


def overloaded(books: Books, request: FitRequest, mw: Iterable[Decimal]) -> str:
    """The names of the limits that these MW would break, or nothing."""
    limits = books.services.checker().added_overloads(request, tuple(map(float, mw)))
    return ", ".join(sorted({limit.element for limit in limits})[:10])


def overloaded_by(books: Books, networks: Mapping[str, str], lots: Sequence[Movement]) -> str:
    if not (networks and lots):
        return ""
    return overloaded(books, fit_request(books, networks, lots), (lot.mw for lot in lots))


def fitted_mw(books: Books, request: FitRequest, wanted: Sequence[Movement]) -> list[Decimal]:
    answer = books.services.solver().fit(request).mw
    require(len(answer) == len(wanted), "the solver's answer fails its check: it does not match the requests")
    fitted = [
        lot.mw if mw >= float(lot.mw) else Decimal(max(0, round(mw))) for lot, mw in zip(wanted, answer, strict=True)
    ]
    if limits := overloaded(books, request, fitted):
        raise Refused(f"the solver's answer fails its check: it overloads {limits}")
    for lot, mw in zip(wanted, fitted, strict=True):
        if mw < lot.mw:
            books.notes.append(f"reduced {lot.tcc} from {lot.mw} MW to {mw} MW, to keep existing TCCs feasible")
    return fitted
