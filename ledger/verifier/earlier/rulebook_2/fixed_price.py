"""Fixed Price TCCs: when a surrender counted for a rerun, corrected MW, terminated agreements and load shifts."""

from decimal import Decimal

from ledger.format import events
from ledger.verifier.core.checking import Findings, State, unless
from ledger.verifier.core.quantities import Lot, Term, least, opposite, within
from ledger.verifier.core.rulebooks import todays_rulebook
from ledger.verifier.disputes.rerun_rights import was_lost_before
from ledger.verifier.earlier.rulebook_2 import RULEBOOK_2
from ledger.verifier.fixed_price.books import Contracts, Etas
from ledger.verifier.fixed_price.contracts import Contract
from ledger.verifier.fixed_price.finality import award_finality
from ledger.verifier.fixed_price.historic import days_regained
from ledger.verifier.fixed_price.load_shifts import takes_its_share
from ledger.verifier.fixed_price.offerings import takes_notice_along
from ledger.verifier.fixed_price.prices import Priced, rulebook_of_worksheet
from ledger.verifier.fixed_price.repricing import most_by_hand, price_is_current


@RULEBOOK_2.instead_of(was_lost_before)
def a_surrender_counted_from_its_own_date(
    state: State, entry: events.FixedPriceSurrendered | events.FixedPriceYearAssumed, first: events.Event
) -> bool:
    return entry.at < first.at


@RULEBOOK_2.instead_of(days_regained)
def a_terminated_right_stayed_so(state: State, event: events.EtaAmended, added: Term) -> list[Lot]:
    """An amendment names no rulebook, so one that gives days back may be of a later release."""
    return opposite(within(state[Etas].taken[event.eta], added)) if event.movements else []


@RULEBOOK_2.instead_of(rulebook_of_worksheet)
def a_worksheet_may_be_first_to_name_a_later_one(state: State, priced: Priced) -> int:
    named = priced.worksheet.rulebook if isinstance(priced.worksheet, events.HistoricWorksheet) else 1
    return max(state.rulebook, min(named, todays_rulebook()))


@RULEBOOK_2.instead_of(most_by_hand)
def the_request_was_the_only_limit(correction: events.FixedPriceCorrected, state: State, contract: Contract) -> Decimal:
    return contract.award.made.requested_mw


@RULEBOOK_2.instead_of(award_finality)
def no_stale_price_was_left_to_stand(event: events.FixedPriceFinalized, state: State) -> Findings:
    """Rulebook 1 did not look at the price at all."""
    yield from award_finality(event, state)
    award = state[Contracts].by_tcc[event.tcc].award
    yield from price_is_current(state, award) if event.rulebook == 2 and award.contracts[0].mw else ()


@RULEBOOK_2.instead_of(takes_its_share)
def a_shift_moved_every_day_or_none(
    shift: events.FixedPriceReassigned, state: State, contract: Contract, taken: list[Lot]
) -> Findings:
    term = Term(shift.start, contract.last_day_kept)
    return unless(least(taken, term) == shift.mw, f"its movements do not take {shift.mw} MW from {term}")


@RULEBOOK_2.instead_of(takes_notice_along)
def a_notice_stayed_with_the_old_lse(shift: events.FixedPriceReassigned) -> bool:
    return False
