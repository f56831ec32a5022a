"""docs/tutorials.md, run from top to bottom."""

import re
import shlex
from pathlib import Path

PAGE = (Path(__file__).parents[1] / "docs" / "tutorials.md").read_text(encoding="utf-8")


def test_every_command_runs_and_prints_what_the_page_shows(tccledger):
    for name, content in re.findall(r"this\s+as `(\S+)`:\n\n```\w+\n(.*?)```", PAGE, re.DOTALL):
        Path(name).write_text(content)
    sessions = "".join(re.findall(r"```console\n(.*?)```", PAGE, re.DOTALL))
    steps = re.split(r"^\$ ", sessions, flags=re.MULTILINE)[1:]
    assert len(steps) > 25
    for command, *shown in map(str.splitlines, steps):
        status = 1 if command.endswith("# exits 1") else 0
        command, _, target = command.partition(" > ")
        command = re.sub(r"\$\(cat (\S+)\)", lambda file: Path(file[1]).read_text().strip(), command)
        _, *words = shlex.split(command, comments=True)
        outcome = tccledger(*words, status=status)
        if target:
            Path(target).write_text(outcome.out)
        for line in shown:
            pattern = ".*".join(map(re.escape, line.split("...")))
            assert re.search(pattern, outcome.out + outcome.err), (command, line, outcome)
