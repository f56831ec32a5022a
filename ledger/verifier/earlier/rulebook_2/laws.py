"""Finality looked at only a few kinds of stale result, and at no dispute but its own."""

from ledger.verifier.earlier.rulebook_2 import RULEBOOK_2
from ledger.verifier.laws import up_to_date
from ledger.verifier.settlement import open_months

RULEBOOK_2.tolerates(up_to_date.final_on_current_inputs, up_to_date.final_on_undisputed_decisions)
RULEBOOK_2.tolerates(open_months.final_with_its_revenue)
