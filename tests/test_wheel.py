"""The wheel's imports. CI also runs the product from the installed wheel."""

import ast
from pathlib import Path

import pytest

from hatch_build import LAYERS, with_nested_imports

ROOT = Path(__file__).parents[1]


def test_only_the_projects_own_imports_are_nested():
    source = '''"""from domain.x import y"""
from domain.core import money
from domains import other
def late():
    from solver.api import (
        Case,
    )
'''
    assert with_nested_imports(source, "a.py") == source.replace("from domain.c", "from tccledger.domain.c").replace(
        "from solver", "from tccledger.solver"
    )


def test_an_import_that_cannot_be_nested_stops_the_build():
    with pytest.raises(ValueError, match=r"a\.py:2"):
        with_nested_imports("import os\nimport ledger.outputs.tables\n", "a.py")


def test_no_source_names_one_of_its_modules_in_a_string():
    files = [file.relative_to(ROOT) for layer in LAYERS for file in (ROOT / layer).rglob("*.py")]
    modules = {".".join(file.with_suffix("").parts).removesuffix(".__init__") for file in files} - set(LAYERS)
    named = [
        (str(file), node.value)
        for file in files
        for node in ast.walk(ast.parse((ROOT / file).read_text(encoding="utf-8")))
        if isinstance(node, ast.Constant) and node.value in modules
    ]
    assert named == []
