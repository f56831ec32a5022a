"""Every check, by the type of event that it judges. Each kind of long-term right has a table of its own."""

from collections.abc import Callable

from ledger.verifier import controls, corrections, deadlines, disputes, editions, notices, registers, reversals
from ledger.verifier.auctions import (
    awards,
    bids,
    clearing,
    closing,
    offers,
    orders,
    plans,
    prices,
    released,
    results,
    room,
    stage_two,
)
from ledger.verifier.books.auctions import RESULTS, ROUND_ENTRIES, Auctions
from ledger.verifier.books.credit import Credit
from ledger.verifier.books.disputes import Disputes
from ledger.verifier.books.entries import Entries, UnknownEvents
from ledger.verifier.books.holdings import Holdings
from ledger.verifier.books.money import Finality, MonthlyCharges
from ledger.verifier.books.networks import Networks
from ledger.verifier.books.orders import Orders
from ledger.verifier.books.participants import Participants
from ledger.verifier.books.points import Points
from ledger.verifier.books.prices import Prices
from ledger.verifier.capacity import table as capacity
from ledger.verifier.capacity.books import CONVERSIONS
from ledger.verifier.events import Event
from ledger.verifier.fixed_price import table as fixed_price
from ledger.verifier.holdings import grants, movements, sales, unbundling
from ledger.verifier.incremental import table as incremental
from ledger.verifier.laws import given_word, self_funding, sold_twice
from ledger.verifier.money import day_ahead, funding, months, postings
from ledger.verifier.state import MOVEMENTS, POSTINGS, UNKNOWN, Book, State
from ledger.verifier.verdicts import Findings

# A check sees an event and the state before it. The first line of its docstring says what it proves.
Check = Callable[[Event, State], Findings]

# The books see each event in this order.
BOOKS: tuple[type[Book], ...] = (
    *(Participants, Points, Networks, Holdings, Entries, Auctions, Orders, Credit, Prices),
    *(MonthlyCharges, Finality, Disputes, UnknownEvents),
    *(orders.OnSale, closing.AwardNotices, sales.PricesPaid, movements.Reversed, notices.PostedNotices),
    *(postings.Accounts, months.Settlement, months.TouchedSinceFinal, sold_twice.LatestNetworks, sold_twice.Reruns),
    *(stage_two.EndedByRule, corrections.Totals, corrections.Untold),
    *(sold_twice.NotUsedUp, funding.Revenue, controls.Controls),
    *(*capacity.BOOKS, *fixed_price.BOOKS, *incremental.BOOKS, deadlines.DeadlineRuns),
)

# These events come from outside, and nobody here decided them. A check may still hold one to its own terms.
INPUTS = {
    *("PaymentRecorded", "CongestionRevenueRecorded"),
    *("KeyUsed", "ControlsSet"),
    *("FileRecorded", "ParticipantRegistered", "ParticipantUpdated", "NdaRecorded", "NdaEnded"),
    *("PointRegistered", "PointsMerged", "NetworkLoaded", "RightGranted", "HoldingRecorded", "DayAheadPricesRecorded"),
    *("EtaRegistered", "DeflatorRecorded", "FixedPriceDeadlinesSet", "OutageRecorded"),
}

# The events that come straight after one of these, and are judged together with it.
FOLLOWED_BY: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(RESULTS, (*ROUND_ENTRIES, "StageTwoEnded", "StageTwoResumed", UNKNOWN)),
    "CorrectionNoticeIssued": ("CorrectionNoticeIssued",),
    "RightDenied": ("BidWithdrawn",),
    "OwnerNotified": ("OwnerNotified",),
    "AuctionClosed": ("AwardNoticeIssued",),
}

_OFFER = (orders.order_record, offers.offer_accepted, offers.offer_title)
_SALE = (sales.sale_moves_its_mw, sales.sale_title, sales.election_with_sale, sales.credit_for_sale)
_RESULT = (
    corrections.correction_in_order,
    *(results.round_in_turn, results.replaced_result, released.capacity_released, awards.round_balances),
    *(sold_twice.round_sells_nothing_twice, self_funding.cuts_to_fund, given_word.awards_within_credit),
)

