"""What each single failure does to the trips from one origin.

The origin's tree numbers its nodes in preorder, so that each subtree is a run of *positions*. We first put
the trips' volumes at their targets' positions. Then, for each tree edge (or node) with some volume below
it, `search_below` finds what its failure adds to each distance in that subtree, and we add up the harm.
"""

from typing import Any, Final, NamedTuple

import numpy as np

from neo4j_frp.kernels.csr import NONE, Floats, Ids, Ints
from neo4j_frp.kernels.jit import bare_kernel, inline
from neo4j_frp.kernels.subtrees import Links, PreorderTree, search_below

# The columns of a failure's impact. Checkpoints store them in this order.
LOST: Final = 0  # the volume that it cuts off
EXTRA: Final = 1  # volume times added distance, over the trips that still have a route
DELAYED: Final = 2  # the volume whose route gets longer
CARRIED: Final = 3  # the volume whose route uses what fails
NOISE: Final = 4  # volume times the noise in its distance, over the same trips: how far EXTRA may be out
COLUMN_COUNT: Final = 5

# A kernel returns once it has searched so many, so that work which nobody waits for can be stopped.
POSITIONS_A_CALL: Final = 5_000_000


class Loads(NamedTuple):
    """Working memory: the trips by position in the tree. A position is *loaded* if trips end there."""

    volume: Floats  # position -> the volume that ends there
    earlier_extra: Floats  # position -> the extra cost that earlier failures have caused that volume
    noise: Floats  # position -> a delay up to this is only rounding
    allowance: Floats  # position -> a delay beyond this loses the volume; finite
    loaded: Ids  # the loaded positions, ascending
    loaded_before: Ints  # position -> how many lower positions are loaded; one more entry for the end


def new_loads(node_count: int) -> Loads:
    return Loads(
        volume=np.empty(node_count),
        earlier_extra=np.empty(node_count),
        noise=np.empty(node_count),
        allowance=np.empty(node_count),
        loaded=np.empty(node_count, np.uint32),
        loaded_before=np.empty(node_count + 1, np.int64),
    )


@bare_kernel
def add_impacts(
    out: Links,
    into: Links,
    tree: PreorderTree,
    loads: Loads,
    reached_count: int,
    nodes_fail: bool,
    impact: Floats,
    first_position: int,
) -> int:
    """Add to the row of `impact` of each edge (or node) of a loaded tree that has trips below it.

    Begin at `first_position`, and return the position to go on with.
    """
    searched = 0
    for position in range(first_position, reached_count):
        if searched > POSITIONS_A_CALL:
            return position
        node = tree.order[position]
        if not is_loaded(loads, position, tree.end[node]):
            continue
        # Both branches give 64-bit integers, so that `search_below` is compiled only once.
        if nodes_fail:
            failed_edge = np.int64(NONE)
            row = np.int64(node)
        else:
            failed_edge = np.int64(out.edge[tree.via[node]])
            row = failed_edge
        search_below(out, into, tree, np.int64(node), failed_edge)  # type: ignore[arg-type]
        add_harm(loads, position, tree.end[node], tree.excess, impact[row])
        searched += tree.end[node] - position
    return reached_count


@bare_kernel
def load_trips(
    tree: PreorderTree,
    reached_count: int,
    targets: Ids,
    volumes: Floats,
    earlier_delays: Floats,
    noise: Floats,
    allowances: Floats,
    loads: Loads,
) -> None:
    """Fill `loads` with the trips whose targets a grown tree reaches. The five arrays are by trip.

    An earlier delay is what the failures under which the tree was grown have added to the trip's distance.
    """
    loads.volume[:reached_count] = 0
    loads.earlier_extra[:reached_count] = 0
    for trip, target in enumerate(targets):
        position = tree.pre[target]
        if position != NONE:
            loads.volume[position] += volumes[trip]
            loads.earlier_extra[position] += volumes[trip] * earlier_delays[trip]
            loads.noise[position] = noise[trip]
            loads.allowance[position] = allowances[trip]

    loaded_count = 0
    for position in range(reached_count):
        loads.loaded_before[position] = loaded_count
        if loads.volume[position] > 0:
            loads.loaded[loaded_count] = position
            loaded_count += 1
    loads.loaded_before[reached_count] = loaded_count


@inline
def is_loaded(loads: Loads, start: Any, end: Any) -> bool:
    """Whether trips end at any position from `start` up to `end`."""
    return bool(loads.loaded_before[start] < loads.loaded_before[end])


@inline
def add_harm(loads: Loads, start: Any, end: Any, delays: Floats, impact_row: Floats) -> None:
    """Add up what one failure does to the trips from `start` up to `end`. `delays` is by position."""
    lost = 0.0
    extra = 0.0
    delayed = 0.0
    carried = 0.0
    noise = 0.0
    for position in loads.loaded[loads.loaded_before[start] : loads.loaded_before[end]]:
        volume = loads.volume[position]
        delay = delays[position]
        carried += volume
        noise += volume * loads.noise[position]
        if delay > loads.allowance[position]:
            lost += volume
            extra -= loads.earlier_extra[position]  # a trip that is lost no longer pays for its detour
        elif delay > loads.noise[position]:
            delayed += volume
            extra += volume * delay
    impact_row[LOST] += lost
    impact_row[EXTRA] += extra
    impact_row[DELAYED] += delayed
    impact_row[CARRIED] += carried
    impact_row[NOISE] += noise
