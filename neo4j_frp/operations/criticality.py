"""Which failures hurt a demand most?"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import Field, StrictInt

from neo4j_frp.analysis.criticality.options import CriticalityOptions
from neo4j_frp.operations.network import Network
from neo4j_frp.operations.operation import Operation
from neo4j_frp.operations.ranking import Impacts, RankingRequest, RankingResult


class CriticalityRequest(RankingRequest):
    demand: list[Any] | None = Field(default=None, description="Lists of a source, a target and a volume.")
    faults: StrictInt = 1
    sample: StrictInt | None = None
    seed: StrictInt | None = None

    def options(self) -> CriticalityOptions:
        return CriticalityOptions(
            fail=self.fail, faults=self.faults, top=self.top, sample=self.sample, seed=self.seed
        )


class LocalOptions(NamedTuple):
    """What only the command may set. No remote caller may name a query, a cluster or a file of ours."""

    demand_query: str | None = None
    groups: Mapping[str, Any] | None = None
    client: Any = None
    checkpoint: Path | None = None


NO_LOCAL_OPTIONS = LocalOptions()


def run(
    network: Network, request: CriticalityRequest, local: LocalOptions = NO_LOCAL_OPTIONS
) -> RankingResult:
    frozen = network.without(request.failed_edges, request.failed_nodes).freeze()
    if request.faults == 1:
        request.check_row_count(frozen)
    request.check_hit()
    ranking = frozen.criticality(
        local.demand_query or request.demand,
        request.options(),
        groups=request.group_property if local.groups is None else local.groups,
        client=local.client,
        checkpoint=local.checkpoint,
    )
    return RankingResult(frozen, request, ranking)


OPERATION = Operation(
    name="criticality",
    summary="The demand that each failure cuts off and the extra cost to the rest, worst first.",
    request=CriticalityRequest,
    response=Impacts,
    run=run,
    streams=True,
)
