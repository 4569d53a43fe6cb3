"""GML and GraphML.

NetworkX's readers are not used: they reorder edges, merge or refuse parallel ones, and name no line.
"""

import html
import re
from collections.abc import Iterator
from typing import TypeAlias
from xml.parsers import expat

from neo4j_frp.errors import InputError, short_repr
from neo4j_frp.formats.edge_list import edges_in, nodes_in
from neo4j_frp.formats.file import File
from neo4j_frp.formats.network import Network, Wanted
from neo4j_frp.formats.sheet import Sheet

_Items: TypeAlias = list[tuple[int, dict[str, str]]]  # nodes or edges: each one's line and attributes

_GML_TOKEN = re.compile(r'"[^"]*+"?|#.*|[][]|[^\s"[\]]+')
_GML_ENTITY = re.compile(r"&#?\w{1,32};")
_GML_KEY = re.compile(r"[^\W\d][\w.-]*")
# Own fields get names that no attribute has.
_ID, _SOURCE, _TARGET = "node id", "edge source", "edge target"


def read_gml(file: File, wanted: Wanted) -> Network:
    """A node's key is its `id`, and its `label` is its name. Without `directed 1` it is undirected."""
    found: dict[str, _Items] = {"node": [], "edge": []}
    own = {("node", "id"): _ID, ("edge", "source"): _SOURCE, ("edge", "target"): _TARGET}
    path: list[str] = []
    directed, graphs, line = False, 0, 1
    for line, key, value in _gml_pairs(file):
        if key == "]":
            if not path:
                raise file.error(line, "closes a list that is not open. Remove the bracket.")
            path.pop()
        elif value == "[":
            path.append(key)
            graphs += path == ["graph"]
            if path in (["graph", "node"], ["graph", "edge"]):
                found[key].append((line, {}))
        elif path == ["graph"] and key == "directed":
            directed = value != "0"
        elif path[:1] == ["graph"] and path[2:] in ([], ["graphics"]) and path[1:2] in (["node"], ["edge"]):
            attributes = found[path[1]][-1][1]
            if not path[2:]:
                attributes[own.get((path[1], key), key)] = value
            elif path[1] == "node" and key in ("x", "y"):
                attributes.setdefault(key, value)
    if path:
        raise file.error(line, "ends the file inside a list. It is cut short, or lacks a bracket.")
    return _network(file, wanted, graphs, found["node"], found["edge"], {directed})


def read_graphml(file: File, wanted: Wanted) -> Network:
    """Attributes are read as text whatever type they declare, as OSMnx declares them all to be."""
    reader = _GraphMl(file)
    try:
        reader.parser.Parse(file.text.lstrip(), True)
    except expat.ExpatError as error:
        problem = expat.ErrorString(error.code)
        raise file.error(error.lineno, f"is not sound XML ({problem}). Save or fetch it again.") from None
    return _network(file, wanted, reader.graphs, reader.items["node"], reader.items["edge"], reader.directed)


def _network(
    file: File, wanted: Wanted, graphs: int, nodes: _Items, edges: _Items, directed: set[bool]
) -> Network:
    if graphs != 1:
        raise InputError(f"{file.name} holds {graphs} graphs. Save one, with no other nested in it.")
    if len(directed) > 1:
        raise InputError(
            f"{file.name} mixes directed and undirected edges. Give each direction its own edge."
        )
    network = edges_in(_sheet(file, edges, _SOURCE, _TARGET), (0, 1), wanted)
    network.directed = False not in directed
    network.nodes = [nodes_in(_sheet(file, nodes, _ID), 0)] if nodes else []
    return network


def _sheet(file: File, items: _Items, *own: str) -> Sheet:
    header = list(dict.fromkeys([*own, *(name for _, attributes in items for name in attributes)]))
    return Sheet(file.name, header, ((line, [each.get(name, "") for name in header]) for line, each in items))


def _gml_pairs(file: File) -> Iterator[tuple[int, str, str]]:
    """Each key with its value or "[", and each "]"."""
    line, position, key = 1, 0, None
    for match in _GML_TOKEN.finditer(file.text):
        line += file.text.count("\n", position, match.start())
        token, position = match[0], match.start()
        if token[0] == "#":
            continue
        if key is None and token == "]":
            yield line, token, ""
        elif key is None and _GML_KEY.fullmatch(token):
            key = token
        elif key is None or token == "]" or token.count('"') == 1:
            raise file.error(
                line, f"has {short_repr(token)} where GML has a key and its value. Check quotes and brackets."
            )
        else:
            text = (
                _GML_ENTITY.sub(lambda each: html.unescape(each[0]), token[1:-1])
                if token[0] == '"'
                else token
            )
            yield line, key, " [" if token == '"["' else text
            key = None


class _GraphMl:
    def __init__(self, file: File) -> None:
        self.items: dict[str, _Items] = {"node": [], "edge": []}
        self.graphs, self.directed = 0, set[bool]()
        self._file, self._edge_default = file, True
        self._names: dict[str, str] = {}  # a key's id -> its attribute
        self._defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self._open: list[tuple[str, dict[str, str]]] = [("", {})]
        self._text: list[str] = []
        self.parser = parser = expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler, parser.buffer_text = self._text.append, True
        parser.EntityDeclHandler = lambda *_: self._refuse("declares an XML entity. Save it without.")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag, get = tag.rpartition(":")[2], attributes.get
        self._open.append((tag, attributes))
        self._text.clear()
        if tag == "key":
            self._names[get("id", "")] = get("attr.name", get("id", ""))
        elif tag == "graph":
            self.graphs, self._edge_default = self.graphs + 1, get("edgedefault") != "undirected"
        elif tag == "hyperedge":
            self._refuse("has a hyperedge. Replace it with edges.")
        elif tag in self.items:
            own = (
                {_ID: get("id", "")}
                if tag == "node"
                else {_SOURCE: get("source", ""), _TARGET: get("target", "")}
            )
            self.items[tag].append((self.parser.CurrentLineNumber, self._defaults[tag] | own))
            if tag == "edge":
                self.directed.add(get("directed") in ("true", "1") if get("directed") else self._edge_default)

    def _end(self, _: str) -> None:
        (tag, attributes), (parent, theirs) = self._open.pop(), self._open[-1]
        if tag == "data" and parent in self.items:
            key = attributes.get("key", "")
            self.items[parent][-1][1][self._names.get(key, key)] = "".join(self._text)
        elif tag == "default" and parent == "key":
            for kind in self._defaults:
                if theirs.get("for", "all") in (kind, "all"):
                    self._defaults[kind][self._names[theirs.get("id", "")]] = "".join(self._text)

    def _refuse(self, problem: str) -> None:
        raise self._file.error(self.parser.CurrentLineNumber, problem)
