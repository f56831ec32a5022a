"""What an Expander and the ISO may ask about an Expansion."""

from typing import Annotated, Literal

from pydantic import Field

from domain.core.api import ZERO, Action, Day, Input, Mend, Moment, Name, Percent, Reason, Share
from domain.core.values import MAX_MW
from domain.incremental.events import Ground, Stage

MOST_PATHS = 100
MOST_PORTIONS = 3

WholeMw = Annotated[int, Field(ge=0, le=MAX_MW)]
NetworkChoice = Name | dict[Name, Name]


class Published(Input):
    poi: Name
    pow: Name
    summer_mw: WholeMw
    winter_mw: WholeMw


class RequestedPath(Input):
    poi: Name
    pow: Name


class RequestIncremental(Action):
    """Ask for one of up to three estimates, from networks without and with the Expansion, or as `published`."""

    mend = Mend(
        ("reverse", "request_incremental"),
        "Reverse the Expansion's later steps and then this one, and record them again with their own dates.",
    )

    action: Literal["request_incremental"] = "request_incremental"
    expansion: Name
    expander: Name
    before: NetworkChoice | None = None
    after: NetworkChoice | None = None
    paths: Annotated[tuple[RequestedPath, ...], Field(min_length=1, max_length=MOST_PATHS)]
    expected_in_service: Day | None = None
    deliverability_upgrade: bool = False
    published: tuple[Published, ...] = ()


class DenyIncremental(Action):
    """Record the ISO's finding that an Expansion is not eligible for Incremental TCCs."""

    mend = Mend(
        ("reverse", "deny_incremental"),
        "Reverse the Expansion's later steps and then this one, and record them again with their own dates.",
    )

    action: Literal["deny_incremental"] = "deny_incremental"
    expansion: Name
    ground: Ground
    reason: Reason | None = None


class AwardIncremental(Action):
    """Determine an award for the paths of one `estimate`, on its networks or on newer ones, or as `published`."""

    mend = Mend(
        ("reverse", "award_incremental", "accept_incremental", "correct_limit"),
        "Correct its network, and catch up. For any other field, reverse its later steps and then the award, and "
        "record them again with their own dates.",
    )

    action: Literal["award_incremental"] = "award_incremental"
    expansion: Name
    stage: Stage
    in_service: Day
    partial_outages: dict[Name, NetworkChoice] = {}
    estimate: Annotated[int, Field(ge=1)] | None = None
    before: NetworkChoice | None = None
    after: NetworkChoice | None = None
    published: tuple[Published, ...] = ()
    published_partial_outages: dict[Name, tuple[Published, ...]] = {}
    start: Day | None = None
    limit_approved: Day | None = None
    accept_by: Day | None = None
    life_years: Annotated[int, Field(ge=1, le=1000)] | None = None
    shares: dict[Name, Share] = {}
    attachment_n: tuple[Name, ...] | None = None
    generator_units: tuple[tuple[Name, ...], ...] = ()


class Answer(Action):
    party_field = "participant"

    expansion: Name
    stage: Stage | None = None
    participant: Name | None = None


class AcceptIncremental(Answer):
    """Accept a whole award: a final one for 20 to 50 `years`. A late acceptance forfeits the rent until its day."""

    mend = Mend(
        ("reverse", "accept_incremental"),
        "Reverse the Expansion's later steps and then this one, and record them again with their own dates.",
    )

    action: Literal["accept_incremental"] = "accept_incremental"
    years: int | None = None


class RejectIncremental(Answer):
    """Reject a whole award. A share of a System Deliverability Upgrade is then reserved, while it has Headroom."""

    mend = Mend(
        ("reverse", "reject_incremental"),
        "Reverse the Expansion's later steps and then this one, and record them again with their own dates.",
    )

    action: Literal["reject_incremental"] = "reject_incremental"


class TransferHeadroom(Action):
    """A subsequent Developer paid for Headroom. It gets `shares` of the award from holders, and `reserved_share`."""

    mend = Mend(
        ("reverse", "transfer_headroom"),
        "Reverse the Expansion's later steps and then this one, and record them again with their own dates.",
    )

    action: Literal["transfer_headroom"] = "transfer_headroom"
    expansion: Name
    developer: Name
    shares: dict[Name, Share] = {}
    reserved_share: Share = ZERO
    years: int | None = None
    start: Day | None = None
    elects: bool = True
    attachment_n: bool | None = None


class EndHeadroom(Action):
    """The Headroom on a System Deliverability Upgrade has ceased to exist, so its reserved TCCs terminate."""

    mend = Mend(
        ("reverse", "end_headroom"),
        "Reverse the Expansion's later steps and then this one, and record them again with their own dates.",
    )

    action: Literal["end_headroom"] = "end_headroom"
    expansion: Name


class RecordOutage(Action):
    """Record whole hours of an Expansion's outage, up to but excluding `end`. `state` names a partial outage."""

    mend = Mend(("reverse", "record_outage"), "Reverse it, and record the right hours.")

    action: Literal["record_outage"] = "record_outage"
    expansion: Name
    start: Moment
    end: Moment
    state: Name | None = None


class TerminateIncremental(Action):
    """Record an irrevocable notice, received at `at`, that ends all of a holder's TCCs of a final award.

    `portions` are the percents that end on `end` and with the one or two following Capability Periods.
    """

    mend = Mend(
        ("reverse", "terminate_incremental"),
        "Reverse the Expansion's later steps and then this one, and record them again with their own dates.",
    )

    action: Literal["terminate_incremental"] = "terminate_incremental"
    expansion: Name
    holder: Name | None = None
    end: Day | None = None
    portions: Annotated[tuple[Annotated[Percent, Field(gt=0)], ...], Field(max_length=MOST_PORTIONS)] = ()
    prohibited_points: tuple[Name, ...] = ()
    prohibited: tuple[tuple[Name, Name], ...] = ()
