"""No module of graph/ or formats/ imports itself in a circle, even inside a function or for type checking."""

from graphlib import TopologicalSorter

import grimp


def test_there_is_no_import_circle():
    imports = grimp.build_graph("neo4j_frp", cache_dir=None)
    modules = [name for name in imports.modules if name.startswith(("neo4j_frp.graph", "neo4j_frp.formats"))]
    assert "neo4j_frp.graph.convert" in modules
    imported_by = {name: imports.find_modules_directly_imported_by(name) for name in modules}
    TopologicalSorter(imported_by).prepare()  # raises a `CycleError` that names the circle
