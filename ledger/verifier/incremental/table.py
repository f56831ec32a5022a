"""The checks of Incremental TCCs, by the type of event that each judges."""

from ledger.verifier.incremental import capability, determinations, headroom, outages, sales, shares
from ledger.verifier.incremental.books import Expansions

BOOKS = (Expansions, sales.IncrementalSales)

CHECKS = {
    "IncrementalEstimated": (determinations.estimate, capability.transfer_capability),
    "IncrementalDenied": (determinations.incremental_denial,),
    "IncrementalAwarded": (
        determinations.incremental_award,
        capability.transfer_capability,
        capability.study_is_current,
    ),
    "IncrementalAccepted": (shares.acceptance,),
    "IncrementalRejected": (shares.rejection,),
    "IncrementalAssigned": (shares.assignment,),
    "IncrementalTerminated": (shares.early_termination,),
    "HeadroomTransferred": (headroom.headroom_transfer,),
    "ReservedTccsActivated": (headroom.reserve_activation,),
    "HeadroomEnded": (headroom.headroom_end,),
    "OutageRecorded": (outages.outage,),
    "OutageCharged": (outages.outage_charge,),
    "EntryReversed": (determinations.expansion_step_reversal,),
    "MonthSettled": (outages.outage_charges_complete, headroom.reserve_in_effect),
    "MonthFinalized": (outages.outage_charges_complete, headroom.reserve_in_effect),
}

AT_THE_END = (sales.incremental_sales,)
