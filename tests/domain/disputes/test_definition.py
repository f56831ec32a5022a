"""An event that gives a reason is a correction, unless its class says otherwise."""

from domain.registry import event_types
from ledger.format.reading import EVENT_TYPES
from ledger.verifier.disputes.corrections import EXPLAINED


def test_the_rules_and_the_verifier_agree_on_which_reasons_correct_nothing():
    ours = {name for name, kind in event_types().items() if not kind.reason_corrects}
    theirs = {name for name, kind in EVENT_TYPES.items() if issubclass(kind, EXPLAINED)}
    assert ours == theirs, "see EXPLAINED in ledger/verifier/disputes/corrections.py"
