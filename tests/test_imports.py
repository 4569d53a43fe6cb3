"""Rules on imports that the layers in pyproject.toml do not cover."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

import grimp

import neo4j_frp as frp


def test_there_is_no_import_circle():
    """Not even inside a function, or for type checking."""
    imports = grimp.build_graph("neo4j_frp", cache_dir=None)
    assert "neo4j_frp.graph.convert" in imports.modules
    imported_by = {name: imports.find_modules_directly_imported_by(name) for name in imports.modules}
    TopologicalSorter(imported_by).prepare()  # raises a `CycleError` that names the circle


def test_no_module_imports_a_private_name():
    """ruff keeps the front doors from private attributes, but does not look at imports."""
    for file in Path(frp.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text())):
            if isinstance(node, ast.ImportFrom):
                assert [name.name for name in node.names if name.name.startswith("_")] == [], file
