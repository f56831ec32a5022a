"""Puts one wrong line at a time into the rules, and counts the wrong results that the independent checks find.

python -m benchmarks.wrong_rules [--markets 8] [WORD ...]
"""

import argparse
import pickle
import subprocess
import sys
from collections import Counter

from benchmarks.wrong_rules.faults import FAULTS
from benchmarks.wrong_rules.histories import scripts
from benchmarks.wrong_rules.trial import CAUGHT, MISSED, REFUSED, right_results


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", metavar="WORD", help="try only the faults whose names have one of these")
    parser.add_argument("--markets", type=int, default=8, help="how many random markets of each kind are run")
    options = parser.parse_args()
    histories = {
        name: list(zip(script, right_results(script), strict=True)) for name, script in scripts(options.markets)
    }
    print(f"{len(histories)} histories of {sum(map(len, histories.values())):,} steps", flush=True)
    tried = [each for each in FAULTS if any(word in each.name for word in options.words or [""])]
    faults, in_all = Counter(), Counter()
    for fault in tried:
        # The rules are imported once in a process, so each wrong line needs a process of its own.
        command = [sys.executable, "-m", f"{__package__}.wrong_line"]
        done = subprocess.run(
            command, input=pickle.dumps((fault, pickle.dumps(histories))), stdout=subprocess.PIPE, check=True
        )
        outcomes = pickle.loads(done.stdout)
        counts = Counter(outcomes.values())
        faults[next((each for each in (MISSED, CAUGHT) if counts[each]), "changed no result")] += 1
        in_all += counts
        missed = ", ".join(name for name, outcome in outcomes.items() if outcome == MISSED)
        figures = ", ".join(f"{counts[each]:2} {each}" for each in (CAUGHT, MISSED, REFUSED))
        print(f"{fault.name:62} {figures}  {missed}".rstrip(), flush=True)
    print(f"{len(tried)} faults: {dict(faults)}. Histories that changed: {dict(in_all)}")
    return 1 if faults[MISSED] else 0


if __name__ == "__main__":
    raise SystemExit(main())
