"""Every engine that answers any query gives the answers of the reference."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given
from hypothesis import strategies as st

import neo4j_frp as frp
from tests import strategies
from tests.reference import KINDS, random_case

ENGINES = ["search", "hierarchy", "bernstein-karger"]  # the other two have tests that suit their reach


def random_queries(case, rng, count):
    """The arguments of `Oracle.distance`, for tests that keep fixed seeds."""

    def some(items, most):
        return rng.sample(items, min(len(items), rng.randint(0, most)))

    queries = []
    for _ in range(count):
        source, target = rng.choices(case.nodes, k=2)
        failed_edges = some(range(len(case.edges)), 4)
        failed_nodes = some(case.nodes, 2)
        repeats = rng.randint(0, 2)  # so that often no node fails, and sometimes one is named twice
        queries.append((source, target, failed_edges, failed_nodes * repeats))
    return queries


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("kind", KINDS)
@given(data=st.data())
def test_matches_the_reference(kind, engine, data):
    case = data.draw(strategies.cases(kind))
    queries = data.draw(st.lists(strategies.queries(case), min_size=12, max_size=12))
    oracle = frp.build_oracle(case.graph(), engine=engine)
    for query in queries:
        assert oracle.distance(*query) == case.expect(case.distance(*query))
        case.check_route(oracle.route(*query), *query)
    one_by_one = [oracle.distance(*query) for query in queries]
    assert oracle.distances(*zip(*queries, strict=True)).tolist() == one_by_one


@pytest.mark.parametrize("engine", ENGINES)
def test_threads_share_one_oracle(engine):
    case, rng = random_case("wide", 1, most_nodes=400)
    oracle = frp.build_oracle(case.graph(), engine)
    queries = random_queries(case, rng, 3000)
    with ThreadPoolExecutor(8) as pool:
        together = list(pool.map(lambda query: oracle.route(*query), queries))
    assert together == [oracle.route(*query) for query in queries]
    assert any(together)
