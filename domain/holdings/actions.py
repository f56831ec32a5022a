"""The ways in which a right enters the ledger from outside an auction."""

from typing import Literal

from domain.core.api import Action, Day, Hours, Mend, Mw, MwOrZero, Name, Price


class Grant(Action):
    """Record a grandfathered right, ETCNL, an Original Residual TCC, or capacity withheld from Centralized auctions."""

    mend = Mend(
        ("reverse", "grant", "retire"),
        "Reverse it, and grant the right again under the same name. If a final auction or month has used part of "
        "it, retire the rest at a price of 0.",
    )

    action: Literal["grant"] = "grant"
    holder: Name
    kind: Literal["grandfathered_tcc", "grandfathered_right", "etcnl", "original_residual", "withheld"]
    poi: Name
    pow: Name
    mw: Mw
    start: Day
    end: Day
    tcc: Name | None = None
    winter_mw: MwOrZero | None = None
    reducible: bool = False


class RecordHolding(Action):
    """Record a TCC acquired elsewhere, registering its holder and points if they are new.

    `price` is the dollars paid per MW for the whole term. `winter_mw` replaces `mw` in Winter Capability Periods.
    """

    mend = Mend(
        ("reverse", "record_holding", "retire"),
        "Reverse it, and record the holding again. If a final month has used part of it, retire the rest at a "
        "price of 0.",
    )

    action: Literal["record_holding"] = "record_holding"
    holder: Name
    poi: Name
    pow: Name
    mw: MwOrZero
    start: Day
    end: Day
    tcc: Name | None = None
    kind: Name = "acquired"
    hours: Hours = "all"
    winter_mw: MwOrZero | None = None
    price: Price | None = None
