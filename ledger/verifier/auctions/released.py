"""What a round pays for the capacity that it releases: ETCNL, Original Residual TCCs or withheld capacity."""

from collections.abc import Iterator

from ledger.format.events import CapacityPaid, RoundCleared, RoundRepriced, RoundResult
from ledger.verifier.auctions.awards import round_posting
from ledger.verifier.auctions.books import Auctions, name_of
from ledger.verifier.auctions.capacity_on_sale import CapacityOnSale, counterflows_of
from ledger.verifier.auctions.credit import set_paid_for
from ledger.verifier.auctions.shares import Share, Shares, shares_due
from ledger.verifier.core.checking import State, check, check_in_evidence, of_type
from ledger.verifier.core.quantities import ZERO, Lot, Term, cents, difference, opposite, plain, span
from ledger.verifier.core.verdicts import Findings, fault, given, stated, unless, unproved
from ledger.verifier.network.points import Points


@check
@check_in_evidence
def capacity_payment(paid: CapacityPaid, state: State) -> Findings:
    """Each payment for capacity is its MW times the round's price, less any cut, and goes to the capacity's owner."""
    result, holding = state[Auctions].of(paid)[1].last_result, set_paid_for(paid)
    # A set that does not last through the period is used up unpaid.
    price = state[Auctions].path_price(result, holding.poi, holding.pow, period_paid_for(paid)) if paid.mw else ZERO
    yield from stated(paid, participant=holding.owner, tcc=holding.tcc, price=price)
    if paid.mw or paid.postings:
        details = {"quantity": paid.mw, "price": price, "tcc": holding.tcc, "causes": (paid.result,)}
        yield from round_posting(paid, "capacity_payment", cents(paid.mw * price) - paid.cut, **details)


@check
def capacity_released(result: RoundResult, state: State) -> Findings:
    """Each round paid for its percent of the capacity that it released, and used its share up."""
    _, held = state[Auctions].of(result)
    payments = of_type(state.following, CapacityPaid)
    paid = _shares_paid(state, payments)
    if payments:
        yield from unless(len(paid) == len(payments), f"{name_of(result)} paid twice for one set")
    if held.results and not isinstance(result, RoundCleared):
        # A correction of prices or awards keeps the capacity that the round used.
        earlier = of_type(held.entries, CapacityPaid)
        same_releases = [each.as_release for each in earlier] == [each.as_release for each in payments]
        if same_releases and not list(_differences(paid, _shares_paid(state, earlier))):
            return
        if isinstance(result, RoundRepriced):
            yield fault("a change of prices changed the capacity that was paid for")
    due = shares_due(result, state)
    as_releases = _shares_paid(state, [each for each in payments if each.as_release])
    if isinstance(result, RoundCleared):
        yield from _counterflows(result, state, due, as_releases)
    elif as_releases:
        yield fault("only a round that is cleared here sells capacity as a release")
    for problem in _differences(paid, due):
        yield fault(f"{name_of(result)} {problem}")


def _counterflows(result: RoundCleared, state: State, due: Shares, as_releases: Shares) -> Findings:
    """A set that others rely on is offered as a release. Only the MW that go are due, so this amends `due`."""
    auction, held = state[Auctions].of(result)
    relied_on, step_mw = counterflows_of(result, CapacityOnSale(result, state)) if due else (), auction.opened.mw_step
    offered = {(state[Points].lot(lot).holding, lot.term): lot for lot in result.counterflows}
    for key in [key for key in due if key[0] in relied_on]:
        (holding, period), share = key, due.pop(key)
        whole = Lot(*holding, *period, held.plan.hours, share.mw // step_mw * step_mw)
        lot, sold = offered.pop(key, whole._replace(mw=ZERO)), as_releases.pop(key, None)
        if lot._replace(mw=whole.mw) != whole or lot.mw > whole.mw:
            yield fault(f"{name_of(result)} should offer {whole} as a release")
        elif lot.mw < whole.mw and _would_have_all_gone(result) and lot.mw > (sold.mw if sold else 0):
            yield fault(f"{name_of(result)} kept back MW of {lot.tcc}, although it was not credit that held them")
        elif lot.mw < whole.mw:
            yield unproved(
                f"that credit let {name_of(result)} offer only {lot.mw} MW of {lot.tcc} is taken as recorded"
            )
        if sold:
            due[key] = share._replace(used=[whole._replace(mw=sold.mw)], mw=sold.mw)
    if offered or as_releases:
        yield fault(f"{name_of(result)} keeps back a set that nobody relies on")


def _would_have_all_gone(result: RoundCleared) -> bool:
    """Credit cuts a release to less than it would sell. So if nothing else was cut or rounded, all the rest sells."""
    return len(result.counterflows) == 1 and not result.credit_limited_mw and "unrounded_mw" not in result.certificate


def period_paid_for(paid: CapacityPaid) -> Term:
    """A payment that states no priced period is for the days that it uses up."""
    return Term(paid.start, given(paid.end, "its last day")) if paid.start else span(paid.movements)


def _shares_paid(state: State, payments: list[CapacityPaid]) -> Shares:
    shares = {}
    for paid in payments:
        poi, pow = state[Points].path(holding := set_paid_for(paid))
        used = [state[Points].lot(lot) for lot in opposite(paid.movements)]
        key = holding._replace(poi=poi, pow=pow), period_paid_for(paid)
        shares[key] = Share(used, paid.mw, paid.base_mw, paid.shifted_mw)
    return shares


def _differences(paid: Shares, due: Shares) -> Iterator[str]:
    nothing = Share([], ZERO, ZERO)
    for holding, period in {**paid, **due}:
        one, other = paid.get((holding, period), nothing), due.get((holding, period), nothing)
        if one.mw != other.mw:
            yield f"paid for {plain(one.mw)} MW of {holding.tcc} from {period}, but should pay for {plain(other.mw)}"
        elif difference(one.used, other.used):
            yield f"did not use up just its own share of {holding.tcc}, from {period}"
        elif one[2:] != other[2:]:
            yield f"misstates the MW of {holding.tcc} that its share was taken from"
