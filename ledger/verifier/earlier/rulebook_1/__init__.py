"""Where the rules of release 0.1 differed from those that followed."""

from ledger.verifier.core.rulebooks import EarlierRulebook

RULEBOOK_1 = EarlierRulebook(1, "release 0.1")
