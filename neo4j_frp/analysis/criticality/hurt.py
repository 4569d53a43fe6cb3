"""The trips that one set of failures hurts most.

The *harm* to a trip is its volume if it is cut off, and else its volume times its delay. Those that are cut
off rank first.
"""

import numpy as np

from neo4j_frp.analysis.criticality.noise import capped
from neo4j_frp.analysis.criticality.origin_tree import OriginTree
from neo4j_frp.analysis.criticality.problem import Problem
from neo4j_frp.caller import stop_if_abandoned
from neo4j_frp.graph.rounding import EPSILON, are_whole, merge_ties
from neo4j_frp.kernels.csr import Floats, Ids, Records

TRIP = np.dtype(
    [
        ("origin", np.uint32),
        ("target", np.uint32),
        ("volume", np.float64),
        ("delay", np.float64),  # infinite if it is cut off
        ("noise", np.float64),  # how far rounding may have moved a finite delay
    ]
)


def most_hurt(problem: Problem, failed: Ids, count: int) -> Records:
    """Up to `count` records of `TRIP`, worst first. Among equals, origins and then targets ascend."""
    worst = np.empty(0, TRIP)
    with problem.borrowed_tree() as tree:
        for position in range(len(problem.demand.origins)):
            stop_if_abandoned()
            tree.start(problem.demand.trips_from(position))
            hurt = hurt_trips(tree, failed)
            if len(hurt) > 0:
                worst = ranked(np.concatenate((worst, hurt)), count)
    return with_delays_merged(worst)


def with_delays_merged(trips: Records) -> Records:
    """Make those delays equal, in place, that differ only by noise."""
    delayed = np.flatnonzero(trips["delay"] < np.inf)
    trips["delay"][delayed] = _merged(trips["delay"][delayed], trips["noise"][delayed])
    return trips


def hurt_trips(tree: OriginTree, failed: Ids) -> Records:
    """Those of one origin's trips that these failures delay or cut off."""
    delays = tree.regrow_without(failed)
    hurt = np.flatnonzero(delays)
    trips = np.empty(len(hurt), TRIP)
    trips["origin"] = tree.origin
    trips["target"] = tree.targets[hurt]
    trips["volume"] = tree.volumes[hurt]
    trips["delay"] = delays[hurt]
    finite_delays = np.nan_to_num(delays[hurt], posinf=0)
    trips["noise"] = tree.noise[hurt] + tree.graph.arcs.rounding.noise_share * finite_delays
    return trips


def ranked(trips: Records, count: int) -> Records:
    """The worst `count` of these trips. Harms that differ only by noise are equal."""
    has_route = trips["delay"] < np.inf
    volumes = trips["volume"][has_route]
    delay_harm = volumes * trips["delay"][has_route]
    noise = volumes * trips["noise"][has_route]
    if not are_whole(volumes):
        noise += EPSILON * delay_harm

    harm = trips["volume"].copy()
    harm[has_route] = _merged(delay_harm, noise)
    order = np.lexsort((trips["target"], trips["origin"], -harm, has_route))  # the last key decides first
    return trips[order[:count]]


def _merged(values: Floats, noise: Floats) -> Floats:
    if not noise.any():
        return values
    return merge_ties(values, capped(noise, values))
