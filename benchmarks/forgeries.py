"""Forges every field of every type of event, drops and repeats each type, and counts what the checks find.

python -m benchmarks.forgeries [--per-field 2] [--seed 0] [HISTORY ...]
"""

import argparse
import time
from collections import Counter
from random import Random

from domain.registry import event_types
from tests.support.campaign.mutants import mutants
from tests.support.campaign.outcomes import CAUGHT, CRASHED, HISTORIES, LISTED, MISSED, history, outcomes


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("histories", nargs="*", default=HISTORIES, metavar="HISTORY")
    parser.add_argument("--per-field", type=int, default=2, help="on how many events of a history each edit is made")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    totals, fields = Counter(), set()
    for name in options.histories:
        bodies, counts = history(name), Counter()
        for mutant, outcome in outcomes(bodies, mutants(bodies, Random(options.seed), options.per_field)):
            counts[outcome] += 1
            fields.add((mutant.type, mutant.field))
            if outcome in (MISSED, CRASHED):
                print(f"  {outcome} in {name}: {mutant}")
        show(f"{name} ({len(bodies)} events)", counts)
        totals += counts
    show("all", totals)
    types, named = {kind for kind, _ in fields}, {each for each in fields if not each[1].startswith("(")}
    print(f"{len(named):,} fields of {len(types)} types, in {time.process_time():.0f} s of CPU")
    print(f"types in no history: {', '.join(sorted(event_types().keys() - types)) or 'none'}")
    return 1 if totals[MISSED] or totals[CRASHED] else 0


def show(name: str, counts: Counter[str]) -> None:
    outcome = ", ".join(f"{counts[each]:,} {each}" for each in (CAUGHT, LISTED, MISSED, CRASHED))
    print(f"{name}: {counts.total():,} mutants, {outcome}", flush=True)


if __name__ == "__main__":
    raise SystemExit(main())
