"""Rounding, sharing and printing dollars and MW."""

from collections.abc import Mapping
from decimal import ROUND_HALF_UP, Decimal
from fractions import Fraction
from typing import TypeVar

from ledger.verifier.core.verdicts import Inconsistent

ZERO = Decimal(0)
CENT = Decimal("0.01")

Key = TypeVar("Key")


def cents(amount: Decimal) -> Decimal:
    """Rounded to the cent, half away from zero."""
    return amount.quantize(CENT, ROUND_HALF_UP)


def largest_remainder(units: int, weights: Mapping[Key, Decimal | int]) -> dict[Key, int]:
    """Whole units shared by weight. What is left goes to the largest remainders, and among equals to the first."""
    if not (total := Fraction(sum(weights.values()))):
        raise Inconsistent("the shares add up to nothing")
    exact = {key: units * Fraction(weight) / total for key, weight in weights.items()}
    left = units - sum(map(int, exact.values()))
    rounded_up = set(sorted(exact, key=lambda key: -(exact[key] % 1))[:left])
    return {key: int(share) + (key in rounded_up) for key, share in exact.items()}


def split(amount: Decimal, shares: Mapping[str, Decimal]) -> dict[str, Decimal]:
    """Dollars shared so that no cent appears or vanishes. A sum and its negative split alike."""
    parts = largest_remainder(int(abs(amount) / CENT), dict(sorted(shares.items())))
    return {name: (part * CENT).copy_sign(amount) for name, part in parts.items()}


def plain(number: Decimal) -> str:
    """With no exponent and no trailing zeros."""
    return f"{number.normalize() + 0:f}"


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def dollars(amount: Decimal) -> str:
    size = abs(cents(amount) if amount == cents(amount) else amount.normalize())
    return f"-${size:,f}" if amount < 0 else f"${size:,f}"
