"""The parts of each type of event, and whom each part is for. Whatever is not listed here is closed.

A row names its parts in order, each by its circle and its fields. Its time and `edition` go with the first.
A dotted name picks one field out of an object, or out of each object in a list.
Movements and postings are not listed, because each participant sees those that are its own.

Signed trees commit to these parts. So once a row is released, its parts keep their order and their fields.
A part may change its circle, and a new field may join a part or `staff`.
"""

from typing import Literal

Circle = Literal[
    "announced",  # Everyone sees it, and the service lists it in every participant's log.
    "posted",  # Everyone sees it. The service gives it in a report, such as `awards`.
    "after_close",  # Everyone sees it once its auction has closed (2000 edition, 9.1).
    "masked",  # Its bidder sees it at once, and everyone does when the bid is posted (19.9.2).
    "network",  # It is for participants under the non-disclosure agreement (19.9.8.3).
    "own",  # It is for those whom the event names as participant, counterparty, seller or buyer.
    "buyer",  # It is for the buyer alone, who may be named as the counterparty.
    "each_bidder",  # The field maps bids to values, and each entry is a part for that bid's bidder.
    "staff",  # No evidence and no receipt can open it.
]
Row = dict[Circle, str]

_PATH = "poi pow mw start end"
_ORDER = f"auction round {_PATH} price after_clearing"
_WITHDRAWAL = "auction round bid participant credit_freed reason"
_RESULT = "auction round prices award_count"
_ROUND_ENTRY = "auction round result participant"
_REGISTRATION = "participant pseudonym name roles credit_limit signed_statement"
_CONVERSION = f"auction participant tcc {_PATH}"
_ETA = "eta participant poi pow mw winter_mw end notice_deadline table_1a right"
_INTENT = "auction participant zone mw start end average_load_mw certified_load_mw held_mw"
_SALE: Row = {"posted": f"seller buyer {_PATH} hours price", "own": "elected", "buyer": "election_failure credit_used"}
_REVERSAL: Row = {"posted": "reverses", "own": "auction round tcc participant counterparty", "staff": "reason"}

