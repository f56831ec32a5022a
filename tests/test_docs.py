import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import run
from domain.registry import action_types
from projections.registry import reports

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
GLOSSARY = ROOT / "docs" / "glossary.md"
ABBREVIATIONS = dict(re.findall(r"^\| ([A-Z]{2,}) \| (.*?) \|", GLOSSARY.read_text(encoding="utf-8"), re.M))
# Any other word in capitals must be in the glossary, and be spelt out on each page that uses it.
UNITS_AND_POWER_FLOW = "AC DC GB GW IEEE MB MW"
COMPUTING = "API CI CPU CSV HTML HTTP IP JSON PEM RFC SHA SQL TLS TSV TXT URL UTF XLS XLSM XLSX YAML ZIP"
NAMES = "CONTRIBUTING CVXPY GRANITE HERON MATLAB MATPOWER MIT PSS PYPOWER RAW README"
KNOWN_TO_READERS = f"{UNITS_AND_POWER_FLOW} {COMPUTING} {NAMES}".split()


def not_spelt_out(page):
    """Gives each abbreviation whose first use is not its words followed by it in brackets.

    Code, the targets of links and the page's title do not count as uses.
    """
    prose = " ".join(re.sub(r"\A# [^\n]*|```.*?```|`[^`]*`|\]\([^)]*\)|[][*]", "", page, flags=re.S).split())
    first_uses = {}
    for use in re.finditer(r"\b([A-Z]{2,})s?\b", prose):
        first_uses.setdefault(use[1], use.start())
    return [
        name
        for name, start in first_uses.items()
        if name not in KNOWN_TO_READERS and not ends_with_words_of(name, prose[:start])
    ]


def ends_with_words_of(abbreviation, text):
    if abbreviation not in ABBREVIATIONS:
        return False
    singular_or_plural = [re.sub("y$", "(?:y|ie)", word) + "s?" for word in ABBREVIATIONS[abbreviation].split()]
    return re.search(" ".join(singular_or_plural) + r" \($", text, re.I)


@pytest.mark.parametrize("page", [page for page in PAGES if page != GLOSSARY], ids=lambda page: page.name)
def test_each_abbreviation_is_spelt_out_at_its_first_use(page):
    wanted = [
        f"{ABBREVIATIONS[name]} ({name})" if name in ABBREVIATIONS else f"{name}, which the glossary lacks"
        for name in not_spelt_out(page.read_text(encoding="utf-8"))
    ]
    assert not wanted, f"{page.name} must spell out: {'; '.join(wanted)}"


@pytest.mark.parametrize(
    ("page", "missing"),
    [
        ("A Load Serving Entity (LSE) pays. The LSE may renew.", []),
        ("Load Serving\nEntities (LSEs) name [Points of Injection](files.md) (POIs).", []),
        ("# Fixed Price TCCs\n\nIt has 5 MW of `TCC/LSE`.\n\n```text\nETCNL\n```", []),
        ("The LSE is a Load Serving Entity (LSE).", ["LSE"]),
        ("# Rights\n\n## Selling TCCs\n\nSee [ETCNL](capacity.md).", ["TCC", "ETCNL"]),
        ("A utility (LSE) pays.", ["LSE"]),
        ("The Federal Energy Regulatory Commission (FERC) is not in the glossary.", ["FERC"]),
    ],
)
def test_a_bare_late_wrong_or_unknown_abbreviation_is_found(page, missing):
    assert not_spelt_out(page) == missing


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]


def test_the_tariff_table_names_real_tests():
    named = re.findall(r"\[([^]]+)\]\(\.\./(tests/[^)]+)\)", (ROOT / "docs" / "tariff.md").read_text())
    assert len(named) > 100
    assert [
        name for name, file in named if f"def test_{name.replace(' ', '_')}(" not in (ROOT / file).read_text()
    ] == []


def test_every_action_and_report_is_in_the_manual():
    words = set(re.findall(r"[\w-]+", " ".join(page.read_text() for page in PAGES)))
    assert [name for name in (*action_types(), *reports()) if name not in words] == []


def test_the_guides_commands_run(tmp_path):
    (script,) = re.findall(r"```sh\n(.*?)```", (ROOT / "docs" / "guide.md").read_text(), re.S)
    program = f'tccledger() {{ "{sys.executable}" -c "from ledger.cli.main import run; run()" "$@"; }}\n'
    environment = {**os.environ, "PYTHONPATH": str(ROOT)}
    done = subprocess.run(
        ["bash", "-ec", program + script], cwd=tmp_path, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    assert (tmp_path / "sample" / "november.xlsx").exists()


@pytest.fixture
def commands(monkeypatch):
    """Collects the commands that run.py starts, in place of installing or running anything."""
    started = []
    monkeypatch.setattr(run, "install", lambda *_: None)
    monkeypatch.setattr(run.subprocess, "call", lambda command, **_: started.append(command))
    return started


def test_the_full_run_says_how_long_it_takes(commands, capsys):
    run.main("test")
    assert re.search("about ten minutes.*test --quick", capsys.readouterr().err, re.S)
    run.main("test", "tests/solver", "-x")
    assert capsys.readouterr().err == ""
    assert [command[5:] for command in commands] == [[], ["tests/solver", "-x"]]


def test_the_quick_run_finds_its_tests_and_needs_no_server_or_browser(commands):
    run.main("test", "--quick", "--collect-only", "-n0")
    ((_, *arguments),) = commands
    done = subprocess.run([sys.executable, *arguments], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    tests = [line for line in done.stdout.splitlines() if "::" in line]
    for reminder in ("tests/compatibility/test_pins.py", "tests/domain/core/", "tests/ledger/verifier/"):
        assert any(test.startswith(reminder) for test in tests)
    assert [test for test in tests if re.search("postgres|browser", test)] == []
