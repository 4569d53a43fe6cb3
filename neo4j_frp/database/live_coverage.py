"""Coverage in the database's names."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from neo4j_frp.analysis import Coverage
from neo4j_frp.analysis.coverage.options import CoverageOptions
from neo4j_frp.analysis.coverage.population import from_values, read_population
from neo4j_frp.analysis.coverage.study import coverage_by_number, listed_facilities
from neo4j_frp.database.live_criticality import LiveCriticality, LiveState, snapshot_rows
from neo4j_frp.database.names import check_name
from neo4j_frp.database.naming import NodeName, RelationshipName
from neo4j_frp.database.read.properties import read_groups
from neo4j_frp.database.read.property_values import LiveProperties
from neo4j_frp.errors import NotFoundError, short_repr, suggest
from neo4j_frp.kernels.csr import Floats


class LiveCoverage(LiveCriticality):
    """How many people each failure puts out of reach of a facility, in the database as it was at the time.

    It is a `Coverage` whose edges are element ids, and its `rows`, `hit` and `to_pandas` mean what they do
    there. Get one from `LiveOracle.coverage` or `LiveOracle.write_coverage`. Later commits do not change it.

    Attributes:
        fail: What fails: `"edges"` or `"nodes"`.
        demand: Who is to be covered, and by what, in words.
        covered_demand: The population that is covered when nothing fails.
        unreachable_demand: The population that is not covered even then. It is left out of the rows.
    """

    _result: Coverage

    @property
    def covered_demand(self) -> float:
        return self._result.covered_demand


def live_coverage(
    state: LiveState,
    facilities: Iterable[NodeName],
    options: CoverageOptions,
    *,
    population: Any,
    groups: Mapping[str, Iterable[RelationshipName]] | str | None,
) -> LiveCoverage:
    """A population or groups that are text are the name of a property."""
    naming = state.naming
    # One that is closed, or that a query leaves out, serves nobody.
    keys = naming.end_keys(listed_facilities(facilities))
    working = [key for key in keys if key in naming.graph.keys and not naming.is_closed(key)]

    rows_of_groups: Any = groups
    if isinstance(groups, str):
        snapshot = naming.replica.overlay.snapshot
        groups = read_groups(state.server, naming.replica.spec.projection, snapshot, groups)
    if isinstance(groups, Mapping):
        rows_of_groups = {name: snapshot_rows(naming, members) for name, members in groups.items()}

    # A relationship that comes twice has two rows, which must be added up before the top is cut off.
    add_up_repeats = state.holds_a_relationship_twice and options.fail == "edges" and groups is None
    result = coverage_by_number(
        state.by_rows,
        np.unique(naming.graph.keys.nodes(working)),
        _read_population(state, population),
        rows_of_groups,
        options.model_copy(update={"top": None}) if add_up_repeats else options,
    )
    return LiveCoverage(naming, result, legend=state.legend, top=options.top, add_up_repeats=add_up_repeats)


def _read_population(state: LiveState, population: Any) -> Floats:
    graph = state.naming.graph
    if isinstance(population, Mapping):
        population = dict(zip(state.naming.checked_nodes(list(population)), population.values(), strict=True))
    if not isinstance(population, str):
        return read_population(graph, population)

    properties = LiveProperties(state.server, state.naming.replica.overlay.snapshot)
    by_key = properties.of_nodes(check_name(population, "property"))
    if not by_key:
        hint = suggest(population, properties.names() - {population}) or " Check its name."
        raise NotFoundError(f"No projected node has the property {short_repr(population)}.{hint}")
    return from_values(graph, [by_key.get(key) for key in graph.nodes])
