"""Where the rules of release 0.2 differed from those that followed."""

from ledger.verifier.core.rulebooks import EarlierRulebook

RULEBOOK_2 = EarlierRulebook(2, "release 0.2")
