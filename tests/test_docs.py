import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from domain.registry import action_types
from projections.registry import reports

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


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
