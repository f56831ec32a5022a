"""How much of each participant's credit is in use (19.9.1.1, 19.9.4)."""

from decimal import Decimal


def credit_for(mw: Decimal, price: Decimal, floor_per_mw: Decimal) -> Decimal:
    """A negative bid offsets nothing."""
    return mw * (price if price > floor_per_mw else floor_per_mw)
