"""Sharing MW in proportion, in whole steps as far as they go."""

from collections.abc import Sequence
from decimal import Decimal

from domain.core.api import round_down, tidy


def prorate(mw: Decimal, weights: Sequence[Decimal], step_mw: Decimal, capped: bool = False) -> list[Decimal]:
    """Leftover steps go by largest remainder, the earlier first. If `capped`, no share exceeds its weight in MW."""
    total = sum(weights)
    exact = [mw * weight / total for weight in weights]
    shares = [round_down(each, step_mw) for each in exact]
    left_mw = mw - sum(shares)
    for index in sorted(range(len(exact)), key=lambda index: shares[index] - exact[index]):
        more_mw = min(left_mw, step_mw, weights[index] - shares[index] if capped else step_mw)
        shares[index] = tidy(shares[index] + more_mw)
        left_mw -= more_mw
    return shares
