"""Tables for several failures: see that one will fit, and choose how its last two levels are solved."""

from functools import partial

from neo4j_frp.errors import InputError
from neo4j_frp.oracles.budget import too_large
from neo4j_frp.tables.answers import NOTHING, Answers
from neo4j_frp.tables.branching import CheckRows, branch_out, estimate_rows
from neo4j_frp.tables.cubic.on_route import OnRoute
from neo4j_frp.tables.cubic.theorem import solve_cubic
from neo4j_frp.tables.interval.structure import solve_interval
from neo4j_frp.tables.options import TableOptions
from neo4j_frp.tables.trees.engine import Trees

_BYTES_A_ROW = 350  # with the object that `rows()` makes of it
_BYTES_A_PAIR = 64  # of the `interval` engine's single-failure oracle


def solve_several(
    trees: Trees, root: Answers, faults: int, engine: str, options: TableOptions, check_rows: CheckRows | None
) -> tuple[str, Answers]:
    """Return the engine used and its answers. `root` has the two trees' answers for one failure."""
    graph, limit, split = trees.graph, options.memory_limit, 1 + trees.nodes_fail
    h, n = split * len(root.edges) + 1, split * graph.node_count

    def check(rows: float, besides: float = 0) -> None:
        if problem := too_large(rows * _BYTES_A_ROW + besides, limit):
            raise InputError(
                f"A table of {f'about {rows:,.0f}' if rows < 1e15 else 'over 10^15'} rows needs {problem}. "
                f"Use {'the trees engine, ' * bool(besides)}fewer faults, or an oracle."
            )
        if check_rows:
            check_rows(rows)

    # Where the two trees' bounds fail, each row costs a search. Theorem 1 pays one a first failure.
    misled = root.scanned > 4 * len(graph.arcs.forward.head) + h * h / 8
    chosen = engine if engine != "auto" else "cubic" if misled else "trees"
    most = len(root.failing) * graph.node_count ** min(faults - 1, 9)
    if chosen != "trees" or check_rows or limit or faults > 10 or too_large(4 * most * _BYTES_A_ROW, None):
        check(rows := estimate_rows(root, faults, trees.solve))
    if chosen != "trees":
        copies = estimate_rows(root, faults - 2, trees.solve) if faults > 2 else 1
        besides = copies * (OnRoute.bytes_needed(h, n) + (chosen == "interval") * _BYTES_A_PAIR * n * n)
        if engine != "auto":
            check(rows, besides)
        elif too_large(rows * _BYTES_A_ROW + besides, limit):
            chosen = "trees"

    if chosen == "trees":
        branch_out(root, faults - 1, trees.solve, trees.solve, check)
        return chosen, root
    method = solve_cubic if chosen == "cubic" else solve_interval
    theorem = partial(method, trees, pairs=faults > 1, options=options)
    if faults <= 2:
        return chosen, theorem(NOTHING, NOTHING)
    branch_out(root, faults - 2, trees.solve, theorem, check)  # Corollaries 2 and 5
    return chosen, root
