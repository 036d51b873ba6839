"""The source's files import each other in no circle, counting late and type-only imports."""

import ast
import graphlib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


def import_graph(*roots):
    files = {
        ".".join(path.relative_to(root).with_suffix("").parts).removesuffix(".__init__"): path
        for root in roots
        for path in root.rglob("*.py")
    }
    graph = {}
    for module, path in files.items():
        named = set()
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                named |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                assert not node.level, f"{path} has a relative import"
                inside = (f"{node.module}.{alias.name}" for alias in node.names)
                named |= {name if name in files else node.module for name in inside}
        graph[module] = named & files.keys()
    return graph


def test_no_files_import_each_other_in_a_circle():
    graph = import_graph(ROOT / "src", ROOT / "plugins")
    assert "beamsmith.errors" in graph["beamsmith.registry"]
    graphlib.TopologicalSorter(graph).prepare()


def test_a_circle_would_be_noticed(tmp_path):
    (tmp_path / "a.py").write_text("import b")
    (tmp_path / "b.py").write_text("def late():\n    from a import name")
    with pytest.raises(graphlib.CycleError):
        graphlib.TopologicalSorter(import_graph(tmp_path)).prepare()
