"""A refund gave no notice. That of a reversed payment named an empty TCC, and counted none of the other payments."""

from msgspec.structs import replace

from ledger.format.events import CorrectionNoticeIssued, FixedPricePaymentRefunded
from ledger.verifier.core.checking import Findings, State
from ledger.verifier.core.quantities import dollars
from ledger.verifier.core.verdicts import irregular
from ledger.verifier.disputes import notices
from ledger.verifier.earlier.rulebook_2 import RULEBOOK_2


@RULEBOOK_2.instead_of(notices.calls_for_notices)
def refunds_were_not_told(state: State, event: notices.Correcting) -> bool:
    return bool(event.reason) and not isinstance(event, FixedPricePaymentRefunded)


@RULEBOOK_2.instead_of(notices.correction_notices)
def a_payment_was_told_by_itself(first: CorrectionNoticeIssued, state: State) -> Findings:
    if first.subject != "tcc " or len(first.amounts) != 1:
        yield from notices.correction_notices(first, state)
        return
    (told,) = first.amounts
    total = state[notices.Totals].by_kind[first.participant, "account payment", told.kind]
    meant = replace(told, before=told.before + total, after=told.after + total)
    yield from notices.correction_notices(replace(first, subject="account payment", amounts=(meant,)), state)
    if total:
        yield irregular(f"it leaves out {first.participant}'s other payments, which come to {dollars(total)}")
