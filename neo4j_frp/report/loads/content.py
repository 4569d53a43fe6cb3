"""The words and the data of a report of loads, which `web/loads.js` reads.

All loads under all failures would grow with the square of the network. So the page holds only those that
change visibly, and takes the failures that matter most until it is full.
"""

import logging
from itertools import chain, zip_longest
from typing import Any

import numpy as np

from neo4j_frp.analysis import Loads
from neo4j_frp.caller import stop_if_abandoned
from neo4j_frp.report.document import Content, floats, integers
from neo4j_frp.report.loads import words
from neo4j_frp.report.loads.traffic import NONE, Traffic
from neo4j_frp.report.network_map import NetworkMap

log = logging.getLogger(__name__)

_VISIBLE_CHANGE = 0.005  # as a share of the load
_MOST_CHANGED_LOADS = 250_000  # of 11 bytes each
_MOST_ARCS_READ = 20_000_000  # failures times arcs: some seconds
_LEAST_FAILURES = 20
_MOST_ARCS_WITH_DEMANDS = 4000
_DEMANDS_AN_ARC = 5


def loads_content(result: Loads, network: NetworkMap) -> Content:
    log.info("Finding the flows under each failure")
    traffic = Traffic(result, network)
    failures = traffic.failures
    keys = network.graph.keys
    data = {
        "hasCapacities": result.has_capacities,
        "linkOfArc": integers(traffic.link),
        "sourceOfArc": integers(traffic.source),
        "capacity": floats(traffic.capacity),
        "load": floats(traffic.load),
        "worstLoad": floats(traffic.worst_load),
        "cause": integers(traffic.cause),
        "failureNames": [traffic.failure_name(each) for each in failures],
        "failedLinks": [traffic.failed_links(each) for each in failures],
        "failedNodes": [keys.node(each.failed[0]) for each in failures] if result.fail == "nodes" else None,
        "lost": floats([each.lost_demand for each in failures]),
        "busiest": integers(traffic.busiest),
        "busiestLoad": floats([each.load for each in failures]),
        "changes": _changes(traffic),
        "moved": _moved(traffic),
    }
    if network.names.has_streets:
        data["arcNames"] = [traffic.arc_name(arc) for arc in range(len(traffic.rows))]
    return Content("loads", words.findings(traffic), words.basis(traffic), words.notes(traffic), data)


def _changes(traffic: Traffic) -> dict[int, list[str]]:
    """failure -> the arcs whose load it changes, and their new loads."""
    causes = [traffic.cause[arc] for arc in traffic.worst_first()]
    in_turn = chain.from_iterable(zip_longest(causes, range(len(traffic.failures)), fillvalue=NONE))
    wanted = [failure for failure in dict.fromkeys(in_turn) if failure != NONE]
    most = max(_MOST_ARCS_READ // max(len(traffic.rows), 1), _LEAST_FAILURES)
    changes = {}
    size = 0
    for failure in wanted[:most]:
        stop_if_abandoned()
        load = traffic.loads_under(failure)
        (arcs,) = np.nonzero(abs(load - traffic.load) > _VISIBLE_CHANGE * traffic.load)
        changes[failure] = [integers(arcs), floats(load[arcs])]
        size += len(arcs)
        if size > _MOST_CHANGED_LOADS:
            break
    return changes


def _moved(traffic: Traffic) -> dict[int, list[list[Any]]]:
    """arc -> the demands that its worst failure moves onto it most, each as its ends and the volume moved."""
    node = traffic.network.graph.keys.node
    spot = traffic.network.names.spot
    has_streets = traffic.network.names.has_streets
    arcs = [arc for arc in traffic.worst_first() if traffic.cause[arc] != NONE]
    moved: dict[int, list[list[Any]]] = {}
    for arc in arcs[:_MOST_ARCS_WITH_DEMANDS]:
        stop_if_abandoned()
        row = traffic.rows[arc]
        demands = traffic.result.moved(row.worst_failure, int(row.edge), row.source, count=_DEMANDS_AN_ARC)
        moved[arc] = []
        for demand in demands:
            ends = [node(demand.source), node(demand.target)]
            moved[arc].append([*(map(spot, ends) if has_streets else ends), float(f"{demand.moved:.4g}")])
    return moved
