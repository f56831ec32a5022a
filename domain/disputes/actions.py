"""What users may ask about disputes, corrections and finality."""

from typing import Annotated, Literal

from pydantic import Field, PositiveInt

from domain.auctions.actions import Engine, RecordRound
from domain.capacity.actions import AllocateAars, AllocateRcrrs, ConvertAars, ConvertEtcnl, ConvertRcrrs, Reduce
from domain.core.api import Action, Day, Input, Mend, Month, Mw, Name, Price, Reason
from domain.disputes.events import Outcome
from domain.network.actions import BranchId

Rating = Annotated[float, Field(ge=0)]
Replacement = Annotated[
    Reduce | ConvertEtcnl | AllocateRcrrs | ConvertRcrrs | AllocateAars | ConvertAars, Field(discriminator="action")
]


class CorrectCapacity(Action):
    """Revoke the reduction, allocation or conversion at `position`, with any `actions` in its place.

    Without `position`, add the `actions`, or with neither, work every step out again. Later steps and cleared rounds
    are redone.
    """

    mend = Mend(("correct_capacity",), "Correct the steps again.")

    action: Literal["correct_capacity"] = "correct_capacity"
    auction: Name
    position: PositiveInt | None = None
    actions: tuple[Replacement, ...] = ()
    reason: Reason
    dispute: Name | None = None


class CorrectBid(Action):
    """Change a bid or offer, or `void` it. A rejected or withdrawn one is reinstated, if it now keeps the rules.

    For an offer or a release, `bidder` is the holder.
    """

    mend = Mend(("correct_bid",), "Correct it again. That also reinstates an order that was voided.")

    action: Literal["correct_bid"] = "correct_bid"
    auction: Name
    round: Name
    bid: Name
    mw: Mw | None = None
    price: Price | None = None
    bidder: Name | None = None
    poi: Name | None = None
    pow: Name | None = None
    start: Day | None = None
    end: Day | None = None
    void: bool = False
    reason: Reason


class GivenAttachment(Input):
    """In a file of actions, the path of the file itself may stand for its name and SHA-256 digest."""

    name: Name
    digest: Annotated[str, Field(pattern="^[0-9a-fA-F]{64}$")]


class OpenDispute(Action):
    """Challenge an auction's awards or a Fixed Price `tcc` within its period, or a `month`'s rent until it is final."""

    mend = Mend(("reverse", "open_dispute"), "Reverse it, which withdraws it, and open the right one.")
    party_field = "participant"

    action: Literal["open_dispute"] = "open_dispute"
    dispute: Name
    auction: Name | None = None
    tcc: Name | None = None
    month: Month | None = None
    participant: Name
    reason: Reason
    details: Reason | None = None
    attachments: tuple[GivenAttachment, ...] = ()


class ResolveDispute(Action):
    """Record a dispute's outcome. Any correction is an action of its own."""

    mend = Mend(("reverse", "resolve_dispute"), "Reverse it, which reopens the dispute, and record the right outcome.")

    action: Literal["resolve_dispute"] = "resolve_dispute"
    dispute: Name
    outcome: Outcome
    reason: Reason
    details: Reason | None = None
    attachments: tuple[GivenAttachment, ...] = ()


_IS_FOR_GOOD = Mend((), "Finality cannot be undone. To end TCCs for days that are not final, use `retire`.")


class FinalizeAuction(Action):
    """Make an auction's awards and charges final, once its dispute period is over and no dispute is open."""

    mend = _IS_FOR_GOOD

    action: Literal["finalize_auction"] = "finalize_auction"
    auction: Name


class FinalizeMonth(Action):
    """Make a settled month final, if it is undisputed and up to date. Its rents then never change."""

    mend = _IS_FOR_GOOD

    action: Literal["finalize_month"] = "finalize_month"
    month: Month


class FinalizeFixedPrice(Action):
    """Make an award and its price final, once its dispute period is over. Repeat it to make a surrender final."""

    mend = _IS_FOR_GOOD

    action: Literal["finalize_fixed_price"] = "finalize_fixed_price"
    tcc: Name


class CorrectLimit(Action):
    """Correct a branch's ratings (0 is no limit) or an interface's limits. Cleared rounds change only when rerun."""

    mend = Mend(("correct_limit",), "Give the right limit.")

    action: Literal["correct_limit"] = "correct_limit"
    network: Name
    branch: BranchId | None = None
    rate_a_mw: Rating | None = None
    rate_c_mw: Rating | None = None
    interface: Name | None = None
    min_mw: float | None = None
    max_mw: float | None = None
    reason: Reason


class Reverse(Action):
    """Undo the event at `position`, such as a sale, a grant or a round's result, or the grant or holding of `tcc`."""

    mend = Mend(
        ("grant", "transfer"),
        "Take the action that was reversed again, such as the grant or the transfer, with its own date.",
    )

    action: Literal["reverse"] = "reverse"
    position: PositiveInt | None = None
    tcc: Name | None = None
    reason: Reason
    dispute: Name | None = None


class LetStand(Action):
    """Leave a stale decision as it is, and say why. Give its `subject`, and perhaps its `kind`, from `report stale`."""

    mend = Mend(("reverse",), "Reverse it. The decision is then stale again.")

    action: Literal["let_stand"] = "let_stand"
    subject: Name
    kind: Name | None = None
    reason: Reason


class CorrectRoundPrices(Action):
    """Set some points' prices by hand, keeping the awards. With several priced periods, `start` names the period."""

    mend = Mend(("correct_round_prices",), "Give the right prices.")

    action: Literal["correct_round_prices"] = "correct_round_prices"
    auction: Name
    round: Name
    prices: dict[Name, Price]
    start: Day | None = None
    reason: Reason
    dispute: Name | None = None


class RerunRound(Action):
    """Clear a round again, and those after it, with the corrections and with the rights as it first saw them."""

    mend = Mend(
        ("correct_bid", "correct_limit", "rerun_round"), "It only follows the inputs. Correct those, and rerun it."
    )

    action: Literal["rerun_round"] = "rerun_round"
    auction: Name
    round: Name
    reason: Reason
    dispute: Name | None = None
    engine: Engine = "highs"


class CorrectRecordedRound(RecordRound):
    """Replace all the prices and awards of a round that was cleared elsewhere."""

    mend = Mend(("correct_recorded_round",), "Give all of the right prices and awards.")

    action: Literal["correct_recorded_round"] = "correct_recorded_round"  # type: ignore[assignment]
    reason: Reason
    dispute: Name | None = None
