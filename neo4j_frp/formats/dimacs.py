"""The shortest-path format of the 9th DIMACS Challenge: `c` comments, `p sp n m`, and `a u v w` arcs."""

import io
import re

import numpy as np

from neo4j_frp.errors import InputError, brief
from neo4j_frp.formats.text import parse_weight
from neo4j_frp.graph import Graph

_ARC = re.compile(r"\s*a\s+(\d{1,18})\s+(\d{1,18})\s+(\S+)\s*", re.ASCII)
_PROBLEM = re.compile(r"\s*p\s+sp\s+(\d{1,18})\s+(\d{1,18})\s*", re.ASCII)
_MOST_ISOLATED_NODES = 10_000_000  # so that one short line cannot claim all memory


def looks_like_dimacs(text: str) -> bool:
    return bool(re.search(r"^(p sp \d+ \d+|a \d+ \d+ -?[\d.]+)\s*$", text[:65536], re.MULTILINE))


def read_dimacs(text: str, name: str, *, weighted: bool, directed: bool) -> Graph:
    """Keys are the file's node numbers. With a `p` line they are 1 to n, isolated ones included."""
    sources, targets, weights = [], [], []
    nodes = promised = None
    for number, line in enumerate(io.StringIO(text, newline=None), 1):
        if (arc := _ARC.fullmatch(line)) and (weight := parse_weight(arc[3])) is not None:
            u, v = int(arc[1]), int(arc[2])
            if nodes is not None and not (0 < u <= nodes and 0 < v <= nodes):
                raise InputError(
                    f"{name}, line {number} names a node outside 1 to {nodes}. Correct it, or the 'p' line."
                )
            sources.append(u)
            targets.append(v)
            weights.append(weight)
        elif nodes is None and (problem := _PROBLEM.fullmatch(line)):
            nodes, promised = int(problem[1]), int(problem[2])
        elif line.lstrip()[:1] not in ("c", ""):
            raise InputError(
                f"{name}, line {number} is {brief(line.strip())}. Expected 'a SOURCE TARGET WEIGHT' with "
                "numbers, one 'p sp NODES ARCS', or a comment that starts with 'c'."
            )
    if promised is None and not sources:
        raise InputError(f"{name} holds no arcs. Expected lines such as 'a 1 2 803'.")
    if promised not in (None, len(sources)):
        raise InputError(
            f"{name} has {len(sources)} arcs, but its 'p' line says {promised}. If the file is not cut "
            "short, correct that line."
        )
    if nodes and nodes > 2 * len(sources) + _MOST_ISOLATED_NODES:
        raise InputError(f"{name} claims {nodes} nodes for only {len(sources)} arcs. Correct its 'p' line.")
    keys = np.arange(1, (nodes or 0) + 1)
    return Graph.from_edges(sources, targets, weights if weighted else None, directed, nodes=keys)
