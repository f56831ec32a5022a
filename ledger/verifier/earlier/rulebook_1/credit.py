"""Credit: each purchase in an auction counted by itself, and a purchase outside an auction did not count."""

from decimal import Decimal

from ledger.format.events import Sale, TccAwarded
from ledger.verifier.auctions import credit
from ledger.verifier.auctions.credit import Credit, InUse, RoundEnd, TitleTaken
from ledger.verifier.core.arithmetic import ZERO
from ledger.verifier.core.checking import Book, Findings, State, problems, stated
from ledger.verifier.earlier.rulebook_1 import RULEBOOK_1
from ledger.verifier.participants.books import Participants
from ledger.verifier.trading import sales


class Purchases(Book):
    in_evidence = "with_gaps"
    in_use: InUse = InUse()

    def see(self, event: TccAwarded | RoundEnd) -> None:
        if not isinstance(event, TccAwarded):
            self.in_use.release(event)
        elif event.side == "buy":
            self.in_use.add(event, event.participant, max(ZERO, event.mw * event.price))


@RULEBOOK_1.instead_of(credit.used_by_results)
def sales_offset_nothing(state: State) -> InUse:
    return state[Purchases].in_use


@RULEBOOK_1.instead_of(sales.credit_for_sale)
def a_sale_used_no_credit(sale: Sale, state: State) -> Findings:
    yield from problems(stated(sale, credit_used=ZERO))


@RULEBOOK_1.instead_of(sales.credit_for_title)
def an_election_used_no_credit(event: TitleTaken, value: Decimal) -> Decimal:
    return ZERO


@RULEBOOK_1.instead_of(sales.value_tested)
def each_report_was_tested_alone(sale: Sale) -> Decimal:
    return sale.mw * (sale.price or ZERO)


@RULEBOOK_1.instead_of(sales.is_eligible)
def an_overdrawn_buyer_was_never_eligible(state: State, buyer: str, value: Decimal) -> bool:
    return state[Participants].has_signed(buyer) and value <= state[Credit].free(buyer)
