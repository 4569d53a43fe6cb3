"""How many subgraphs keep a query's chance of error below a bound.

The paper's constants cover all queries at once, and put every node in the hitting set at any size that fits
a machine. This bound is for one query. Hubs cut its best path into pieces of geometric length, and the
answer is right if each piece survives in some subgraph that lacks the failures.
"""

import math
from typing import NamedTuple

import numpy as np


class Sizing(NamedTuple):
    hub_chance: float
    drop_chance: float
    subgraphs: int
    longest_piece: int  # in edges; a longer one counts as an error


def size_for(
    n: int, faults: int, error: float, hub_chance: float, *, nodes_fail: bool, sampled: bool
) -> Sizing:
    """The drop chance that needs the fewest subgraphs. `sampled` allows for Yuster-Zwick's errors."""
    hops = max(n - 1, 1)
    budget = error / (1 + hub_chance * (hops - 1))  # for each piece that a path is expected to have
    longest = 1 if hub_chance == 1 else min(hops, math.ceil(math.log(budget / 10) / math.log1p(-hub_chance)))
    edges = np.arange(1, longest + 1)
    share = hub_chance * (1 - hub_chance) ** (edges - 1)  # of pieces with so many edges
    if longest == hops:
        share[-1] /= hub_chance
    else:
        budget -= (1 - hub_chance) ** longest
    # Only paths of many edges depend on that matrix's samples, which miss with a chance below levels / n.
    sound = np.where(sampled & (edges > 6 * math.log(hops)), 1 - min(0.5, math.log(hops + 1, 1.5) / hops), 1)

    def subgraphs(drop: float) -> int:
        return _fewest(share, sound * drop**faults * (1 - drop) ** (edges + nodes_fail), budget)

    drops = (faults / (faults + np.geomspace(1, longest + 1, 24))).tolist()
    best = min(drops, key=subgraphs)
    return Sizing(hub_chance, best, subgraphs(best), longest)


def _fewest(share: np.ndarray, survives: np.ndarray, budget: float) -> int:
    low, high = 0, 2**60
    misses = np.log1p(-survives)
    while high - low > 1:
        middle = min((low + high) // 2, 2 * low + 64)
        low, high = (low, middle) if share @ np.exp(middle * misses) <= budget else (middle, high)
    return high
