"""What the ISO and the owners of rights may ask before an auction."""

from typing import Annotated, Literal

from pydantic import Field

from domain.capacity.events import Form
from domain.core.api import Action, Day, Dollars, Input, Mend, Mw, MwOrZero, Name, Reason, Share


class Prepare(Action):
    """This is one of the steps that prepare an auction's capacity, which `correct_capacity` can take again."""

    mend = Mend(("correct_capacity",), "Revoke the step at its `position`, with any right `actions` in its place.")

    auction: Name


class Reduce(Prepare):
    """Reduce the reducible sets. A second `reduce` follows the conversions, and may `disaggregate` ETCNL to buses."""

    action: Literal["reduce"] = "reduce"
    disaggregate: dict[Name, dict[Name, Mw]] = {}


class Convert(Prepare):
    mw: Mw


class ConvertEtcnl(Convert):
    """Convert whole MW of a set of ETCNL into a six-month TCC. If `holder` is given, it must be that owner's set."""

    party_field = "holder"

    action: Literal["convert_etcnl"] = "convert_etcnl"
    tcc: Name
    holder: Name | None = None


class ZonePair(Input):
    poi: Name
    pow: Name
    interface_revenue: dict[Name, Dollars]
    mw: MwOrZero | None = None


class AllocateRcrrs(Prepare):
    """Find the RCRRs that fit between zone pairs (or give each `mw`), and share them by owners' interface revenue."""

    action: Literal["allocate_rcrrs"] = "allocate_rcrrs"
    pairs: Annotated[tuple[ZonePair, ...], Field(min_length=1, max_length=1000)]


class ConvertRcrrs(Convert):
    """Record an owner's notice to convert whole RCRRs into a six-month RCRR TCC, which only an auction can resell."""

    party_field = "participant"

    action: Literal["convert_rcrrs"] = "convert_rcrrs"
    participant: Name
    poi: Name
    pow: Name


class GivenAar(Input):
    poi: Name
    pow: Name
    mw: MwOrZero


class AllocateAars(Prepare):
    """Define AARs, by the summer test of ETCNL unless `aars` are given, and share them by {zone: {lse: share}}."""

    action: Literal["allocate_aars"] = "allocate_aars"
    load_shares: Annotated[dict[Name, dict[Name, Share]], Field(min_length=1)]
    aars: tuple[GivenAar, ...] | None = None


class ConvertAars(Convert):
    """Convert whole MW of AARs into a one-year TCC, to be charged at the first annual round's price."""

    party_field = "participant"

    action: Literal["convert_aars"] = "convert_aars"
    participant: Name
    poi: Name
    pow: Name


class PostTimeline(Action):
    """Post, or revise, the last day for an auction's conversions and the day on which its bidding starts."""

    mend = Mend(
        ("post_timeline", "correct_capacity"),
        "Post the right one, which reopens forfeited rights. After a round, add a conversion with `correct_capacity`.",
    )

    action: Literal["post_timeline"] = "post_timeline"
    auction: Name
    conversion_deadline: Day
    bidding_starts: Day | None = None


class SharedInterface(Input):
    interface: Name
    poi: Name
    pow: Name
    shares: Annotated[dict[Name, Dollars], Field(min_length=1)]
    summer_mw: MwOrZero | None = None
    winter_mw: MwOrZero | None = None


class AllocateResidual(Action):
    """Allocate what is left of each interface's Operating Study flow (by default, its limit) by the owners' shares.

    With a `reason`, it replaces the allocation of the same name.
    """

    mend = Mend(("allocate_residual", "reverse"), "Allocate again under the same name with a `reason`, or reverse it.")

    action: Literal["allocate_residual"] = "allocate_residual"
    allocation: Name
    network: Name | dict[Name, Name]
    start: Day
    end: Day
    interfaces: Annotated[tuple[SharedInterface, ...], Field(min_length=1, max_length=1000)]
    reason: Reason | None = None


class ElectGrandfathered(Action):
    """Change, once, between Grandfathered Rights and Grandfathered TCCs, from `start` (by default, the day of `at`)."""

    mend = Mend(
        ("reverse", "elect_grandfathered"),
        "Reverse it, which restores the one-time election, and elect again with the right date.",
    )

    party_field = "holder"

    action: Literal["elect_grandfathered"] = "elect_grandfathered"
    holder: Name
    tcc: Name
    kind: Form
    start: Day | None = None


class TerminateAgreement(Action):
    """End a Grandfathered Right or TCC early. After its last day, `end`, auctions sell its capacity."""

    mend = Mend(("reverse", "terminate_agreement"), "Reverse it, and terminate the agreement on the right day.")

    action: Literal["terminate_agreement"] = "terminate_agreement"
    tcc: Name
    end: Day
    reason: Reason


class DenyRight(Action):
    """Deny a participant new rights on a path, to preserve tax-exempt financing. `reverse` lifts the denial."""

    mend = Mend(("reverse", "deny_right"), "Reverse it. `catch_up` then reinstates any bid that it stopped.")

    action: Literal["deny_right"] = "deny_right"
    participant: Name
    poi: Name
    pow: Name
    start: Day | None = None
    end: Day | None = None
    reason: Reason
