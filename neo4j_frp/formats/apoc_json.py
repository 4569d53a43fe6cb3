"""The JSON that APOC exports from Neo4j. Each node and relationship is an object:

    {"type":"node","id":"0","labels":["Town"],"properties":{"name":"Bonn"}}
    {"type":"relationship","label":"ROAD","start":{"id":"0"},"end":{"id":"1"},"properties":{"cost":4}}

They come one a line, in one list, or under `nodes` and `rels` as lists or by their ids.
"""

import json
import re
from collections.abc import Iterator
from typing import Any

from neo4j_frp.errors import InputError
from neo4j_frp.formats.edge_list import edges_in_sheet
from neo4j_frp.formats.file import File
from neo4j_frp.formats.network import Network, ReadOptions
from neo4j_frp.formats.node_list import nodes_in_sheet
from neo4j_frp.formats.rows import checked_header
from neo4j_frp.graph.convert.networks import properties_of
from neo4j_frp.graph.properties import LABELS, TYPE
from neo4j_frp.graph.tabular.cells import Cells, TextCells, ValueCells
from neo4j_frp.graph.tabular.edge_table import EDGE_SOURCE, EDGE_TARGET
from neo4j_frp.graph.tabular.node_table import NODE_ID
from neo4j_frp.graph.tabular.sheet import Sheet
from neo4j_frp.graph.tabular.typed_values import parse_point

_NOT_SPACE = re.compile(r"\S")
_FIX = "Expected nodes and relationships as apoc.export.json writes them."


def read_apoc_json(file: File, options: ReadOptions) -> Network:
    """A node's key is the `id` of its object."""
    nodes: dict[str, tuple[int, Any]] = {}  # by id, each with its line
    relationships = []
    with file.library_errors("Cannot read", fix=_FIX):
        for line, item in _items(file.text):
            if item["type"] == "node":
                nodes[str(item["id"])] = (line, item)
            else:
                relationships.append((line, item))
                for end in (item["start"], item["end"]):  # an export may hold only relationships
                    nodes.setdefault(str(end["id"]), (line, end))
        if not relationships:
            raise InputError(f"{file.name} holds no relationships. {_FIX}")
        node_sheet = _sheet(file, list(nodes.values()), keys={NODE_ID: list(nodes)}, kind=("labels", LABELS))
        ends = {
            EDGE_SOURCE: [str(item["start"]["id"]) for _, item in relationships],
            EDGE_TARGET: [str(item["end"]["id"]) for _, item in relationships],
        }
        edge_sheet = _sheet(file, relationships, keys=ends, kind=("label", TYPE))
    edges = edges_in_sheet(edge_sheet, options, source=0, target=1)
    return Network(edges, node_lists=[nodes_in_sheet(node_sheet, options, key_column=0)])


def _items(text: str) -> Iterator[tuple[int, Any]]:
    """Each node and relationship, with the line on which the outermost value round it starts."""
    decoder = json.JSONDecoder()
    line = 1
    counted_up_to = 0
    position = 0
    while start := _NOT_SPACE.search(text, position):
        line += text.count("\n", counted_up_to, start.start())
        counted_up_to = start.start()
        value, position = decoder.raw_decode(text, start.start())
        for item in _items_in(value):
            yield line, item


def _items_in(value: Any) -> Iterator[Any]:
    if isinstance(value, dict) and value.get("type") in ("node", "relationship"):
        yield value
    elif isinstance(value, dict | list):
        for inner in value.values() if isinstance(value, dict) else value:
            yield from _items_in(inner)


def _sheet(
    file: File, items: list[tuple[int, Any]], *, keys: dict[str, list[str]], kind: tuple[str, str]
) -> Sheet:
    """`kind` is the field that holds an item's labels or type, and the property that is to."""
    field, property_name = kind
    properties = properties_of({property_name: item.get(field), **_properties(item)} for _, item in items)
    header = [*keys, *properties]
    checked_header(file.name, header)
    columns: list[Cells] = [TextCells(cells) for cells in keys.values()]
    columns += [ValueCells(each) for each in properties.values()]
    return Sheet(file.name, header, columns, lines=[line for line, _ in items])


def _properties(item: Any) -> dict[str, Any]:
    """A point keeps only its coordinates."""
    properties = dict(item.get("properties") or {})
    for name, value in properties.items():
        if isinstance(value, dict) and "crs" in value:
            properties[name] = parse_point(json.dumps(value))
    return properties
