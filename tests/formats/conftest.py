import pytest

import neo4j_frp as frp


@pytest.fixture
def read_whole(tmp_path):
    def graph(content, name="roads.csv", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return frp.read_graph(tmp_path / name, **options)

    return graph


@pytest.fixture
def read(read_whole):
    def edges(*file, **options):
        graph = read_whole(*file, **options)
        return [graph.edge(i) for i in range(graph.edge_count)]

    return edges
