"""The wiring of the domain: which events and actions exist, and what runs, in which order, at each step."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date
from functools import cache

from domain.accounts.actions import RecordCongestionRevenue, RecordPayment
from domain.accounts.events import CongestionRevenueRecorded, NetCongestionRentSettled, PaymentRecorded
from domain.accounts.explain import explain_net_congestion_rent, explain_recorded_payment
from domain.accounts.funding import net_congestion_rent_entries, record_congestion_revenue
from domain.accounts.payments import record_payment
from domain.auctions.actions import (
    Bid,
    ClearRound,
    CloseAuction,
    EndStageTwo,
    Offer,
    OpenAuction,
    RecordPublishedAwards,
    RecordPublishedPrices,
    RecordRound,
    Release,
    WithdrawBid,
)
from domain.auctions.admission import BidRestriction
from domain.auctions.auction import Auction, Round
from domain.auctions.bids import submit_bid, withdraw_bid
from domain.auctions.clearing import clear_round
from domain.auctions.closing import close_auction, revised_award_notices
from domain.auctions.events import (
    AuctionClosed,
    AuctionFinalized,
    AuctionOpened,
    AwardNoticeIssued,
    BidCorrected,
    BidRejected,
    BidSubmitted,
    BidWithdrawn,
    CapacityPaid,
    Order,
    ResidualAllocated,
    RoundAnnounced,
    RoundCleared,
    RoundEntry,
    RoundPlan,
    RoundPriced,
    RoundPublished,
    RoundRecorded,
    RoundRepriced,
    StageTwoEnded,
    StageTwoResumed,
    TccAwarded,
    TccOffered,
    TccReleased,
)
from domain.auctions.explain import (
    explain_award,
    explain_capacity_payment,
    explain_residual,
    explain_result,
)
from domain.auctions.explain_orders import explain_order
from domain.auctions.offers import offer_tccs, release_tccs
from domain.auctions.opening import networks_of_auctions, open_auction
from domain.auctions.published import record_published_awards, record_published_prices
from domain.auctions.recording import record_round
from domain.auctions.released_capacity import ReleasedSet, Shift
from domain.auctions.selling import kind_and_holder_permit_the_sale, nobody_gives_up_mw_twice
from domain.auctions.settling import RoundSettlement, allocate_residual_revenue, award_tccs, pay_for_capacity
from domain.auctions.stage_two import end_stage_two
from domain.auctions.state import Auctions, Credit, Offers
from domain.capacity.aar_rounds import aars_inside_the_scaled_term, charge_aars, etcnl_behind_aars
from domain.capacity.aars import allocate_aars, convert_aars
from domain.capacity.actions import (
    AllocateAars,
    AllocateRcrrs,
    AllocateResidual,
    ConvertAars,
    ConvertEtcnl,
    ConvertRcrrs,
    DenyRight,
    ElectGrandfathered,
    PostTimeline,
    Reduce,
    TerminateAgreement,
)
from domain.capacity.denials import denied_paths, deny_right, nobody_gains_a_denied_right
from domain.capacity.etcnl import convert_etcnl
from domain.capacity.events import (
    AarCharged,
    AarsAllocated,
    AarsConverted,
    AgreementTerminated,
    CapacityReduced,
    CapacityStep,
    CapacityStepReversed,
    ConversionRightsForfeited,
    EtcnlConverted,
    GrandfatheredFormElected,
    RcrrsAllocated,
    RcrrsConverted,
    ResidualCapacityAllocated,
    RightDenied,
    TimelinePosted,
)
from domain.capacity.explain import explain_aar_charge, explain_residual_capacity, explain_step
from domain.capacity.grandfathered import (
    elect_grandfathered,
    no_mw_return_in_a_form_that_has_ended,
    terminate_agreement,
)
from domain.capacity.rcrrs import allocate_rcrrs, convert_rcrrs
from domain.capacity.reduction import reduce, reducible_sets_fit
from domain.capacity.residual import allocate_residual
from domain.capacity.state import Denials
from domain.capacity.timeline import conversion_deadlines, post_timeline
from domain.controls.actions import Approve, Decline, Propose, SetControls
from domain.controls.events import ControlsSet, ProposalApproved, ProposalDeclined, ProposalMade
from domain.controls.explain import explain_proposal
from domain.controls.proposals import approve, decline, propose
from domain.controls.second_approver import set_controls
from domain.controls.state import Controls
from domain.core.actions import Action, Rule
from domain.core.books import Books
from domain.core.deadlines import Deadline, RunDeadlines, run_deadlines
from domain.core.errors import Problem
from domain.core.events import Entry, EntryReversed, Event, FileRecorded, Holding, KeyUsed, Movement, Record
from domain.core.explain import Explainer
from domain.core.history import Register
from domain.core.staleness import CatchUp, Derivation, catch_up
from domain.core.steps import Steps
from domain.disputes.actions import (
    CorrectBid,
    CorrectCapacity,
    CorrectLimit,
    CorrectRecordedRound,
    CorrectRoundPrices,
    FinalizeAuction,
    FinalizeFixedPrice,
    FinalizeMonth,
    OpenDispute,
    RerunRound,
    ResolveDispute,
    Reverse,
)
from domain.disputes.bids import correct_bid
from domain.disputes.capacity import correct_capacity
from domain.disputes.cases import open_dispute, resolve_dispute
from domain.disputes.events import CorrectionNoticeIssued, DisputeOpened, DisputeResolved
from domain.disputes.explain import explain_notice
from domain.disputes.finality import finalize_auction, finalize_fixed_price, finalize_month
from domain.disputes.limits import correct_limit
from domain.disputes.notices import correction_notices
from domain.disputes.reruns import rerun_round
from domain.disputes.reversals import reverse
from domain.disputes.rights_in_reruns import BooksAsFirstSeen
from domain.disputes.rounds import correct_recorded_round, correct_round_prices
from domain.disputes.stale_capacity import prepared_auctions
from domain.disputes.stale_rounds import cleared_auctions
from domain.disputes.state import Disputes
from domain.fixed_price.actions import (
    AmendEta,
    AwardFixedPrice,
    ConvertEta,
    CorrectFixedPrice,
    DeclineExtension,
    ElectTenYears,
    ExtendFixedPrice,
    NominateFixedPrice,
    NoticeToPurchase,
    NoticeToRenew,
    OfferExtension,
    PayFixedPrice,
    ReassignLoad,
    RecordDeflator,
    RefundFixedPrice,
    RegisterEta,
    RenewFixedPrice,
    SetFixedPriceDeadlines,
    SurrenderFixedPrice,
)
from domain.fixed_price.corrections import correct_fixed_price
from domain.fixed_price.defaults import payment_deadlines, surrender_fixed_price
from domain.fixed_price.deflator import record_deflator
from domain.fixed_price.elections import elect_ten_years
from domain.fixed_price.etas import amend_eta, eta_conversion_deadlines, register_eta
from domain.fixed_price.events import (
    ConversionRightLapsed,
    DeflatorRecorded,
    EtaAmended,
    EtaRegistered,
    ExtensionDeclined,
    ExtensionOffered,
    ExtensionRepriced,
    FixedPriceAwarded,
    FixedPriceBilled,
    FixedPriceCorrected,
    FixedPriceDeadlinesSet,
    FixedPriceFinalized,
    FixedPriceNominated,
    FixedPricePaymentReceived,
    FixedPricePaymentRefunded,
    FixedPriceReassigned,
    FixedPriceReinstated,
    FixedPriceSurrendered,
    FixedPriceYearAssumed,
    FixedPriceYearFinalized,
    NominationsAllocated,
    PurchaseIntended,
    RenewalIntended,
    RenewalRightLapsed,
    RenewalRightRestored,
)
from domain.fixed_price.explain import (
    explain_allocation,
    explain_assumption,
    explain_bill,
    explain_payment,
    explain_price,
    explain_reassignment,
    explain_surrender,
)
from domain.fixed_price.extensions import decline_extension, extend_fixed_price, extension_deadlines, offer_extension
from domain.fixed_price.historic import convert_eta
from domain.fixed_price.load_limits import eligibility_notices, renewals_under_notice
from domain.fixed_price.nominations import award_fixed_price, nominate_fixed_price, renew_fixed_price
from domain.fixed_price.notices_of_intent import (
    nomination_deadlines,
    notice_to_purchase,
    notice_to_renew,
    set_fixed_price_deadlines,
)
from domain.fixed_price.payments import only_days_paid_for_are_sold, pay_fixed_price, refund_fixed_price
from domain.fixed_price.reassignment import reassign_load
from domain.fixed_price.renewals import renewal_deadlines
from domain.fixed_price.stale_prices import extension_offers, fixed_prices, fixed_prices_follow_their_rounds
from domain.fixed_price.state import Deflator, Etas, FixedPrices, Offerings
from domain.holdings.actions import Grant, RecordHolding
from domain.holdings.events import HoldingRecorded, RightGranted
from domain.holdings.explain import explain_movements
from domain.holdings.grants import grant, record_holding
from domain.holdings.kinds import Channel
from domain.incremental.acceptance import (
    accept_incremental,
    acceptance_deadlines,
    awards_not_yet_accepted,
    networks_of_accepted_awards,
    reject_incremental,
)
from domain.incremental.actions import (
    AcceptIncremental,
    AwardIncremental,
    DenyIncremental,
    EndHeadroom,
    RecordOutage,
    RejectIncremental,
    RequestIncremental,
    TerminateIncremental,
    TransferHeadroom,
)
from domain.incremental.awards import award_incremental
from domain.incremental.charges import lots_charged_for_outages, outage_entries
from domain.incremental.events import (
    Determination,
    HeadroomEnded,
    HeadroomTransferred,
    IncrementalAccepted,
    IncrementalAssigned,
    IncrementalAwarded,
    IncrementalDenied,
    IncrementalEstimated,
    IncrementalRejected,
    IncrementalTerminated,
    OutageCharged,
    OutageRecorded,
    ReservedTccsActivated,
    ShareChanged,
)
from domain.incremental.explain import explain_determination, explain_outage_charge, explain_share_change
from domain.incremental.headroom import (
    activation_deadlines,
    end_headroom,
    require_reserved_tccs_activated,
    reserved_tccs_coming_back,
    transfer_headroom,
)
from domain.incremental.outages import record_outage
from domain.incremental.requests import deny_incremental, request_incremental
from domain.incremental.state import Expansions
from domain.incremental.termination import prohibited_bid_points, terminate_incremental
from domain.incremental.transfers import several_paths_go_together
from domain.laws.capacity import nothing_is_sold_twice
from domain.laws.commitments import no_price_is_worse_than_the_order, nobody_is_committed_beyond_credit
from domain.laws.revenue import each_round_pays_for_itself
from domain.network.actions import LoadNetwork, RegisterPoint
from domain.network.events import NetworkLoaded, PointRegistered, PointsMerged
from domain.network.networks import NetworkChoice, load_network
from domain.network.points import register_point
from domain.network.state import NetworkPoints, Points
from domain.notices.actions import NotifyOwners, PostNotice
from domain.notices.events import NoticePosted, OwnerNotified
from domain.notices.owners import notify_owners
from domain.notices.posting import post_notice
from domain.participants.actions import EndNda, RecordNda, RegisterParticipant
from domain.participants.agreements import end_nda, record_nda
from domain.participants.events import NdaEnded, NdaRecorded, ParticipantRegistered, ParticipantUpdated
from domain.participants.registration import register_participant
from domain.participants.state import Participants
from domain.settlement.actions import RecordPrices, SettleMonth
from domain.settlement.congestion import Congestion
from domain.settlement.events import DayAheadPricesRecorded, MonthFinalized, MonthSettled, RentSettled
from domain.settlement.explain import explain_rent
from domain.settlement.finality import final_months_keep_their_rents
from domain.settlement.months import rent_entries, settle_month
from domain.settlement.overdue import unrun_deadlines
from domain.settlement.recording import record_prices
from domain.settlement.rents import lots_earning_rent
from domain.settlement.stale_months import settled_months
from domain.settlement.state import Months
from domain.trading.actions import (
    AssignIncremental,
    DirectSale,
    ElectPrimaryHolder,
    Transfer,
    TransferIncremental,
    Unbundle,
)
from domain.trading.elections import elect_primary_holder
from domain.trading.events import DirectSaleMade, PrimaryHolderElected, SecondaryTransferReported, TccUnbundled
from domain.trading.explain import explain_unbundling
from domain.trading.incremental import assign_incremental, transfer_incremental
from domain.trading.sales import direct_sale, no_direct_sale_before_the_transitional_auction, transfer
from domain.trading.unbundling import unbundle


class Rules:
    """A rule reaches these tables as `books.rules`, so a subject never imports the subjects that build on it."""

    # Every type of event that can be stored. A name that has been released stays for good.
    events: tuple[type[Event], ...] = (
        # core
        FileRecorded,
        KeyUsed,
        EntryReversed,
        # participants
        NdaRecorded,
        NdaEnded,
        ParticipantRegistered,
        ParticipantUpdated,
        # network
        NetworkLoaded,
        PointRegistered,
        PointsMerged,
        # holdings
        RightGranted,
        HoldingRecorded,
        # auctions
        AuctionOpened,
        RoundAnnounced,
        BidSubmitted,
        BidRejected,
        TccOffered,
        TccReleased,
        BidWithdrawn,
        BidCorrected,
        RoundCleared,
        RoundRecorded,
        RoundRepriced,
        TccAwarded,
        CapacityPaid,
        ResidualAllocated,
        StageTwoEnded,
        StageTwoResumed,
        AuctionClosed,
        AwardNoticeIssued,
        AuctionFinalized,
        RoundPublished,
        # settlement
        DayAheadPricesRecorded,
        RentSettled,
        MonthSettled,
        MonthFinalized,
        # capacity
        AarCharged,
        AarsAllocated,
        AarsConverted,
        RightDenied,
        EtcnlConverted,
        GrandfatheredFormElected,
        AgreementTerminated,
        RcrrsAllocated,
        RcrrsConverted,
        CapacityReduced,
        ResidualCapacityAllocated,
        CapacityStepReversed,
        TimelinePosted,
        ConversionRightsForfeited,
        # fixed_price
        DeflatorRecorded,
        EtaRegistered,
        EtaAmended,
        ConversionRightLapsed,
        FixedPriceAwarded,
        FixedPriceCorrected,
        FixedPriceFinalized,
        FixedPriceBilled,
        FixedPricePaymentReceived,
        FixedPricePaymentRefunded,
        FixedPriceYearFinalized,
        FixedPriceSurrendered,
        FixedPriceReinstated,
        FixedPriceReassigned,
        FixedPriceYearAssumed,
        RenewalRightLapsed,
        RenewalRightRestored,
        ExtensionOffered,
        ExtensionRepriced,
        ExtensionDeclined,
        FixedPriceDeadlinesSet,
        PurchaseIntended,
        RenewalIntended,
        FixedPriceNominated,
        NominationsAllocated,
        # incremental
        IncrementalEstimated,
        IncrementalDenied,
        IncrementalAwarded,
        IncrementalAccepted,
        IncrementalRejected,
        IncrementalAssigned,
        IncrementalTerminated,
        HeadroomTransferred,
        ReservedTccsActivated,
        HeadroomEnded,
        OutageRecorded,
        OutageCharged,
        # accounts
        PaymentRecorded,
        CongestionRevenueRecorded,
        NetCongestionRentSettled,
        # notices
        OwnerNotified,
        NoticePosted,
        # trading
        DirectSaleMade,
        SecondaryTransferReported,
        PrimaryHolderElected,
        TccUnbundled,
        # disputes
        DisputeOpened,
        DisputeResolved,
        CorrectionNoticeIssued,
        # controls
        ControlsSet,
        ProposalMade,
        ProposalApproved,
        ProposalDeclined,
    )

    # Every action, with the rule that decides it.
    actions: Mapping[type[Action], Rule] = {
        # core
        RunDeadlines: run_deadlines,
        CatchUp: catch_up,
        # participants
        RegisterParticipant: register_participant,
        RecordNda: record_nda,
        EndNda: end_nda,
        # network
        LoadNetwork: load_network,
        RegisterPoint: register_point,
        # holdings
        Grant: grant,
        RecordHolding: record_holding,
        # auctions
        Bid: submit_bid,
        WithdrawBid: withdraw_bid,
        ClearRound: clear_round,
        RecordRound: record_round,
        CloseAuction: close_auction,
        Offer: offer_tccs,
        Release: release_tccs,
        OpenAuction: open_auction,
        RecordPublishedAwards: record_published_awards,
        RecordPublishedPrices: record_published_prices,
        EndStageTwo: end_stage_two,
        # settlement
        SettleMonth: settle_month,
        RecordPrices: record_prices,
        # capacity
        AllocateAars: allocate_aars,
        ConvertAars: convert_aars,
        DenyRight: deny_right,
        ConvertEtcnl: convert_etcnl,
        ElectGrandfathered: elect_grandfathered,
        TerminateAgreement: terminate_agreement,
        AllocateRcrrs: allocate_rcrrs,
        ConvertRcrrs: convert_rcrrs,
        Reduce: reduce,
        AllocateResidual: allocate_residual,
        PostTimeline: post_timeline,
        # fixed_price
        SurrenderFixedPrice: surrender_fixed_price,
        RecordDeflator: record_deflator,
        RegisterEta: register_eta,
        AmendEta: amend_eta,
        OfferExtension: offer_extension,
        ExtendFixedPrice: extend_fixed_price,
        DeclineExtension: decline_extension,
        CorrectFixedPrice: correct_fixed_price,
        ConvertEta: convert_eta,
        ElectTenYears: elect_ten_years,
        NominateFixedPrice: nominate_fixed_price,
        AwardFixedPrice: award_fixed_price,
        RenewFixedPrice: renew_fixed_price,
        SetFixedPriceDeadlines: set_fixed_price_deadlines,
        NoticeToPurchase: notice_to_purchase,
        NoticeToRenew: notice_to_renew,
        PayFixedPrice: pay_fixed_price,
        RefundFixedPrice: refund_fixed_price,
        ReassignLoad: reassign_load,
        # incremental
        AcceptIncremental: accept_incremental,
        RejectIncremental: reject_incremental,
        AwardIncremental: award_incremental,
        TransferHeadroom: transfer_headroom,
        EndHeadroom: end_headroom,
        RecordOutage: record_outage,
        RequestIncremental: request_incremental,
        DenyIncremental: deny_incremental,
        TerminateIncremental: terminate_incremental,
        # accounts
        RecordPayment: record_payment,
        RecordCongestionRevenue: record_congestion_revenue,
        # notices
        NotifyOwners: notify_owners,
        PostNotice: post_notice,
        # trading
        DirectSale: direct_sale,
        Transfer: transfer,
        ElectPrimaryHolder: elect_primary_holder,
        Unbundle: unbundle,
        TransferIncremental: transfer_incremental,
        AssignIncremental: assign_incremental,
        # disputes
        CorrectCapacity: correct_capacity,
        CorrectBid: correct_bid,
        OpenDispute: open_dispute,
        ResolveDispute: resolve_dispute,
        FinalizeAuction: finalize_auction,
        CorrectLimit: correct_limit,
        Reverse: reverse,
        CorrectRoundPrices: correct_round_prices,
        RerunRound: rerun_round,
        CorrectRecordedRound: correct_recorded_round,
        FinalizeFixedPrice: finalize_fixed_price,
        FinalizeMonth: finalize_month,
        # controls
        SetControls: set_controls,
        Propose: propose,
        Approve: approve,
        Decline: decline,
    }

    # Every kind of posting.
    charge_kinds: tuple[str, ...] = (
        "auction_purchase",
        "auction_sale",
        "capacity_payment",
        "auction_residual",
        "aar_charge",
        "congestion_rent",
        "outage_charge",
        "fixed_price_charge",
        "fixed_price_revenue",
        "payment",
        "congestion_revenue",
        "net_congestion_rent",
    )

    # The state that rules decide on, which is snapshotted.
    registers: tuple[type[Register], ...] = (
        Participants,
        Points,
        NetworkPoints,
        Auctions,
        Credit,
        Offers,
        Months,
        Denials,
        Deflator,
        FixedPrices,
        Etas,
        Offerings,
        Expansions,
        Disputes,
        Controls,
    )

    # A bid arrives. Beyond its own rules of eligibility and credit, these can have it rejected.
    bid_restrictions: Steps[[Books, Auction], BidRestriction] = Steps(
        denied_paths,
        prohibited_bid_points,
    )

    # A lot is sold or offered. These say why it may not be sold through that channel.
    sale_restrictions: Steps[[Books, Movement, Channel], str] = Steps(
        only_days_paid_for_are_sold,
        no_direct_sale_before_the_transitional_auction,
        kind_and_holder_permit_the_sale,
        several_paths_go_together,
    )

    # Feasibility is tested. Nobody holds these rights yet, but they are owed, so every test leaves room for them.
    promised_rights: Steps[[Books], Movement] = Steps(
        renewals_under_notice,
        awards_not_yet_accepted,
    )

    # These give the networks that each auction and each accepted Incremental award was tested on.
    network_choices: Steps[[Books], NetworkChoice] = Steps(
        networks_of_auctions,
        networks_of_accepted_awards,
    )

    # A round has been rerun. This gives the books with the rights as it first saw them, and the corrections since.
    books_as_first_seen: Callable[[Books, Auction, Round], Books] = BooksAsFirstSeen

    # A round is to clear. These give the reasons, if any, why it must wait.
    before_clearing: Steps[[Books, Auction, RoundPlan], str] = Steps(
        reducible_sets_fit,
    )

    # It takes its percent of the capacity that the auction releases. These move some MW from one round to another.
    capacity_shifts: Steps[[Books, Auction, RoundPlan, Mapping[Holding, ReleasedSet]], tuple[Holding, Shift]] = Steps(
        etcnl_behind_aars,
    )

    # These flows are held fixed beside the outstanding and the promised rights.
    reserved_flows: Steps[[Books, Auction, RoundPlan], Movement] = Steps(
        aars_inside_the_scaled_term,
        reserved_tccs_coming_back,
    )

    # Then the solver finds the awards and prices, and these steps settle them. The last takes what money is left.
    round_settlement: Steps[[Books, RoundSettlement], RoundEntry] = Steps(
        award_tccs,
        charge_aars,
        pay_for_capacity,
        allocate_residual_revenue,
    )

    # A round's result is corrected, and settled again as above. These then revise what was taken from it.
    after_round_correction: Steps[[Books, Auction], Event] = Steps(
        revised_award_notices,
        fixed_prices_follow_their_rounds,
    )

    # A month is settled. These give the entries that would bring its charges up to date.
    month_entries: Steps[[Books, str, Congestion], Entry] = Steps(
        outage_entries,
        require_reserved_tccs_activated,
        rent_entries,
        net_congestion_rent_entries,
    )

    # A day's prices are corrected. If its month is final, the prices of these lots must stay as they are.
    lots_settled_at_day_ahead_prices: Steps[[Books, date], Movement] = Steps(
        lots_earning_rent,
        lots_charged_for_outages,
    )

    # Time passes. These give every deadline that is ahead, or has passed and not yet taken effect.
    deadlines: Steps[[Books], Deadline] = Steps(
        conversion_deadlines,
        payment_deadlines,
        eta_conversion_deadlines,
        extension_deadlines,
        nomination_deadlines,
        renewal_deadlines,
        acceptance_deadlines,
        activation_deadlines,
    )

    # Any action has moved MW. These give the reasons, if any, why it must be refused after all.
    invariants: Steps[[Books, Sequence[Movement]], str | Problem] = Steps(
        nobody_gains_a_denied_right,
        no_mw_return_in_a_form_that_has_ended,
        nobody_gives_up_mw_twice,
        final_months_keep_their_rents,
    )

    # Last, its events are held to the first three laws, whichever rule decided them.
    laws: Steps[[Books, Sequence[Record[Event]]], Problem] = Steps(
        nothing_is_sold_twice,
        no_price_is_worse_than_the_order,
        nobody_is_committed_beyond_credit,
        each_round_pays_for_itself,
    )

    # An action has recorded events with a reason. If they are a correction, these tell everyone whom it affects.
    after_correction: Steps[[Books, int, str | None], Event] = Steps(
        correction_notices,
    )

    # These values are worked out from other events, and can go stale. Each may rest on those above it.
    derivations: tuple[Derivation, ...] = (
        Derivation("capacity", prepared_auctions, inputs=(NetworkLoaded,), remedy="correct_capacity"),
        Derivation("result", cleared_auctions, inputs=(BidCorrected, NetworkLoaded, RoundPriced), remedy="rerun_round"),
        Derivation(
            "notice", eligibility_notices, inputs=(Entry, RenewalIntended, RenewalRightLapsed), remedy="catch_up"
        ),
        Derivation(
            "price",
            fixed_prices,
            inputs=(DayAheadPricesRecorded, RoundPriced, FixedPriceCorrected, PointsMerged),
            remedy="correct_fixed_price",
        ),
        Derivation("offer", extension_offers, inputs=(RoundPriced,), remedy="catch_up"),
        Derivation("deadline", unrun_deadlines, inputs=(), remedy="run_deadlines"),
        Derivation(
            "rent",
            settled_months,
            inputs=(DayAheadPricesRecorded, Entry, CongestionRevenueRecorded, PointsMerged),
            remedy="settle_month",
        ),
    )

    # What `explain` shows for a class of event, and for its subclasses.
    explanations: Mapping[type[Event], Explainer] = {
        # core
        Entry: explain_movements,
        # auctions
        TccAwarded: explain_award,
        CapacityPaid: explain_capacity_payment,
        ResidualAllocated: explain_residual,
        RoundPriced: explain_result,
        Order: explain_order,
        # settlement
        RentSettled: explain_rent,
        # capacity
        CapacityStep: explain_step,
        AarCharged: explain_aar_charge,
        ResidualCapacityAllocated: explain_residual_capacity,
        # fixed_price
        FixedPriceAwarded: explain_price,
        FixedPriceCorrected: explain_price,
        ExtensionOffered: explain_price,
        FixedPriceBilled: explain_bill,
        FixedPricePaymentReceived: explain_payment,
        FixedPricePaymentRefunded: explain_payment,
        FixedPriceSurrendered: explain_surrender,
        FixedPriceReassigned: explain_reassignment,
        FixedPriceYearAssumed: explain_assumption,
        NominationsAllocated: explain_allocation,
        # incremental
        OutageCharged: explain_outage_charge,
        Determination: explain_determination,
        ShareChanged: explain_share_change,
        # accounts
        PaymentRecorded: explain_recorded_payment,
        NetCongestionRentSettled: explain_net_congestion_rent,
        # trading
        TccUnbundled: explain_unbundling,
        # disputes
        CorrectionNoticeIssued: explain_notice,
        # controls
        ProposalMade: explain_proposal,
    }

    def events_of(self, bases: tuple[type[Event], ...]) -> tuple[type[Event], ...]:
        """Give the stored types of event that are of any of these classes."""
        return _events_of(bases)

    def require_registered(self, event: Event) -> None:
        """An event that these tables do not know is a fault in the program, and must never be stored."""
        name = type(event).__name__
        if event_types().get(name) is not type(event):
            raise TypeError(f"{name} is not in Rules.events, so it could be stored but never read")
        for posting in event.posted():
            if posting.kind not in self.charge_kinds:
                raise TypeError(f"{name} posts {posting.kind!r}, which is not in Rules.charge_kinds")


RULES = Rules()


@cache
def event_types() -> dict[str, type[Event]]:
    """Give the events by their stored names. Stored data never names a module or a class path."""
    return {each.__name__: each for each in sorted(RULES.events, key=lambda each: each.__name__)}


@cache
def action_types() -> dict[str, type[Action]]:
    """Give the actions by the names that users write."""
    named = {each.model_fields["action"].default: each for each in RULES.actions}
    return dict(sorted(named.items()))


@cache
def _events_of(bases: tuple[type[Event], ...]) -> tuple[type[Event], ...]:
    return tuple(each for each in RULES.events if issubclass(each, bases))
