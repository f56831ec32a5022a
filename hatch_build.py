"""Builds a wheel that installs one top-level name, so that a user's own `ledger.py` or `solver.py` breaks nothing.

In the repository, `domain`, `solver`, `projections` and `ledger` are top-level folders, which editors and mypy read as
they are. In the wheel they lie inside `tccledger`, and their imports say so. No line moves, so a traceback's line
numbers hold for the repository too.
"""

import ast
import shutil
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

PACKAGE = "tccledger"
LAYERS = ("domain", "solver", "projections", "ledger")


def with_nested_imports(source: str, file_name: str) -> str:
    """Turn each `from domain.x import y` into `from tccledger.domain.x import y`."""
    lines = source.split("\n")
    for node in ast.walk(ast.parse(source, file_name)):
        if isinstance(node, ast.ImportFrom) and not node.level and _is_layer(node.module or ""):
            line = lines[node.lineno - 1]
            lines[node.lineno - 1] = line.replace(f"from {node.module} ", f"from {PACKAGE}.{node.module} ", 1)
        elif isinstance(node, ast.Import) and any(_is_layer(each.name) for each in node.names):
            raise ValueError(f"{file_name}:{node.lineno}: import the project's own modules with `from ... import ...`")
    return "\n".join(lines)


def _is_layer(module: str) -> bool:
    return module.partition(".")[0] in LAYERS


class NestLayers(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self.staging = Path(tempfile.mkdtemp())
        if version == "editable":
            return
        package = self.staging / PACKAGE
        left_out = shutil.ignore_patterns("__pycache__", ".*", "py.typed")
        shutil.copytree(Path(self.root, PACKAGE), package, ignore=left_out)
        for layer in LAYERS:
            shutil.copytree(Path(self.root, layer), package / layer, ignore=left_out)
        for file in package.rglob("*.py"):
            nested = with_nested_imports(file.read_text(encoding="utf-8"), str(file.relative_to(package)))
            file.write_text(nested, encoding="utf-8", newline="\n")
        build_data["force_include"][str(package)] = PACKAGE

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        shutil.rmtree(self.staging)
