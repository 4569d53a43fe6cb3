"""Decide which labels and types an import writes, from those of the file and those that the user gave."""

import logging
from collections import defaultdict

from neo4j_frp.database.bolt import import_queries
from neo4j_frp.database.bolt.server import Server, single_value
from neo4j_frp.database.names import OUR_LABELS
from neo4j_frp.database.write.import_columns import LABELS_PROPERTY, TYPE_PROPERTY, is_usable_name
from neo4j_frp.errors import choices, short_repr
from neo4j_frp.graph import Graph
from neo4j_frp.graph.properties import LABELS, TYPE, group_by_value

log = logging.getLogger(__name__)

DEFAULT_LABEL = "Node"
DEFAULT_TYPE = "LINK"
_MOST_KINDS = 1000  # Neo4j has room for as few as 65,536 types, and never frees one
_SAMPLED_EDGES = 1000
_KEPT_AS_PROPERTY = f"the file's types go into the property '{TYPE_PROPERTY}'"


def nodes_by_label(graph: Graph) -> dict[str, list[int]] | None:
    """The nodes that get each of the file's labels. `None` if those must go into a property instead."""
    nodes = group_by_value(graph.node_properties.get(LABELS, []))
    nodes.pop("", None)
    if len(nodes) > _MOST_KINDS:
        log.warning(f"The file has too many labels, so they go into the property '{LABELS_PROPERTY}'.")
        return None
    unusable = [label for label in nodes if label in OUR_LABELS or not is_usable_name(label)]
    if unusable:
        log.warning(f"Cannot use {_listed(unusable)} as a label, so that is left out.")
    return {label: nodes[label] for label in nodes if label not in unusable}


def edges_by_type(
    server: Server, graph: Graph, *, label: str, key: str, type: str | None, weight: str
) -> dict[str, list[int]] | None:
    """The edges that get each type. `None` if the file's types must go into a property instead."""
    types = [str(each or "") for each in graph.edge_properties.get(TYPE, [])]
    distinct = set(types) - {""}
    if distinct <= {type or DEFAULT_TYPE}:
        return {type or DEFAULT_TYPE: list(range(graph.edge_count))}
    if type is not None:
        choices.warning(
            f"Every relationship gets the type {short_repr(type)}, and {_KEPT_AS_PROPERTY}. "
            "To write them as types, leave out --type."
        )
        return None

    unusable = sorted(each for each in distinct if not is_usable_name(each))
    if unusable or len(distinct) > _MOST_KINDS:
        cause = f"Cannot use {_listed(unusable)} as a type" if unusable else "The file has too many types"
        log.warning(f"{cause}, so all get the type {DEFAULT_TYPE}, and {_KEPT_AS_PROPERTY}.")
        return None
    if _was_imported_untyped(server, graph, types, label=label, key=key, weight=weight):
        choices.warning(
            f"These relationships are there already with the type {DEFAULT_TYPE}, which Neo4j cannot change. "
            f"So {_KEPT_AS_PROPERTY}. To write them as types, delete those relationships first."
        )
        return None

    edges: defaultdict[str, list[int]] = defaultdict(list)
    for edge, each in enumerate(types):
        edges[each or DEFAULT_TYPE].append(edge)
    if "" in types:
        choices.warning(f"Edges without a type get the type {DEFAULT_TYPE} ({types.count(''):,} in all).")
    return dict(sorted(edges.items()))


def _was_imported_untyped(
    server: Server, graph: Graph, types: list[str], *, label: str, key: str, weight: str
) -> bool:
    """Whether most of the edges that have a type of their own are in the database under the default type."""
    if not server.read_latest(import_queries.KEY_INDEXES, label=label, key=key):
        return False  # every import leaves one, and without it each lookup would be a scan
    typed = [edge for edge, each in enumerate(types) if each not in ("", DEFAULT_TYPE)]
    sample = typed[:: 1 + len(typed) // _SAMPLED_EDGES]
    query = import_queries.count_untyped(
        label=label, key=key, type=DEFAULT_TYPE, weight=weight, directed=graph.directed
    )
    rows = [[*graph.edge(edge), types[edge]] for edge in sample]
    count: int = single_value(server.read(query, rows=rows, typeProperty=TYPE_PROPERTY))
    return 2 * count > len(sample)


def _listed(names: list[str]) -> str:
    listed = " or ".join(map(short_repr, names[:3]))
    return listed if len(names) <= 3 else f"{listed} or {len(names) - 3:,} more"
