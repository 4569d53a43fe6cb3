import pytest

import neo4j_frp as frp


@pytest.fixture
def read_whole(tmp_path):
    """Save text or bytes under a name, and return the graph that `read_graph` makes of that file."""

    def read_graph(content, name="roads.csv", **options):
        if isinstance(content, str):
            content = content.encode()
        (tmp_path / name).write_bytes(content)
        return frp.read_graph(tmp_path / name, **options)

    return read_graph


@pytest.fixture
def read(read_whole):
    """Act as `read_whole`, but return only the edges, each as (source, target, weight)."""

    def read_edges(content, name="roads.csv", **options):
        graph = read_whole(content, name, **options)
        return [graph.edge(i) for i in range(graph.edge_count)]

    return read_edges
