"""The manual's walk-throughs are run from top to bottom."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

DOCS = Path(__file__).parents[3] / "docs"


def blocks(language, page="auditing.md"):
    return re.findall(rf"```{language}\n(.*?)```", (DOCS / page).read_text(), re.DOTALL)


def outside_check(*words):
    done = subprocess.run([sys.executable, "-I", "check.py", *words], capture_output=True, text=True)
    return done.stdout + done.stderr


def run(tccledger, command):
    status = 1 if command.endswith("# exits 1") else 0
    command, _, target = command.partition(" > ")
    command = re.sub(r"\$\(cat (\S+)\)", lambda file: Path(file[1]).read_text().strip(), command)
    program, *words = shlex.split(command, comments=True)
    if program == "python":
        return outside_check(*words[1:])
    outcome = tccledger(*words, status=status)
    if target:
        Path(target).write_text(outcome.out)
    return outcome.out + outcome.err


def test_the_tutorials_run_and_print_what_they_show(tccledger):
    page = (DOCS / "tutorials.md").read_text(encoding="utf-8")
    for name, content in re.findall(r"this\s+as `(\S+)`:\n\n```\w+\n(.*?)```", page, re.DOTALL):
        Path(name).write_text(content)
    assert follow(tccledger, "tutorials.md") > 25


def test_the_walk_through_runs_and_prints_what_it_shows(tccledger):
    Path("check.py").write_text(blocks("python")[0])
    assert follow(tccledger, "auditing.md") > 15


def test_the_page_on_reports_runs_and_prints_what_it_shows(tccledger):
    Path("notices.yaml").write_text(blocks("yaml", "reports.md")[0])
    assert follow(tccledger, "reports.md") > 5


def test_the_page_on_verifying_runs_and_prints_what_it_shows(tccledger):
    assert follow(tccledger, "verifying.md") > 3


def test_the_page_on_evidence_runs_and_its_outside_check_can_fail(tccledger, monkeypatch):
    tccledger("demo")
    monkeypatch.chdir("demo")
    Path("check.py").write_text(blocks("python", "evidence.md")[0])
    assert follow(tccledger, "evidence.md") > 5
    assert "the file was changed" in outside_check("tampered.jsonl", "demo.key.pub")


def follow(tccledger, page):
    """Gives the number of commands."""
    steps = re.split(r"^\$ ", "".join(blocks("console", page)), flags=re.MULTILINE)[1:]
    for command, *shown in map(str.splitlines, steps):
        printed = run(tccledger, command)
        for line in shown:
            assert re.search(".*".join(map(re.escape, line.split("..."))), printed), (command, line, printed)
    return len(steps)


def test_the_outside_check_is_twenty_lines_and_can_fail(auction, tccledger):
    (program,) = blocks("python")
    assert len(program.splitlines()) <= 20
    Path("check.py").write_text(program)
    text = tccledger("--db", auction.location, "export", "-").out
    for export, checkpoint, verdict in (
        (text, "{}:{}".format(*auction.app.store.head()), "holds"),
        (text, "{}:{}:{}".format(*auction.app.store.head(), "0" * 128), "no signature was checked"),
        (text, f"3:{'0' * 64}", "not in this history"),
        (text.replace('"mw":"70"', '"mw":"71"'), f"0:{'0' * 64}", "line 9 breaks the chain"),
        ("".join(text.splitlines(keepends=True)[:-1]), f"0:{'0' * 64}", "incomplete"),
    ):
        Path("all.jsonl").write_text(export)
        assert verdict in outside_check("all.jsonl", checkpoint)
