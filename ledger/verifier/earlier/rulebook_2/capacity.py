"""An allocation of residual capacity that replaced another was a new decision, made on the rights of its own day."""

from ledger.format.events import ResidualCapacityAllocated
from ledger.verifier.capacity import books
from ledger.verifier.core.checking import State
from ledger.verifier.earlier.rulebook_2 import RULEBOOK_2


@RULEBOOK_2.instead_of(books.original_of)
def a_replacement_stood_alone(state: State, allocation: ResidualCapacityAllocated) -> ResidualCapacityAllocated:
    return allocation
