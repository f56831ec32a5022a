"""Run the demo or the tests with nothing but Python.

python3 run.py demo [FOLDER]        runs a season from auction to settlement
python3 run.py test --quick [ARGS]  tests the verifier and most of the rules, in about a minute on two cores
python3 run.py test [ARGS]          runs every test, in about ten minutes on two cores

ARGS go to pytest.
The first run installs the project into `.venv`, beside this file, with the versions in `constraints.txt`.
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
SCRIPTS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
STAMP = ENVIRONMENT / "installed"
SETTINGS = ["pyproject.toml", "constraints.txt", "hatch_build.py"]
PACKAGES = ["tccledger", "domain", "ledger", "projections", "solver"]

QUICK_TESTS = [
    "tests/compatibility/test_pins.py",
    "tests/domain",
    "tests/ledger/format",
    "tests/ledger/verifier",
    # These two subjects alone would double the time. The verifier's tests still run their rules.
    "--ignore=tests/domain/fixed_price",
    "--ignore=tests/domain/incremental",
    # A test that runs on both databases is run on SQLite only.
    *("-k", "not postgresql"),
]


def install(target: list[str], sources: list[str]) -> None:
    """Install `target`, unless it was the last one installed and none of its sources has changed since."""
    wanted = digest(target, sources)
    if STAMP.exists() and STAMP.read_text() == wanted:
        return
    print(f"Installing tccledger into {ENVIRONMENT}, which takes a minute or two.", file=sys.stderr)
    # An environment that is active is running this very script, so its Python cannot be written over.
    if Path(sys.prefix).resolve() != ENVIRONMENT:
        venv.create(ENVIRONMENT, with_pip=True)
    STAMP.unlink(missing_ok=True)
    pip = [SCRIPTS / "python", "-m", "pip", "--disable-pip-version-check", "install", "--quiet", *target]
    if subprocess.call([*pip, "--constraint", "constraints.txt"], cwd=ROOT):
        # A Python that is newer than the pins may have no builds of them.
        print("The tested versions cannot be installed here. Trying the newest ones instead.", file=sys.stderr)
        if subprocess.call(pip, cwd=ROOT):
            sys.exit("The installation failed; pip's message is above.")
    STAMP.write_text(wanted)


def digest(target: list[str], sources: list[str]) -> str:
    total = hashlib.sha256(repr((ROOT, target)).encode())
    for source in sources:
        for path in sorted([ROOT / source, *(ROOT / source).rglob("*")]):
            if path.is_file() and "__pycache__" not in path.parts:
                total.update(bytes(path) + path.read_bytes())
    return total.hexdigest()


def pytest_arguments(arguments: tuple[str, ...]) -> list[str]:
    if "--quick" in arguments:
        return [*QUICK_TESTS, *(each for each in arguments if each != "--quick")]
    return list(arguments)


def main(command: str = "", *arguments: str) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("tccledger needs Python 3.11 or later.")
    environment = {**os.environ, "PATH": f"{SCRIPTS}{os.pathsep}{os.environ.get('PATH', '')}"}
    if command == "demo":
        # An editable install would put `ledger`, `solver` and the rest among the user's own modules.
        install(["."], SETTINGS + PACKAGES)
        status = subprocess.call([SCRIPTS / "tccledger", "demo", *arguments], env=environment)
        print(f"\nFor `tccledger` on your PATH, first activate the environment: . {os.path.relpath(SCRIPTS)}/activate")
        return status
    if command == "test":
        if not arguments:
            print("Running every test takes about ten minutes on two cores.", file=sys.stderr)
            print("For a subset that takes about a minute, run: python3 run.py test --quick", file=sys.stderr)
        install(["--editable", ".[dev,postgres]"], SETTINGS)
        pytest = [SCRIPTS / "python", "-m", "pytest", "-n", "auto", *pytest_arguments(arguments)]
        return subprocess.call(pytest, cwd=ROOT, env=environment)
    sys.exit(__doc__)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
