"""Reducing requests that would make existing TCCs infeasible (19.2.1.1, 19.2.1.4, 19.2.2.3.2)."""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal

from domain.core.api import Books, BooksAsFirstSeen, Movement, span_of
from domain.holdings.kinds import FIXED
from domain.holdings.legs import on_networks
from domain.holdings.lots import movements, with_current_points
from domain.network.choice import networks_for
from domain.network.feasibility import claims_beside, fit
from domain.network.state import NetworkPoints, Points
from solver.api import FitCertificate


def networks_with_note(books: Books, given: str | dict[str, str] | None, auction: str | None) -> dict[str, str]:
    """Give the networks to test on. If there were none, or there was a choice to make, a note says so."""
    networks = networks_for(books, given or None, auction)
    if not networks:
        books.notes.append("feasibility was not tested, because the ledger has no network")
    elif not given and len(books[NetworkPoints].by_network) > 1:
        names = ", ".join(sorted(set(networks.values())))
        books.notes.append(f"feasibility was tested on {names}; give `network` to choose another")
    return networks


def outstanding_beside(books: Books, wanted: Sequence[Movement]) -> list[Movement]:
    return [each.movement for each in movements(books, during=span_of(lot.term for lot in wanted), kinds=FIXED)]


def fitted_mw(
    books: Books,
    networks: Mapping[str, str],
    wanted: Sequence[Movement],
    scale: Decimal = Decimal(1),
    also_fixed: Iterable[Movement] = (),
) -> tuple[list[Decimal], FitCertificate | None]:
    """Give the MW of each wanted lot that fit, and what proves them. A lot that is reduced gets whole MW."""

    def whole_if_reduced(index: int, mw: float) -> Decimal:
        return wanted[index].mw if mw >= float(wanted[index].mw) else Decimal(max(0, round(mw)))

    lots = [with_current_points(books[Points], each) for each in wanted]
    fixed = [*outstanding_beside(books, lots), *also_fixed]
    if isinstance(books, BooksAsFirstSeen):
        # A right at an unknown point refuses a new award, but must not keep an old one from being worked out again.
        fixed = on_networks(books, networks, fixed)
    dated, claims = claims_beside(books, networks, fixed, lots)
    fitted, answer = fit(books, "Fixed Price TCCs", dated.study, claims, whole_if_reduced, scale=float(scale))
    return fitted, answer.certificate


def note_reduction(books: Books, wanted: Movement, mw: Decimal) -> None:
    if mw < wanted.mw:
        books.notes.append(f"reduced {wanted.tcc} from {wanted.mw} MW to {mw} MW, to keep existing TCCs feasible")
