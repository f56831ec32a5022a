"""Runs the histories with one line of the rules replaced. No file is changed."""

import pickle
import sys
from importlib.machinery import SourceFileLoader
from pathlib import Path

from benchmarks.wrong_rules.faults import Fault

DOMAIN = Path(__file__).parents[2] / "domain"


def put_in(fault: Fault) -> None:
    path, get_code = DOMAIN / fault.file, SourceFileLoader.get_code
    source = path.read_text(encoding="utf-8")
    if source.count(fault.right) != 1:
        sys.exit(f"{fault.file} should have this exactly once: {fault.right}")

    def code_of(loader: SourceFileLoader, name: str) -> object:
        if Path(loader.path) == path:
            return compile(source.replace(fault.right, fault.wrong), path, "exec")
        return get_code(loader, name)

    SourceFileLoader.get_code = code_of


def main() -> None:
    fault, histories = pickle.load(sys.stdin.buffer)
    put_in(fault)
    from benchmarks.wrong_rules.trial import outcome

    outcomes = {name: outcome(steps) for name, steps in pickle.loads(histories).items()}
    pickle.dump({name: each for name, each in outcomes.items() if each}, sys.stdout.buffer)


if __name__ == "__main__":
    main()
