"""What every check is written with, for the subjects to import from one place."""

# The linters would take these imports for unused ones.
# ruff: noqa: F401
# mypy: implicit-reexport

from ledger.verifier.core.checks import Checklist, End, check, check_in_evidence
from ledger.verifier.core.rulebooks import amended, rulebook_of, todays_rulebook
from ledger.verifier.core.state import Book, Known, State, of_type
from ledger.verifier.core.verdicts import (
    CHECKED,
    Finding,
    Findings,
    Inconsistent,
    Verdict,
    at_event,
    fault,
    given,
    irregular,
    problems,
    proved,
    stated,
    unless,
    unproved,
)
from ledger.verifier.core.writes import unless_undone
