"""Exact arithmetic for dollars and MW."""

from collections.abc import Mapping, Sequence
from decimal import ROUND_HALF_EVEN, ROUND_HALF_UP, Context, Decimal, DivisionByZero, InvalidOperation, Overflow
from fractions import Fraction

ZERO = Decimal(0)
CENT = Decimal("0.01")
NO_CENTS = Decimal("0.00")
# Wide enough that no product of admitted inputs is rounded before its line is.
# Every setting is given, because any that is left out would be copied from the caller's `DefaultContext`.
EXACT = Context(100, ROUND_HALF_EVEN, -999_999, 999_999, 1, 0, [], [InvalidOperation, DivisionByZero, Overflow])


def cents(amount: Decimal) -> Decimal:
    """Half away from zero, and never "-0.00"."""
    return amount.quantize(CENT, ROUND_HALF_UP) or NO_CENTS


def tidy(quantity: Decimal) -> Decimal:
    """With no trailing zeros and no exponent."""
    return Decimal(int(quantity)) if quantity == int(quantity) else quantity.normalize(EXACT)


def round_down(mw: Decimal, step_mw: Decimal) -> Decimal:
    return tidy(mw // step_mw * step_mw)


def apportion(units: int, weights: Sequence[int] | Sequence[Fraction]) -> list[int]:
    """Share whole units by largest remainder. Of equal remainders, the earlier wins."""
    total = sum(weights)
    exact = [divmod(units * weight, total) for weight in weights]
    shares = [int(whole) for whole, _ in exact]
    for index in sorted(range(len(exact)), key=lambda index: -exact[index][1])[: units - sum(shares)]:
        shares[index] += 1
    return shares


def split(amount: Decimal, shares: Mapping[str, Decimal]) -> dict[str, Decimal]:
    """Share dollars so that no cent appears or vanishes, and so that a sum and its negative split alike."""
    names, sign = sorted(shares), -1 if amount < 0 else 1
    parts = apportion(int(abs(amount) / CENT), [Fraction(shares[name]) for name in names])
    return {name: sign * part * CENT for name, part in zip(names, parts, strict=True)}


def dollars(amount: Decimal) -> str:
    """For messages: at least cents, and any further digits that matter."""
    shown = cents(amount) if amount == cents(amount) else tidy(amount)
    return f"{'-' if amount < 0 else ''}${abs(shown):,f}"
