"""Puts one wrong line at a time into the rules, and counts the wrong results that the independent checks find.

python -m benchmarks.wrong_rules [--markets 1] [WORD ...]
"""

import argparse
from collections import Counter
from multiprocessing import get_context

from highspy import Highs

from benchmarks.wrong_rules.faults import FAULTS
from benchmarks.wrong_rules.histories import scripts
from benchmarks.wrong_rules.trial import CAUGHT, MISSED, REFUSED, right_results
from benchmarks.wrong_rules.wrong_line import fits, outcomes_under
from ledger.services import SERVICES
from tests.simulation.lawful_market import Remembered


def in_a_fork(function, *arguments):
    # A fork has none of HiGHS's worker threads, and would wait for them for ever.
    Highs.resetGlobalScheduler(True)
    fork = get_context("fork")
    receiving, sending = fork.Pipe(duplex=False)
    process = fork.Process(target=lambda: sending.send(function(*arguments)))
    process.start()
    sending.close()
    try:
        return receiving.recv()
    finally:
        process.join()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", metavar="WORD", help="try only the faults whose names have one of these")
    parser.add_argument("--markets", type=int, default=1, help="how many random markets of each kind are run")
    options = parser.parse_args()
    if moved := [f"{each.file} should have this exactly once: {each.right}" for each in FAULTS if not fits(each)]:
        raise SystemExit("\n".join(moved))
    # Most steps ask the solver the same under every fault, so each question is answered once.
    services = Remembered(SERVICES.solver()), Remembered(SERVICES.checker())
    histories = {}
    for name, script in scripts(options.markets):
        histories[name] = list(zip(script, right_results(script, *services), strict=True))
    print(f"{len(histories)} histories of {sum(map(len, histories.values())):,} steps", flush=True)
    tried = [each for each in FAULTS if any(word in each.name for word in options.words or [""])]
    faults, in_all = Counter(), Counter()
    for fault in tried:
        outcomes = in_a_fork(outcomes_under, fault, histories, *services)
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
