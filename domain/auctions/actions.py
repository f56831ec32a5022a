"""What the ISO, bidders and holders may ask of an auction."""

from decimal import Decimal
from typing import Annotated, Literal

from pydantic import Field, PositiveInt

from domain.auctions.events import AuctionKind, BidMasking, Side
from domain.core.api import ZERO, Action, Day, Dollars, Hours, Input, Mend, Mw, Name, Percent, Price, Reason

Engine = Literal["highs", "cvxpy"]


class BidTerms(Input):
    """These are the terms of a bid to buy, as first submitted or as corrected."""

    bidder: Name
    poi: Name
    pow: Name
    mw: Mw
    price: Price
    bid: Name | None = None
    start: Day | None = None
    end: Day | None = None


class Bid(BidTerms, Action):
    """Bid to buy. `price` is the most to pay per MW for the whole term, and may be negative.

    A round sells one class of hours. If `hours` is given, it must be that class.
    """

    mend = Mend(
        ("correct_bid", "withdraw_bid", "bid"),
        "Correct it, or `void` it. In an open round, it may also be withdrawn and made again.",
    )
    party_field = "bidder"

    action: Literal["bid"] = "bid"
    auction: Name
    round: Name
    hours: Hours | None = None


class WithdrawBid(Action):
    """Withdraw a bid, offer or release before its round clears. If `bidder` is given, it must be that party's."""

    mend = Mend(("correct_bid",), "Name the order with a `reason`, which reinstates it.")
    party_field = "bidder"

    action: Literal["withdraw_bid"] = "withdraw_bid"
    auction: Name
    round: Name
    bid: Name
    bidder: Name | None = None


class ClearRound(Action):
    """Clear a round. `engine: cvxpy` solves the same model through its readable statement, more slowly."""

    mend = Mend(
        ("reverse", "bid", "correct_bid", "rerun_round"),
        "Reverse its result, which reopens the round. Or reinstate a late bid with `correct_bid`, and rerun it.",
    )

    action: Literal["clear_round"] = "clear_round"
    auction: Name
    round: Name
    engine: Engine = "highs"


class GivenAward(Input):
    participant: Name
    poi: Name
    pow: Name
    mw: Mw
    side: Side = "buy"
    start: Day | None = None
    end: Day | None = None
    tcc: Name | None = None


class GivenPeriod(Input):
    start: Day
    end: Day
    prices: dict[Name, Price]


class RecordRound(Action):
    """Record a round cleared elsewhere, as given. With several priced periods, give `periods` instead of `prices`."""

    mend = Mend(
        ("correct_recorded_round", "reverse"), "Give all of the right prices and awards, or reverse its result."
    )

    action: Literal["record_round"] = "record_round"
    auction: Name
    round: Name
    prices: dict[Name, Price] | None = None
    periods: tuple[GivenPeriod, ...] = ()
    awards: tuple[GivenAward, ...] = ()


class CloseAuction(Action):
    """Issue award notices. Disputes may open for the auction's `dispute_days`, until the same time of day.

    With a `reason`, this gives a closed auction the right date, and its dispute period runs from then.
    """

    mend = Mend(
        ("close_auction", "reverse", "end_stage_two"),
        "Close it again with the right `at` and a `reason`, or reverse it and resume Stage 2.",
    )

    action: Literal["close_auction"] = "close_auction"
    auction: Name
    reason: Reason | None = None


class Sell(Action):
    """These are the terms that an offer and a release have in common.

    With a `reason`, the ISO records one that was left out of a round that has cleared.
    """

    party_field = "holder"
    operator_fields = ("reason",)

    auction: Name
    holder: Name
    poi: Name
    pow: Name
    mw: Mw
    tcc: Name | None = None
    bid: Name | None = None
    start: Day | None = None
    end: Day | None = None
    reason: Reason | None = None


class Offer(Sell):
    """Offer TCCs in one round, at no less than the reserve `price`."""

    mend = Mend(
        ("correct_bid", "withdraw_bid", "offer"),
        "Correct it, or `void` it. If it was left out of a round that has cleared, give it with a `reason`.",
    )

    action: Literal["offer"] = "offer"
    round: Name
    price: Price


