"""The checks of Fixed Price TCCs, by the type of event that each judges."""

from ledger.verifier.fixed_price import (
    awards,
    bills,
    carried_years,
    defaults,
    extensions,
    finality,
    historic,
    late_facts,
    load_shifts,
    non_historic,
    notices,
    repricing,
    sequels,
    whole_terms,
)
from ledger.verifier.fixed_price.books import Contracts, Etas
from ledger.verifier.fixed_price.offerings import Offerings
from ledger.verifier.fixed_price.prices import Deflator

BOOKS = (Deflator, Etas, Offerings, late_facts.Forfeitures, Contracts, whole_terms.BillsToCome, sequels.Sequels)

CHECKS = {
    "EtaRegistered": (historic.eta_registration,),
    "EtaAmended": (historic.eta_amendment,),
    "ConversionRightLapsed": (historic.conversion_lapse,),
    "ExtensionOffered": (extensions.extension_offer,),
    "ExtensionRepriced": (extensions.extension_repriced,),
    "ExtensionDeclined": (extensions.extension_declined,),
    "FixedPriceDeadlinesSet": (notices.offering_deadlines,),
    "PurchaseIntended": (notices.notice_to_purchase,),
    "RenewalIntended": (notices.notice_to_renew,),
    "FixedPriceNominated": (non_historic.nomination,),
    "NominationsAllocated": (non_historic.nominations_allocated,),
    "FixedPriceAwarded": (
        awards.fixed_price_award,
        historic.historic_award,
        extensions.extension_award,
        non_historic.non_historic_award,
    ),
    "FixedPriceBilled": (bills.annual_bill,),
    "FixedPricePaymentReceived": (bills.fixed_price_payment, late_facts.late_fact),
    "FixedPricePaymentRefunded": (bills.fixed_price_refund,),
    "FixedPriceSurrendered": (defaults.surrender_grounds, defaults.surrender_effect, late_facts.late_fact),
    "FixedPriceReinstated": (late_facts.reinstatement,),
    "RenewalRightRestored": (late_facts.renewal_restored,),
    "FixedPriceYearAssumed": (carried_years.year_assumed,),
    "RenewalRightLapsed": (defaults.renewal_lapse,),
    "FixedPriceReassigned": (load_shifts.load_shift, late_facts.late_fact),
    "FixedPriceCorrected": (repricing.fixed_price_correction,),
    "FixedPriceFinalized": (finality.award_finality,),
    "FixedPriceYearFinalized": (finality.year_finality,),
    "EntryReversed": (sequels.bill_reversal,),
    "DisputeOpened": (finality.award_dispute,),
}

AT_THE_END = (sequels.fixed_price_sequels, repricing.fixed_prices_current, late_facts.forfeitures_made_again)
