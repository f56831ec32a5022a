"""The checks of capacity, by the type of event that each judges."""

from ledger.verifier.books.auctions import RESULTS
from ledger.verifier.capacity import (
    aar_charges,
    allocations,
    conversions,
    denials,
    grandfathered,
    outstanding,
    reduction,
    residual,
    steps,
)
from ledger.verifier.capacity.books import ReducibleSets, Steps, Timelines

BOOKS = (Steps, ReducibleSets, Timelines, denials.Denials, denials.DeniedMovements)

CHECKS = {
    "GrandfatheredFormElected": (grandfathered.grandfathered_election,),
    "AgreementTerminated": (grandfathered.agreement_termination,),
    "RightDenied": (denials.denial,),
    "ResidualCapacityAllocated": (residual.residual_allocation,),
    "TimelinePosted": (steps.timeline,),
    "ConversionRightsForfeited": (steps.forfeiture,),
    "CapacityReduced": (steps.capacity_step_in_time, reduction.reduction),
    "RcrrsAllocated": (steps.capacity_step_in_time, allocations.rcrr_allocation),
    "AarsAllocated": (steps.capacity_step_in_time, allocations.aar_allocation),
    "EtcnlConverted": (steps.capacity_step_in_time, conversions.etcnl_conversion),
    "RcrrsConverted": (steps.capacity_step_in_time, conversions.rcrr_conversion),
    "AarsConverted": (steps.capacity_step_in_time, conversions.aar_conversion),
    "CapacityStepReversed": (steps.capacity_step_revoked,),
    **dict.fromkeys(RESULTS, (aar_charges.aar_charges,)),
    "RoundCleared": (aar_charges.aar_charges, outstanding.reduced_before_clearing),
}

AT_THE_END = (steps.rounds_redone, denials.denied_rights)
