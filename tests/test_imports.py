import ast
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
FORBIDDEN = {
    "landscapes": {"abm", "scenarios", "mesa", "matplotlib", "rich", "typer"},
    "abm": {"scenarios", "matplotlib", "rich", "typer"},
}


@pytest.mark.parametrize("package", FORBIDDEN)
def test_imports_point_down_and_nothing_below_prints(package):
    for path in (ROOT / package).rglob("*.py"):
        nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
        modules = [a.name for node in nodes if isinstance(node, ast.Import) for a in node.names]
        modules += [node.module or "" for node in nodes if isinstance(node, ast.ImportFrom)]
        assert not {name.split(".")[0] for name in modules} & FORBIDDEN[package], path
        assert "print" not in {node.id for node in nodes if isinstance(node, ast.Name)}, path


def test_the_command_line_starts_without_heavy_libraries():
    code = "import sys, scenarios.cli.app; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"numpy", "pandas", "pydantic", "matplotlib", "mesa"} & set(loaded)


@pytest.mark.parametrize("package", ["abm", "abm.aggregate", "landscapes", "scenarios"])
def test_every_public_name_exists(package):
    module = import_module(package)
    assert all(getattr(module, name) is not None for name in module.__all__)
