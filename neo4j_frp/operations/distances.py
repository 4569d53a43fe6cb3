"""Many distances at once, each with its own failures."""

from dataclasses import dataclass
from typing import Any

from pydantic import Field
from pydantic.json_schema import SkipJsonSchema

from neo4j_frp.errors import InputError, NotFoundError
from neo4j_frp.kernels.csr import Floats
from neo4j_frp.operations.network import Network
from neo4j_frp.operations.operation import Body, FailedEdges, FailedNodes, NodeKey, Operation, Request, finite

MOST_QUERIES = 100_000
MOST_COMMON_FAILURES = 10_000_000  # counted once for each query


class DistancesRequest(Request):
    sources: list[NodeKey] = Field(max_length=MOST_QUERIES)
    targets: list[NodeKey] = Field(max_length=MOST_QUERIES)
    failed_edges: list[FailedEdges] | None = None
    failed_nodes: list[FailedNodes] | None = None
    # What fails in every query. These two are for the plugin, and are not among the promised fields.
    common_edges: SkipJsonSchema[FailedEdges] = Field(default=[])
    common_nodes: SkipJsonSchema[FailedNodes] = Field(default=[])


class Distances(Body):
    distances: list[float | None]


@dataclass
class DistancesResult:
    distances: Floats

    def body(self) -> Distances:
        return Distances(distances=[finite(distance) for distance in self.distances.tolist()])


def run(network: Network, request: DistancesRequest) -> DistancesResult:
    count = len(request.sources)
    common_count = len(request.common_edges) + len(request.common_nodes)
    if count * common_count > MOST_COMMON_FAILURES:
        raise InputError(
            f"{count:,} pairs with {common_count:,} failures each are more than {MOST_COMMON_FAILURES:,} "
            f"failures in all. Ask for up to {MOST_COMMON_FAILURES // common_count:,} pairs at a time."
        )
    failed_edges = _with_common(request.failed_edges, request.common_edges, count)
    failed_nodes = _with_common(request.failed_nodes, request.common_nodes, count)
    try:
        return DistancesResult(
            network.distances(request.sources, request.targets, failed_edges, failed_nodes)
        )
    except NotFoundError:
        _name_the_first_bad_pair(network, request)
        raise


def _with_common(own: list[list[Any]] | None, common: list[Any], count: int) -> list[list[Any]] | None:
    if not common:
        return own
    if own is None:
        return [common] * count
    return [failures + common for failures in own]


def _name_the_first_bad_pair(network: Network, request: DistancesRequest) -> None:
    """Raise the error of the first pair that has an unknown name, if the fault lies with a pair.

    A batch does not tell which of its queries that is. Halving it does, and costs at most one more batch.
    """

    def error_of(start: int, stop: int) -> NotFoundError | None:
        failed_edges = None if request.failed_edges is None else request.failed_edges[start:stop]
        failed_nodes = None if request.failed_nodes is None else request.failed_nodes[start:stop]
        try:
            network.distances(
                request.sources[start:stop], request.targets[start:stop], failed_edges, failed_nodes
            )
        except NotFoundError as error:
            return error
        return None

    if error_of(0, 0) is not None:  # the oracle itself is gone
        return
    start = 0
    stop = len(request.sources)
    while stop - start > 1:
        middle = (start + stop) // 2
        if error_of(start, middle) is None:
            start = middle
        else:
            stop = middle
    error = error_of(start, stop)
    if error is not None:
        raise NotFoundError(f"The pair at index {start}: {error}") from None


OPERATION = Operation(
    name="distances",
    summary="Query i leads from `sources[i]` to `targets[i]`, with its own lists of failures.",
    request=DistancesRequest,
    response=Distances,
    run=run,
    may_be_stale=True,
)
