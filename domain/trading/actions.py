"""What holders may do with their TCCs outside an auction."""

from typing import Annotated, Literal

from pydantic import Field

from domain.core.api import Action, Day, Dollars, Hours, Mend, Mw, Name, Price, Reason
from domain.incremental.actions import WholeMw


class Sale(Action):
    """These are the terms of a sale outside an auction. Those not given come from the seller's oldest TCC."""

    party_field = "seller"

    seller: Name
    buyer: Name
    poi: Name
    pow: Name
    mw: Mw
    start: Day | None = None
    end: Day | None = None
    hours: Hours | None = None
    tcc: Name | None = None
    price: Price | None = None
    primary_holder: bool = False


class DirectSale(Sale):
    """A Transmission Owner sells directly. `primary_holder` is the buyer's election; `price` is per MW."""

    mend = Mend(("reverse", "direct_sale"), "Reverse it, after any resale, and report it again with its own date.")

    action: Literal["direct_sale"] = "direct_sale"


class Transfer(Sale):
    """Report a sale in the secondary market. `primary_holder` is the buyer's election; `price` is per MW."""

    mend = Mend(("reverse", "transfer"), "Reverse it, after any resale, and report it again with its own date.")

    action: Literal["transfer"] = "transfer"


class ElectPrimaryHolder(Action):
    """An owner takes over as Primary Holder after its purchase, from `start` (by default, the day of `at`)."""

    mend = Mend(("reverse", "elect_primary_holder"), "Reverse it, and elect again with the right date.")

    party_field = "owner"

    action: Literal["elect_primary_holder"] = "elect_primary_holder"
    owner: Name
    tcc: Name
    start: Day | None = None


class Unbundle(Action):
    """Replace a TCC by legs through `via` (by default, the zones of its ends), from `start` or the day of `at`."""

    mend = Mend(("reverse", "unbundle"), "Reverse it, after any sale of a leg, and unbundle again.")

    party_field = "holder"

    action: Literal["unbundle"] = "unbundle"
    holder: Name
    tcc: Name
    via: Annotated[tuple[Name, ...], Field(min_length=1, max_length=100)] | None = None
    start: Day | None = None


class Retire(Action):
    """End `mw` of a right from `start` (by default, the day of `at`). `funded_by` pay its holder `price` a MW."""

    mend = Mend(("reverse", "retire"), "Reverse it, and retire the right MW.")

    action: Literal["retire"] = "retire"
    holder: Name
    tcc: Name
    mw: Mw
    start: Day | None = None
    end: Day | None = None
    price: Price
    funded_by: dict[Name, Dollars] = {}
    reason: Reason


class TransferIncremental(Action):
    """Report a secondary-market sale of every path of a final award. The Expander still pays the outage charges."""

    mend = Mend(
        ("reverse", "transfer_incremental"),
        "Reverse any one of its reports, which undoes them all, and report it again.",
    )

    party_field = "seller"

    action: Literal["transfer_incremental"] = "transfer_incremental"
    expansion: Name
    seller: Name
    buyer: Name
    start: Day | None = None
    end: Day | None = None
    price: Price | None = None
    primary_holder: bool = False


class AssignIncremental(Action):
    """Assign a final award for good, with its outage charges and its option to terminate. `mw` assigns a part."""

    mend = Mend(
        ("reverse", "assign_incremental"),
        "Reverse the Expansion's later steps and then this one, and record them again with their own dates.",
    )

    action: Literal["assign_incremental"] = "assign_incremental"
    expansion: Name
    seller: Name
    buyer: Name
    start: Day | None = None
    mw: WholeMw | None = None
    winter_mw: WholeMw | None = None
    tcc: Name | None = None
    price: Price | None = None
    attachment_n: bool | None = None