class Release(Sell):
    """Offer TCCs at any price: in one round, or spread by percent over the Stage 1 rounds whose term they cover."""

    mend = Mend(
        ("correct_bid", "withdraw_bid", "release"),
        "Correct it, or `void` it. If it was left out of a round that has cleared, give it with a `reason`.",
    )

    action: Literal["release"] = "release"
    round: Name | None = None


class PlannedRound(Input):
    round: Name
    start: Day
    end: Day
    percent: Percent | None = None
    stage: Annotated[int, Field(ge=1, le=2)] = 1
    hours: Hours = "all"


class OpenAuction(Action):
    """Open an auction. `network` is a name, or {summer, winter} with others for single months such as 2017-12."""

    mend = Mend(
        ("amend_auction", "reverse", "open_auction", "bid", "clear_round"),
        "Amend its network or shares. Otherwise reverse any result, `cancel` it, and hold it under a new name.",
    )

    action: Literal["open_auction"] = "open_auction"
    auction: Name
    kind: AuctionKind
    rounds: Annotated[tuple[PlannedRound, ...], Field(min_length=1, max_length=500)]
    network: Name | dict[Name, Name] | None = None
    owners_consent: bool = False
    revenue_shares: dict[Name, Dollars] = {}
    prohibited: tuple[tuple[Name, Name], ...] = ()
    mw_step: Annotated[Mw, Field(ge=Decimal("0.001"))] = Decimal(1)
    dispute_days: Annotated[int, Field(ge=0, le=3650)] = 5
    reservation_cap_percent: Percent | None = None
    credit_floor_per_mw: Dollars = ZERO
    fixed_price_percent: Percent = ZERO
    fixed_price_after: Name | None = None
    bid_masking: BidMasking = "three_months"


class AmendAuction(Action):
    """Give an auction a new `network`, correct its `revenue_shares`, or `cancel` it before any round has cleared.

    The network serves the rounds that have not cleared. With `round`, it also corrects that round and the later ones.
    """

    mend = Mend(("amend_auction", "open_auction"), "Amend it again. In place of a cancelled auction, open another.")

    action: Literal["amend_auction"] = "amend_auction"
    auction: Name
    network: Name | dict[Name, Name] | None = None
    round: Name | None = None
    revenue_shares: dict[Name, Dollars] | None = None
    cancel: bool = False
    reason: Reason


class Publication(Action):
    """This is one report that the ISO published for a round held elsewhere."""

    auction: Name
    kind: Literal["centralized", "reconfiguration", "balance_of_period"]
    round: Name
    version: PositiveInt = 1
    source: Name
    digest: Name
    correct: Reason | None = None
    posted_on: Day | None = None


class PublishedPoint(Input):
    name: Name | None = None
    ptid: Name | None = None
    zone: Name | None = None


class PublishedAward(Input):
    poi: PublishedPoint
    pow: PublishedPoint
    side: Side = "buy"
    start: Day
    end: Day
    mw: Mw
    price: Price


class PublishedPrice(Input):
    point: PublishedPoint
    start: Day
    end: Day
    price: Price


class RecordPublishedAwards(Publication):
    """Record a holder's awards at their published prices (what `import awards` does). A later version corrects them."""

    mend = Mend(("record_published_awards",), "Record the right report, with a later `version` or with `correct`.")

    action: Literal["record_published_awards"] = "record_published_awards"
    holder: Name
    awards: Annotated[tuple[PublishedAward, ...], Field(min_length=1)]


class RecordPublishedPrices(Publication):
    """Record a round's published nodal prices (what `import nodal-prices` does). A later version corrects them."""

    mend = Mend(("record_published_prices",), "Record the right report, with a later `version` or with `correct`.")

    action: Literal["record_published_prices"] = "record_published_prices"
    prices: Annotated[tuple[PublishedPrice, ...], Field(min_length=1)]


class EndStageTwo(Action):
    """The ISO ends a sub-auction's Stage 2 by its own criteria, before `round`. With `resume`, it takes that back."""

    mend = Mend(("end_stage_two",), "Give it again with `resume`, before the auction closes.")

    action: Literal["end_stage_two"] = "end_stage_two"
    auction: Name
    round: Name
    resume: bool = False
    reason: Reason