POLICY: dict[str, Row] = {
    # The ledger itself
    "FileRecorded": {"staff": "name digest first_position replaces"},
    "KeyUsed": {"staff": "action"},
    "EntryReversed": _REVERSAL,
    # Participants
    "ParticipantRegistered": {"own": _REGISTRATION},
    "ParticipantUpdated": {"own": _REGISTRATION},
    "NdaRecorded": {"own": "participant reference"},
    "NdaEnded": {"own": "participant reason"},
    # The network
    "PointRegistered": {"announced": "point name ptid zone"},
    "PointsMerged": {"announced": "point into"},
    "NetworkLoaded": {"network": "network model labels", "staff": "reason"},
    # Auctions
    "AuctionOpened": {
        "announced": "auction kind prohibited mw_step dispute_days credit_floor_per_mw bid_masking "
        "rounds.round rounds.start rounds.end rounds.stage rounds.hours",
        "after_close": "rounds.percent fixed_price_percent fixed_price_after reservation_cap_percent",
        "network": "networks",
        "staff": "owners_consent revenue_shares",
    },
    "RoundAnnounced": {
        "posted": "auction plan.round plan.start plan.end plan.stage plan.hours",
        "after_close": "plan.percent",
    },
    "BidSubmitted": {"own": "bid participant credit_used self_offered_mw", "masked": _ORDER},
    "BidRejected": {"own": f"bid participant {_ORDER} reason"},
    "TccOffered": {"own": "bid participant lots", "masked": _ORDER},
    "TccReleased": {"own": "bid participant lots", "masked": _ORDER},
    "BidWithdrawn": {"own": _WITHDRAWAL},
    "BidCorrected": {"own": _WITHDRAWAL},
    "RoundCleared": {
        "announced": _RESULT,
        "after_close": "scale held_percent",
        "network": "network_positions stretches unscaled_stretches certificate.binding certificate.exceeded "
        "certificate.skipped_contingencies certificate.holding_releases certificate.blocking",
        "each_bidder": "notes credit_limited_mw",
        # With few bidders, a round's value gives a rival's price away.
        "staff": "reason engine certificate.value certificate.bound certificate.unrounded_mw "
        "certificate.price_proof certificate.fallbacks "
        "loading_scales counterflows",
    },
    "RoundRecorded": {"announced": _RESULT, "staff": "reason"},
    "RoundRepriced": {"announced": _RESULT, "staff": "reason"},
    "RoundPublished": {"posted": _RESULT, "staff": "reason holder report_version source digest posted_on"},
    # A purchased TCC is named after its bid.
    "TccAwarded": {"posted": f"{_ROUND_ENTRY} side {_PATH} hours price", "own": "bid tcc"},
    "CapacityPaid": {"own": f"{_ROUND_ENTRY} tcc base_mw mw price start end shifted_mw as_release cut"},
    "ResidualAllocated": {"own": f"{_ROUND_ENTRY} residual"},
    "StageTwoEnded": {"announced": "auction rounds reason"},
    "StageTwoResumed": {"announced": "auction rounds", "staff": "reason"},
    "AuctionClosed": {"announced": "auction disputes_until"},
    "AwardNoticeIssued": {"own": "auction participant number amount awards_digest"},
    "AuctionFinalized": {"announced": "auction"},
    # Controls
    "ControlsSet": {"announced": "second_approver buyer_confirms"},
    "ProposalMade": {"own": "proposal seller buyer reason", "staff": "actions files effect"},
    "ProposalApproved": {"own": "proposal seller buyer comment", "posted": "event_count"},
    "ProposalDeclined": {"own": "proposal seller buyer comment"},
    # Holdings and trading
    "RightGranted": {"own": f"tcc participant kind {_PATH} winter_mw reducible"},
    "HoldingRecorded": {"own": f"tcc participant kind {_PATH} winter_mw price"},
    "DirectSaleMade": _SALE,
    "SecondaryTransferReported": _SALE,
    "PrimaryHolderElected": {"own": "tcc participant credit_used"},
    "TccUnbundled": {"own": "tcc participant route legs"},
    # Disputes and notices
    "DisputeOpened": {"own": "dispute participant reason auction tcc month details attachments"},
    "DisputeResolved": {"own": "dispute participant reason auction tcc outcome month details attachments"},
    # The report of these notices gives the reason, with other parties' names masked. A part cannot be masked.
    "CorrectionNoticeIssued": {"own": "participant subject amounts holdings corrects_from", "staff": "reason disputes"},
    "NoticePosted": {"announced": "notice number kind text auction items"},
    "OwnerNotified": {"own": "auction round participant cause text"},
    # Settlement
    "DayAheadPricesRecorded": {"announced": "day decimals congestion losses source digest", "staff": "reason"},
    "RentSettled": {"own": "month participant tcc total settled_before"},
    "MonthSettled": {"announced": "month", "staff": "entry_count reason"},
    "CongestionRevenueRecorded": {"staff": "month amount shares reason"},
    "NetCongestionRentSettled": {"staff": "month revenue collected outage_charges rent net"},
    "PaymentRecorded": {"own": "participant amount reference"},
    "MonthFinalized": {"announced": "month"},
    # Capacity
    "TimelinePosted": {"posted": "auction conversion_deadline bidding_starts"},
    "ConversionRightsForfeited": {"staff": "auction"},
    "CapacityReduced": {"staff": "auction fits published reason number sets disaggregated"},
    "RcrrsAllocated": {"staff": "auction fits published reason pairs"},
    "AarsAllocated": {"staff": "auction fits published reason aars load_shares annual_percent"},
    "ResidualCapacityAllocated": {"staff": "allocation start end networks interfaces residuals fits reason"},
    "EtcnlConverted": {
        "posted": f"{_CONVERSION} source",
        "own": "published reason limit_mw cap_percent",
        "staff": "fits pool",
    },
    "RcrrsConverted": {"posted": _CONVERSION, "own": "published reason limit_mw cap_percent", "staff": "fits pair"},
    "AarsConverted": {"posted": _CONVERSION, "own": "published reason limit_mw", "staff": "fits entitlement"},
    "AarCharged": {"own": f"{_ROUND_ENTRY} tcc conversion poi pow mw price"},
    "CapacityStepReversed": _REVERSAL,
    "RightDenied": {"own": "participant poi pow start end reason"},
    "AgreementTerminated": {"own": "tcc participant start reason"},
    "GrandfatheredFormElected": {"own": "tcc participant start kind"},
    # Fixed Price TCCs
    "DeflatorRecorded": {"staff": "values source digest"},
    "FixedPriceDeadlinesSet": {"staff": "auction notice_deadline nomination_deadline"},
    "EtaRegistered": {"own": _ETA, "staff": "on_behalf_of transmission_owner"},
    "EtaAmended": {"own": f"{_ETA} reason", "staff": "on_behalf_of transmission_owner"},
    "ConversionRightLapsed": {"own": "eta participant"},
    "PurchaseIntended": {"own": f"{_INTENT} pois limit_mw eligible_mw reason", "staff": "on_behalf_of"},
    "RenewalIntended": {"own": f"{_INTENT} tcc poi pow", "staff": "on_behalf_of"},
    "FixedPriceNominated": {"own": "auction tcc participant zone poi pow mw", "staff": "on_behalf_of"},
    "NominationsAllocated": {"staff": "auction scale networks mw certificate"},
    "FixedPriceAwarded": {
        "posted": f"kind {_PATH} price",
        "own": "tcc participant requested_mw eta follows full_years election auction disputes_until",
        "staff": "worksheet on_behalf_of networks revenue_shares",
    },
    "FixedPriceCorrected": {"posted": "mw price", "own": "tcc participant reason", "staff": "worksheet networks"},
    "FixedPriceBilled": {"own": "tcc participant year due mw price amount priced_by"},
    "FixedPricePaymentReceived": {"own": "tcc participant amount held"},
    "FixedPricePaymentRefunded": {"own": "tcc participant amount reason"},
    "FixedPriceReassigned": {
        "own": "tcc participant counterparty start load_mw total_load_mw held_mw mw new_tcc new_set end reported",
        "staff": "on_behalf_of",
    },
    "FixedPriceSurrendered": {"own": "tcc participant start elected cancelled"},
    "FixedPriceYearAssumed": {"own": "tcc participant start end mw surrender"},
    "RenewalRightRestored": {"own": "tcc participant cause reason"},
    "ExtensionRepriced": {
        "own": "tcc participant start end most_mw price notice_deadline reason",
        "staff": "worksheet",
    },
    "FixedPriceReinstated": {"own": "tcc participant reason"},
    "FixedPriceFinalized": {"own": "tcc participant"},
    "FixedPriceYearFinalized": {"own": "tcc participant year"},
    "ExtensionOffered": {"own": "tcc participant start end most_mw price notice_deadline", "staff": "worksheet"},
    "ExtensionDeclined": {"own": "tcc participant start end"},
    "RenewalRightLapsed": {"own": "tcc participant cause"},
    # Incremental TCCs
    "IncrementalEstimated": {
        "own": "expansion participant estimate start expected_in_service deliverability_upgrade",
        "staff": "before after quantities",
    },
    "IncrementalAwarded": {
        "own": "expansion participant estimate start stage in_service limit_approved tccs accept_by life_years",
        "staff": "before after quantities partial_outages shares attachment_n generator_units",
    },
    "IncrementalDenied": {"own": "expansion participant ground reason"},
    "IncrementalAccepted": {"own": "expansion participant stage years start end", "staff": "reserved"},
    "IncrementalRejected": {"own": "expansion participant stage", "staff": "reserved"},
    "IncrementalAssigned": {
        "own": "expansion participant counterparty start attachment_n tcc mw winter_mw price",
        "buyer": "credit_used",
        "staff": "reserved",
    },
    "IncrementalTerminated": {
        "posted": "expansion end last_end prohibited_points prohibited",
        "own": "participant",
        "staff": "reserved portions",
    },
    "HeadroomTransferred": {
        "own": "expansion participant start attachment_n reserved_share years elects",
        "staff": "reserved shares waiting",
    },
    "HeadroomEnded": {"own": "expansion participant", "staff": "reserved"},
    "ReservedTccsActivated": {"own": "expansion participant transfer after_auction start", "staff": "reserved"},
    "OutageRecorded": {"own": "expansion participant start end state"},
    "OutageCharged": {"own": "month participant tcc total settled_before"},
}
