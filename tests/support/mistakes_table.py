"""Writes the manual's table of mistakes from the actions' declarations: python -m tests.support.mistakes_table"""

from collections import defaultdict
from pathlib import Path

from domain.registry import action_types

PAGE = Path(__file__).parents[2] / "docs" / "mistakes.md"
HEADING = "| I got this wrong | Use | How |\n|---|---|---|\n"


def page_with_table():
    """The table ends the page. Actions that are mended alike share a row."""
    alike = defaultdict(list)
    for name, kind in action_types().items():
        alike[kind.mend].append(name)
    rows = (f"| {names(wrong)} | {names(mend.actions)} | {mend.how} |\n" for mend, wrong in alike.items())
    return PAGE.read_text(encoding="utf-8").partition(HEADING)[0] + HEADING + "".join(rows)


def names(actions):
    return ", ".join(f"`{each}`" for each in actions)


if __name__ == "__main__":
    PAGE.write_text(page_with_table(), encoding="utf-8")
