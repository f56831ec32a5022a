"""The MW that an award is due on its inputs as they have been corrected (19.2.1.1, 19.2.1.4, 19.2.2.2; law 4)."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from ledger.format.events import FixedPriceAwarded, Registration
from ledger.verifier.auctions.credit import Credit
from ledger.verifier.core.checking import Book, Findings, State, given, unless
from ledger.verifier.core.quantities import ZERO, cents
from ledger.verifier.fixed_price.awards import fits
from ledger.verifier.fixed_price.books import Contracts, Etas, highest_mw
from ledger.verifier.fixed_price.contracts import Contract
from ledger.verifier.fixed_price.extensions import most_to_extend
from ledger.verifier.fixed_price.notices import held
from ledger.verifier.fixed_price.offerings import Offerings
from ledger.verifier.network.fits import Fitted
from ledger.verifier.network.points import Points
from ledger.verifier.participants.books import Participants


class CreditAtAward(Book):
    in_use: dict[str, Decimal] = {}
    """By TCC, what its holder had tied up when it was awarded."""

    def see(self, event: FixedPriceAwarded) -> None:
        if registered := self.state[Participants].get(event.participant):
            self.in_use[event.tcc] = registered.credit_limit - self.state[Credit].free(event.participant)


def mw_covered(contract: Contract, registered: Registration, state: State) -> Decimal:
    """The MW of its request that a registration would have let the holder buy (19.2.3, 19.2.3.1)."""
    role = "eta_agent" if contract.on_behalf_of else "lse"
    if role not in registered.roles or not registered.signed_statement:
        return ZERO
    free = max(ZERO, registered.credit_limit - state[CreditAtAward].in_use.get(contract.tcc, ZERO))
    requested_mw = contract.award.requested_mw
    return requested_mw if cents(requested_mw * contract.price) <= free else free // contract.price


def is_nominated(contract: Contract) -> bool:
    return contract.kind == "non_historic" and not contract.award.made.follows


def entitled_mw(contract: Contract, state: State) -> Decimal:
    """The most that the tariff lets it have, before any test of feasibility."""
    made, series, contracts = contract.award.made, contract.series, state[Contracts]
    if is_nominated(contract):
        return max(made.requested_mw, contract.award.requested_mw)
    if made.kind == "extension":
        extends_something = series.terms and series.terms[0].position < made.position
        return most_to_extend(state, series, made.term, made.position) if extends_something else ZERO
    if not made.follows:
        eta = state[Etas].named(made.eta)
        taken_mw = sum(each.mw for each in contracts.conversions(made.eta) if each.position < made.position)
        may_convert = eta.table_1a and made.today <= (eta.notice_deadline or date.max)
        return max(ZERO, highest_mw(eta) - taken_mw) if may_convert else ZERO
    earlier = contracts.followed_by(made)
    limits = [earlier.mw_on(earlier.term.end, made.position)]
    if made.kind == "non_historic":
        offering = state[Offerings].of(given(made.auction, "its auction"))
        notice = offering.renewal(earlier.tcc)
        limits.append(notice.mw)
        if earlier.tcc not in offering.inherited:
            limits.append(notice.average_load_mw - held(notice, state, made)[1])
        if "non_payment" in series.lapses and series.missed:
            late, start = series.missed
            limits += [ZERO] if late.last_day_to_pay(late.year(start)) < made.today else []
    return max(ZERO, min(limits))


def has_mw_due(contract: Contract, mw: Decimal, state: State) -> Findings:
    """These MW are the request, cut to the entitlement and then to what fits beside the rights that came first."""
    made = contract.award.made
    if is_nominated(contract):
        allocation = given(state[Offerings].of(given(made.auction, "its auction")).allocation, "its allocation")
        due_mw = allocation.mw.get(made.tcc, ZERO)
        yield from unless(mw == due_mw, f"{made.tcc} has {mw} MW, but was allocated {due_mw} MW")
        return
    most_mw = min(contract.award.requested_mw, entitled_mw(contract, state))
    verdicts = [list(_is_cut_to_fit(contract, mw, min(most_mw, each), state)) for each in _limits(contract, state)]
    yield from next((each for each in verdicts if all(found.verdict != "fault" for found in each)), verdicts[-1])


def _limits(contract: Contract, state: State) -> Iterator[Decimal]:
    """A corrected registration may mix old and new values, so any that could apply to the award is accepted."""
    made, participants = contract.award.made, state[Participants]
    of_its_lse = participants.corrections_for(made.on_behalf_of, made) if made.on_behalf_of else []
    if any("lse" not in each.roles for each in of_its_lse):
        yield ZERO
    corrected = participants.last_correction_for(made.participant, made)
    if corrected and not participants.changed_since(made.participant, made):
        yield mw_covered(contract, corrected, state)
    elif of_its_lse or participants.corrections_for(made.participant, made):
        yield from (mw_covered(contract, each, state) for each in participants.could_apply_to(made.participant, made))
    else:
        yield contract.award.requested_mw


def _is_cut_to_fit(contract: Contract, mw: Decimal, claimed_mw: Decimal, state: State) -> Findings:
    made = contract.award.made
    if mw > claimed_mw or not made.networks:
        yield from unless(mw == claimed_mw, f"{made.tcc} has {mw} MW, but is due {claimed_mw} MW")
    else:
        claim = Fitted(made.tcc, state[Points].path(made), claimed_mw, mw)
        yield from fits(state, made.networks, made.term, claim, contract.award.first)