CHECKS: dict[str, tuple[Check, ...]] = {
    # Every event that moves MW or money, besides the checks of its own type
    MOVEMENTS: (movements.no_holding_below_zero,),
    POSTINGS: (postings.every_posting, postings.final_charges),
    # Inputs, held to their own terms
    "ParticipantRegistered": (registers.registration,),
    "ParticipantUpdated": (registers.registration,),
    "NdaRecorded": (registers.agreement,),
    "NdaEnded": (registers.agreement,),
    "NetworkLoaded": (registers.network_points,),
    "DayAheadPricesRecorded": (day_ahead.day_of_prices,),
    "RightGranted": (grants.right_entered,),
    "HoldingRecorded": (grants.right_entered,),
    "PaymentRecorded": (funding.payment,),
    "CongestionRevenueRecorded": (funding.congestion_revenue,),
    # Sales and elections
    "DirectSaleMade": (*_SALE, sold_twice.entry_sells_nothing_twice),
    "SecondaryTransferReported": _SALE,
    "PrimaryHolderElected": (sales.later_election,),
    "TccUnbundled": (unbundling.unbundling,),
    # Auctions and their orders
    "AuctionOpened": (plans.auction_plan, plans.auction_names),
    "RoundAnnounced": (plans.announced_round,),
    "BidSubmitted": (orders.order_record, bids.bid_accepted, bids.bid_credit),
    "BidRejected": (orders.order_record, bids.bid_rejected),
    "TccOffered": _OFFER,
    "TccReleased": _OFFER,
    "BidWithdrawn": (orders.withdrawal,),
    "BidCorrected": (orders.order_correction,),
    # Rounds
    "RoundCleared": (
        *(clearing.round_cleared, given_word.credit_cuts, room.loading_scales),
        *(*_RESULT, prices.orders_against_prices, self_funding.round_pays_for_itself),
        *(results.bids_in_time, bids.matched_bids_stay_covered, stage_two.stage_two_goes_on),
    ),
    "RoundRecorded": (*_RESULT, results.round_from_elsewhere),
    "RoundPublished": (*_RESULT, results.round_from_elsewhere),
    "RoundRepriced": (*_RESULT, results.round_repriced),
    "TccAwarded": (
        *(awards.entry_of_result, awards.award_charge, awards.award_of_order, awards.award_title),
        given_word.price_within_the_bid,
    ),
    "CapacityPaid": (awards.entry_of_result, released.capacity_payment),
    "ResidualAllocated": (awards.entry_of_result,),
    "StageTwoEnded": (stage_two.stage_two_ended,),
    "StageTwoResumed": (stage_two.stage_two_resumed,),
    # Notices, disputes, corrections and finality
    "AuctionClosed": (closing.auction_closed, closing.notices_at_close),
    "AwardNoticeIssued": (closing.award_notice,),
    "AuctionFinalized": (closing.auction_final,),
    "NoticePosted": (notices.notice_version,),
    "OwnerNotified": (notices.owners_notified,),
    "DisputeOpened": (disputes.dispute_opened,),
    "DisputeResolved": (disputes.dispute_resolved,),
    "EntryReversed": (reversals.reversal, corrections.correction_in_order),
    "CorrectionNoticeIssued": (corrections.correction_notices,),
    # Controls
    "ProposalMade": (controls.proposal_made,),
    "ProposalApproved": (controls.proposal_answered,),
    "ProposalDeclined": (controls.proposal_answered,),
    # Months
    "RentSettled": (months.month_entry,),
    "NetCongestionRentSettled": (funding.net_congestion_rent,),
    "MonthSettled": (months.month_settled, funding.month_funded),
    "MonthFinalized": (months.month_final, funding.month_funded, deadlines.no_rent_on_defaults),
    # What the long-term rights share with the rest
    "CapacityStepReversed": (reversals.reversal,),
    "AarCharged": (awards.entry_of_result,),
    "OutageCharged": (months.month_entry,),
    "ResidualCapacityAllocated": (sold_twice.entry_sells_nothing_twice,),
    **dict.fromkeys(("FixedPriceAwarded", *CONVERSIONS), (sold_twice.entry_sells_nothing_twice,)),
    "IncrementalAccepted": (sold_twice.acceptance_sells_nothing_twice,),
}
for subject in (capacity.CHECKS, fixed_price.CHECKS, incremental.CHECKS, editions.CHECKS, controls.CHECKS):
    CHECKS |= {kind: (*CHECKS.get(kind, ()), *checks) for kind, checks in subject.items()}

# These see the last event, and the state after it.
AT_THE_END: tuple[Check, ...] = (
    controls.approvals_kept_to_their_proposals,
    *(closing.revised_notices, reversals.reversed_results_are_replaced, movements.reversals_leave_nobody_short),
    *(postings.accounts_balance, months.final_months, corrections.everyone_was_told),
    *(*capacity.AT_THE_END, *fixed_price.AT_THE_END, *incremental.AT_THE_END, deadlines.deadlines_run_in_full),
)
