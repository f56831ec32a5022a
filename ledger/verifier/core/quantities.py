"""Dollars, days and MW, for the subjects to import from one place."""

# The linters would take these imports for unused ones.
# ruff: noqa: F401
# mypy: implicit-reexport

from ledger.format.lots import Holding, Lot
from ledger.format.terms import DAY, EASTERN, Term
from ledger.verifier.core.arithmetic import ZERO, cents, counted, dollars, largest_remainder, plain, split
from ledger.verifier.core.calendar import (
    CLASSES,
    HOUR,
    add_months,
    capability_period,
    class_of,
    days_later,
    hours_of,
    month_of,
    month_term,
    season,
    share_hours,
    years_from,
)
from ledger.verifier.core.lots import by_holding, difference, least, levels, most, net, opposite, span, within
