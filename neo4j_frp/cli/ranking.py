"""The flags that `frp criticality`, `coverage` and `report` share, and how they are read."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

from typer import Option

from neo4j_frp.cli.network import OpenNetwork
from neo4j_frp.cli.output import Format
from neo4j_frp.errors import InputError

if TYPE_CHECKING:
    from neo4j_frp.operations.ranking import RankingResult

BothDirections = Annotated[
    bool, Option("--both-directions", help="Fail all links between two nodes together.")
]
Top = Annotated[int | None, Option(help="How many rows; by default 20 for people, and all for programs.")]
Write = Annotated[bool, Option("--write", help="Store it in the database.")]

DemandFile = Annotated[
    Path | None, Option("--demand", help="TNTP trips, or CSV with source, target and volume.")
]
DemandQuery = Annotated[str | None, Option(help="Cypher that returns source, target and volume.")]
Sample = Annotated[int | None, Option(help="Without a demand: estimate all pairs from so many origins.")]
Checkpoint = Annotated[Path | None, Option(help="A file in which to keep progress, and to resume from.")]

MaxCost = Annotated[float | None, Option(help="The greatest distance at which a node is still covered.")]
Population = Annotated[
    str | None, Option(metavar="PROPERTY", help="The node property that counts people; by default 1 a node.")
]
Inbound = Annotated[bool, Option("--inbound", help="Measure from each node to the facility.")]

NEEDS_AN_ORACLE = "--demand-query and --write are for an oracle. Leave them out."

_ROWS_FOR_PEOPLE = 20


def rows_to_show(top: int | None, format: Format, *, hit: int) -> int | None:
    if top is None and (format == "text" or hit):
        return _ROWS_FOR_PEOPLE
    return top


class RowPlan(NamedTuple):
    """A map has all rows, and the worst streets are chosen from all."""

    wanted: int | None  # the request's `top`
    shown: int | None
    by_street: bool
    groups_are_two_way: bool

    def apply_to(self, result: "RankingResult") -> None:
        result.shown = self.shown
        result.by_street = self.by_street
        result.groups_are_two_way = self.groups_are_two_way


def plan_rows(opened: OpenNetwork, format: Format, groups: dict[str, Any] | None) -> RowPlan:
    given = opened.given
    shown = rows_to_show(given["top"], format, hit=given["hit"])
    two_way = given["both_directions"]
    if given["top"] is not None or given.get("faults") == 2:
        return RowPlan(wanted=shown, shown=shown, by_street=False, groups_are_two_way=two_way)
    rows_are_links = given["fail"] == "edges" and (groups is None or two_way)
    by_street = format == "text" and rows_are_links and opened.geography.unit is not None
    wanted = None if by_street or given["geojson"] else shown
    return RowPlan(wanted=wanted, shown=shown, by_street=by_street, groups_are_two_way=two_way)


def groups_to_rank(opened: OpenNetwork) -> dict[str, Any] | None:
    """The groups that are the rows, if any are.

    Beside a flag that makes something else the rows, groups may still define those of `--fail-group`.
    """
    given = opened.given
    both_directions = given["both_directions"]
    ranks_other_things = both_directions or given["fail"] == "nodes" or given.get("faults") == 2
    if given["fail_group"] and ranks_other_things:
        return opened.groups(file=None, property_name=None, both_directions=both_directions)
    return opened.groups(
        file=given["groups"], property_name=given["group_property"], both_directions=both_directions
    )


def read_demand(opened: OpenNetwork, *, file: Path | None, query: str | None) -> list[Any] | None:
    """The trips in the file, if one is given. A query is only checked here."""
    if file and query:
        raise InputError("Choose either --demand or --demand-query.")
    if query and opened.live is None:
        raise InputError(NEEDS_AN_ORACLE)
    if file:
        return opened.demand(file)
    return None
