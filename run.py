"""Run the demo or the tests with nothing but Python: `python3 run.py demo [FOLDER]`, `python3 run.py test [ARGS]`.

The first run installs the project into `.venv`, beside this file.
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


def install(extras: str) -> None:
    stamp = ENVIRONMENT / f"installed{extras}"
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Installing tccledger into {ENVIRONMENT}, which takes a minute or two.", file=sys.stderr)
    venv.create(ENVIRONMENT, with_pip=True)
    pip = [SCRIPTS / "python", "-m", "pip", "--disable-pip-version-check"]
    if subprocess.call([*pip, "install", "--quiet", "--editable", f".{extras}"], cwd=ROOT):
        sys.exit("The installation failed; pip's message is above.")
    subprocess.call(
        [SCRIPTS / "python", "-m", "compileall", "-q", "domain", "ledger", "projections", "solver"], cwd=ROOT
    )
    stamp.write_text(wanted)


def main(command: str = "", *arguments: str) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("tccledger needs Python 3.11 or later.")
    environment = {**os.environ, "PATH": f"{SCRIPTS}{os.pathsep}{os.environ.get('PATH', '')}"}
    if command == "demo":
        install("")
        status = subprocess.call([SCRIPTS / "tccledger", "demo", *arguments], env=environment)
        print(f"\nFor `tccledger` on your PATH, first activate the environment: . {os.path.relpath(SCRIPTS)}/activate")
        return status
    if command == "test":
        install("[dev,postgres]")
        return subprocess.call(
            [SCRIPTS / "python", "-m", "pytest", "-n", "auto", *arguments], cwd=ROOT, env=environment
        )
    sys.exit(__doc__)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
