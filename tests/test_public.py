"""What programs and stored data rely on. These may grow, and never shrink."""

import itertools
from pathlib import Path

import pytest

import neo4j_frp as frp

NAMES = """DatabaseError FrpError Graph InputError NegativeCycleError NotFoundError Oracle Projection Route
    Row StorageError Table build_oracle connect criticality iter_shortest_paths k_shortest_paths
    load_oracle read_demand read_graph read_groups replacement_paths replacement_rows two_way_groups
    vickrey_prices write_report"""


def test_public_names():
    assert sorted(frp.__all__) == NAMES.split()
    assert all(getattr(frp, name).__doc__ for name in frp.__all__)


@pytest.mark.parametrize("engine", ["bernstein-karger", "gupta-singh", "weimann-yuster"])
def test_format_1_of_each_engine_opens(engine):
    oracle = frp.load_oracle(Path(__file__).parent / "oracles" / f"format-1-{engine}")
    search = frp.build_oracle(oracle.graph, "search")
    oracle._search = None  # so that the saved tables must answer
    for query in itertools.product([0], range(7), [[edge] for edge in range(8)]):
        assert oracle.distance(*query) == search.distance(*query)
