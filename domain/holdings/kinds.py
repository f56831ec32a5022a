"""The kinds of right, and what each can do."""

from typing import Literal, NamedTuple

Channel = Literal["transfer", "direct_sale", "auction"]
ANY: tuple[Channel, ...] = ("transfer", "direct_sale", "auction")


class Kind(NamedTuple):
    """A kind says how a right may be sold, and whether it earns rent and takes up capacity."""

    label: str
    channels: tuple[Channel, ...] = ANY
    """These are the ways in which it may be sold."""
    earns_rent: bool = True
    fixed: bool = True
    """A fixed right takes up capacity in a feasibility test, except in a round that releases it."""
    rule: str = "2009 edition, 7.1"
    """This is the section that limits its sale."""


KINDS = {
    "grandfathered_tcc": Kind("a Grandfathered TCC"),
    "grandfathered_right": Kind("a Grandfathered Right", channels=(), earns_rent=False),
    "etcnl": Kind("ETCNL", ("direct_sale",), earns_rent=False, fixed=False),
    "original_residual": Kind("an Original Residual TCC", ("direct_sale", "auction"), earns_rent=False),
    "withheld": Kind(
        "capacity withheld from Centralized auctions", ("direct_sale",), earns_rent=False, rule="2009 edition, 9.2"
    ),
    "auction": Kind("a TCC bought at auction"),
    "direct_sale": Kind("a TCC bought by Direct Sale"),
    "acquired": Kind("a TCC acquired elsewhere"),
    "etcnl_tcc": Kind("an ETCNL TCC", ("transfer", "auction")),
    "rcrr_tcc": Kind("an RCRR TCC", ("auction",), rule="2009 edition, 6.7"),
    "aar_tcc": Kind("a TCC converted from Auction Allocation Rights"),
    "fixed_price": Kind("a Fixed Price TCC"),
    "incremental": Kind("an Incremental TCC"),
    "incremental_temporary": Kind("a temporary award of Incremental TCCs (19.2.4.8.2)", channels=()),
    "incremental_upgrade": Kind("an Incremental TCC of a System Deliverability Upgrade (19.2.4.11)", channels=()),
}

RENT_EARNING = frozenset(name for name, kind in KINDS.items() if kind.earns_rent)
FIXED = frozenset(name for name, kind in KINDS.items() if kind.fixed)


def kind_once_sold(kind: str) -> str:
    """Capacity that an owner sells directly becomes an ordinary TCC."""
    return kind if kind in RENT_EARNING else "direct_sale"
