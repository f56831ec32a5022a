"""Runs the histories with one line of the rules replaced. No file is changed."""

import gc
import sys
from importlib import import_module
from importlib.machinery import SourceFileLoader
from pathlib import Path

from benchmarks.wrong_rules.faults import Fault

DOMAIN = Path(__file__).parents[2] / "domain"
IMPORTED_AFRESH = ("domain", "projections", "ledger", "tests", f"{__package__}.trial")


def fits(fault: Fault) -> bool:
    path = DOMAIN / fault.file
    return path.exists() and path.read_text(encoding="utf-8").count(fault.right) == 1


def put_in(fault: Fault) -> None:
    path, get_code = DOMAIN / fault.file, SourceFileLoader.get_code
    source = path.read_text(encoding="utf-8")

    def code_of(loader: SourceFileLoader, name: str) -> object:
        if Path(loader.path) == path:
            return compile(source.replace(fault.right, fault.wrong), path, "exec")
        return get_code(loader, name)

    SourceFileLoader.get_code = code_of


def outcomes_under(fault: Fault, histories: dict, solver: object, checker: object) -> dict[str, str]:
    """This is for a forked process, which imports the rules afresh. The solver's remembered answers stay."""
    gc.disable()
    for name in [name for name in sys.modules if name.startswith(IMPORTED_AFRESH)]:
        del sys.modules[name]
    put_in(fault)
    outcome = import_module(f"{__package__}.trial").outcome
    outcomes = {name: outcome(steps, solver, checker) for name, steps in histories.items()}
    return {name: each for name, each in outcomes.items() if each}
