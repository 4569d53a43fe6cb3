"""How many subgraphs keep a query's chance of error below a bound.

The paper's constants cover all queries at once, and make every node a hub at any size that fits a machine.
The bound here is for one query. Hubs cut its best path into pieces, and the answer is right if each piece
survives in some subgraph that has dropped the failures. So the chance of error is at most the expected number
of pieces times the chance that one of them survives nowhere.
"""

import math
from typing import NamedTuple

import numpy as np

from neo4j_frp.kernels.csr import Floats, Ints

_DROP_CHANCES_TRIED = 24
_MOST_SUBGRAPHS = 2**60


class Sizing(NamedTuple):
    """How to draw the hubs and the subgraphs."""

    hub_chance: float  # that a node is a hub
    drop_chance: float  # that a subgraph drops an edge, or a node
    subgraphs: int
    longest_piece: int  # in edges; a longer one counts as an error


def size_for(
    node_count: int, faults: int, error: float, hub_chance: float, *, nodes_fail: bool, yuster_zwick: bool
) -> Sizing:
    """Choose the drop chance that needs the fewest subgraphs.

    With `yuster_zwick`, allow for the errors of those matrices too.
    """
    longest_path = max(node_count - 1, 1)
    expected_pieces = 1 + hub_chance * (longest_path - 1)
    error_a_piece = error / expected_pieces
    longest_piece = _longest_piece(hub_chance, error_a_piece, longest_path)

    # A piece ends at the next hub, so its number of edges has a geometric distribution.
    piece_edges = np.arange(1, longest_piece + 1)
    share = hub_chance * (1 - hub_chance) ** (piece_edges - 1)
    if longest_piece == longest_path:
        share[-1] /= hub_chance  # such a piece ends whether or not it meets a hub
    else:
        error_a_piece -= (1 - hub_chance) ** longest_piece  # the share of longer pieces

    must_stay = piece_edges + 1 if nodes_fail else piece_edges  # a piece has one more node than edges
    measured = _chance_measured(piece_edges, longest_path) if yuster_zwick else 1

    def subgraphs_needed(drop_chance: float) -> int:
        survives = measured * drop_chance**faults * (1 - drop_chance) ** must_stay
        return _fewest_subgraphs(share, survives, error_a_piece)

    # The best chance for pieces of k edges is faults / (faults + k). Try that for a range of k.
    drop_chances = faults / (faults + np.geomspace(1, longest_piece + 1, _DROP_CHANCES_TRIED))
    best = min(drop_chances.tolist(), key=subgraphs_needed)
    return Sizing(
        hub_chance=hub_chance, drop_chance=best, subgraphs=subgraphs_needed(best), longest_piece=longest_piece
    )


def _longest_piece(hub_chance: float, error_a_piece: float, longest_path: int) -> int:
    """A number of edges that pieces exceed so rarely that it uses up only a tenth of the error allowed."""
    if hub_chance == 1:
        return 1
    edges = math.ceil(math.log(error_a_piece / 10) / math.log1p(-hub_chance))
    return min(longest_path, edges)


def _chance_measured(piece_edges: Ints, longest_path: int) -> Floats:
    """The chance that a Yuster-Zwick matrix has the length of a piece that survives in its subgraph.

    Only pieces of many edges depend on that matrix's samples, which miss with a chance below levels / n.
    """
    depends_on_samples = piece_edges > 6 * math.log(longest_path)
    levels = math.log(longest_path + 1, 1.5)
    return np.where(depends_on_samples, 1 - min(0.5, levels / longest_path), 1)


def _fewest_subgraphs(share: Floats, survives: Floats, error_a_piece: float) -> int:
    """How many subgraphs make it rare enough that a piece survives in none.

    Both arrays are by the pieces' number of edges: the share of such pieces, and the chance that one subgraph
    both drops the failures and keeps such a piece.
    """
    log_lost = np.log1p(-survives)
    too_few = 0
    enough = _MOST_SUBGRAPHS
    while enough - too_few > 1:
        # Bisect, but climb by doubling at first, since the answer is usually small.
        trial = min((too_few + enough) // 2, 2 * too_few + 64)
        if share @ np.exp(trial * log_lost) <= error_a_piece:
            enough = trial
        else:
            too_few = trial
    return enough
