"""A seeded sample of the forgery campaign. `python -m benchmarks.forgeries` runs the whole."""

import json
from random import Random

import pytest

from domain.registry import event_types
from ledger.format.lines import GENESIS, chain
from ledger.verifier.exports import verify_export
from tests.support.campaign.mutants import DROPPED, Mutant, mutants
from tests.support.campaign.outcomes import CAUGHT, CRASHED, HISTORIES, MISSED, history, outcomes, published_list

SAMPLE = 40


def sample(name, size=SAMPLE):
    random = Random(0)
    return sorted(random.sample(mutants(history(name), random, 1), size), key=lambda each: each.index)


def hashed(bodies):
    own_hash = GENESIS
    for body in bodies:
        text = json.dumps(body, separators=(",", ":")).encode()
        own_hash = chain(own_hash, text)
        yield b'{"hash":"%s","event":%s}' % (own_hash.encode(), text)


@pytest.mark.parametrize("name", HISTORIES)
def test_each_mutant_is_caught_or_touches_only_what_the_manual_lists(name):
    found = list(outcomes(history(name), sample(name)))
    assert [str(mutant) for mutant, outcome in found if outcome in (MISSED, CRASHED)] == []
    assert sum(outcome == CAUGHT for _, outcome in found) > SAMPLE / 2


def test_the_manual_lists_only_real_types():
    assert {kind for types, _, _ in published_list() for kind in types} <= event_types().keys()


def test_a_mutant_that_passes_and_is_not_listed_is_missed():
    bodies = history("elections")
    index = next(index for index, body in enumerate(bodies) if body["type"] == "FixedPriceBilled")
    unchanged = Mutant(index, "FixedPriceBilled", "mw", ("mw",), bodies[index]["data"]["mw"])
    dropped = Mutant(index, "FixedPriceBilled", DROPPED)
    assert [outcome for _, outcome in outcomes(bodies, [unchanged, dropped])] == [MISSED, CAUGHT]


def test_the_campaign_gives_the_verdicts_that_verify_gives_on_a_forged_export():
    bodies = history("elections")
    for mutant, outcome in outcomes(bodies, sample("elections", 25)):
        forged = hashed([*bodies[: mutant.index], *mutant.onward(bodies)])
        assert bool(verify_export("forged.jsonl", forged).findings) == (outcome == CAUGHT), mutant
