"""Tables for several failures: see that one will fit, and choose the engine for its last two levels.

`trees` solves one failure at a time, so it solves every level of the table. `cubic` and `interval` solve two
at once, so they take the last two levels, and `trees` any above. Asked for one failure, they solve just that.
"""

from dataclasses import dataclass

from neo4j_frp.errors import InputError
from neo4j_frp.oracles.budget import too_large
from neo4j_frp.tables.answers import NOTHING, Answers
from neo4j_frp.tables.branching import CheckRows, branch_out, estimate_rows
from neo4j_frp.tables.cubic.engine import CubicEngine
from neo4j_frp.tables.interval.engine import IntervalEngine
from neo4j_frp.tables.options import TableOptions
from neo4j_frp.tables.trees.engine import Trees

_PAIR_ENGINES: dict[str, type[CubicEngine | IntervalEngine]] = {
    "cubic": CubicEngine,
    "interval": IntervalEngine,
}

_BYTES_A_ROW = 350  # with the object that `rows()` makes of it
_MOST_FAULTS_UNESTIMATED = 10  # with more, the rows are always estimated


@dataclass
class _Limits:
    """What a table must stay within."""

    memory_limit: int | None
    check_rows: CheckRows | None  # the caller's own

    def memory_problem(self, rows: float, engine_bytes: float = 0) -> str | None:
        """If that does not fit, the end of a sentence that says so."""
        return too_large(rows * _BYTES_A_ROW + engine_bytes, self.memory_limit)

    def check(self, rows: float, engine_bytes: float = 0) -> None:
        """Raise `InputError` if so many rows, and the engine's own memory, are too much."""
        if problem := self.memory_problem(rows, engine_bytes):
            count = f"about {rows:,.0f}" if rows < 1e15 else "over 10^15"
            remedy = "the trees engine, fewer faults" if engine_bytes else "fewer faults"
            raise InputError(f"A table of {count} rows needs {problem}. Use {remedy}, or an oracle.")
        if self.check_rows:
            self.check_rows(rows)


def solve_several(
    trees: Trees,
    root: Answers,
    *,
    faults: int,
    engine: str,
    options: TableOptions,
    check_rows: CheckRows | None,
) -> tuple[str, Answers]:
    """Return the name of the engine used, and its answers. `root` has the answers of `trees.solve()`."""
    limits = _Limits(options.memory_limit, check_rows)
    chosen = _choose_within_limits(trees, root, faults, engine, limits)
    if chosen == "trees":
        branch_out(root, depth=faults - 1, solve=trees.solve, solve_last=trees.solve, check=limits.check)
        return chosen, root

    pair_engine = _PAIR_ENGINES[chosen](trees, options, with_pairs=faults > 1)
    if faults <= 2:
        return chosen, pair_engine.solve(NOTHING, NOTHING)
    branch_out(root, depth=faults - 2, solve=trees.solve, solve_last=pair_engine.solve, check=limits.check)
    return chosen, root


def _choose_within_limits(trees: Trees, root: Answers, faults: int, engine: str, limits: _Limits) -> str:
    """The engine asked for, or the best one for `auto`. Raises `InputError` if the table will not fit."""
    chosen = engine
    if engine == "auto":
        chosen = "cubic" if _trees_search_too_much(trees, root) else "trees"
    if chosen == "trees" and _surely_fits(trees, root, faults, limits):
        return chosen

    rows = estimate_rows(root, faults, trees.solve)
    limits.check(rows)
    if chosen == "trees":
        return chosen

    # The table keeps the pair engine's arrays, to trace detours, for each branch that it solves.
    branches = estimate_rows(root, faults - 2, trees.solve) if faults > 2 else 1
    engine_bytes = branches * _PAIR_ENGINES[chosen].bytes_needed(*_sizes_for_pairs(trees, root))
    if engine != "auto":
        limits.check(rows, engine_bytes)
    elif limits.memory_problem(rows, engine_bytes):
        return "trees"
    return chosen


def _trees_search_too_much(trees: Trees, root: Answers) -> bool:
    """Whether single failures took more searching than `cubic` spends on each first failure.

    Where the two trees do not suffice, `trees` pays a search for each row. `cubic` pays about one for each
    edge of the route, and a share of its cubic loops.
    """
    route_nodes, _ = _sizes_for_pairs(trees, root)
    arc_count = len(trees.graph.arcs.forward.head)
    return root.scanned > 4 * arc_count + route_nodes**2 / 8


def _surely_fits(trees: Trees, root: Answers, faults: int, limits: _Limits) -> bool:
    """Whether the rows need no estimate: they fit four times over even if each detour passes every node."""
    if limits.check_rows or limits.memory_limit or faults > _MOST_FAULTS_UNESTIMATED:
        return False
    most_rows = len(root.failing) * trees.graph.node_count ** (faults - 1)
    return not limits.memory_problem(4 * most_rows)


def _sizes_for_pairs(trees: Trees, root: Answers) -> tuple[int, int]:
    """The nodes of the route and of the graph as a pair engine sees them: one that may fail counts twice."""
    parts = 2 if trees.nodes_fail else 1
    return parts * len(root.edges) + 1, parts * trees.graph.node_count
