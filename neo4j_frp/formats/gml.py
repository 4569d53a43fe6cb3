"""GML: pairs of a key and a value, where a value is a number, text in quotes, or a list of such pairs.

For example:

    graph [ directed 1
      node [ id 7 label "Bonn" graphics [ x 7.1 y 50.7 ] ]
      edge [ source 7 target 3 weight 2.5 ]
    ]
"""

import html
import json
import re
from collections.abc import Iterator

from neo4j_frp.errors import short_repr
from neo4j_frp.formats.file import File
from neo4j_frp.formats.markup import Item, Items, check_one_graph, network_of_items
from neo4j_frp.formats.network import Network, ReadOptions
from neo4j_frp.graph.tabular.edge_table import EDGE_SOURCE, EDGE_TARGET
from neo4j_frp.graph.tabular.node_table import NODE_ID
from neo4j_frp.graph.tabular.typed_values import TEXT

_TOKEN = re.compile(
    r"""
      "[^"]*+"?     # text in quotes, which a damaged file may not close
    | \#.*          # a comment
    | [\[\]]        # a bracket
    | [^\s"\[\]]+   # a key or a number
    """,
    re.VERBOSE,
)
_KEY = re.compile(r"[^\W\d][\w.-]*")
_ENTITY = re.compile(r"&#?\w{1,32};")  # such as &amp; or &#246;

# The keys of the lists that a pair may stand in, from the outermost.
_IN_GRAPH = ["graph"]
_IN_NODE = ["graph", "node"]
_IN_EDGE = ["graph", "edge"]
_INSIDE = " "  # joins the keys of inner lists; no key has it
_DEEPEST_NAME = 4  # inner lists

_NODE_FIELDS = {"id": NODE_ID}
_LIST_START = "_networkx_list_start"  # NetworkX writes it before the item of a list that has only one
_EDGE_FIELDS = {"source": EDGE_SOURCE, "target": EDGE_TARGET}


def read_gml(file: File, options: ReadOptions) -> Network:
    """A node's key is its `id`, and its `label` is its name. Without `directed 1` it is undirected."""
    parser = _Parser(file)
    parser.parse()
    check_one_graph(file, parser.graph_count)
    return network_of_items(file, options, nodes=parser.nodes, edges=parser.edges, directed=parser.directed)


class _Parser:
    """Collects a file's nodes and edges. Pairs outside them are skipped."""

    def __init__(self, file: File) -> None:
        self.nodes = Items([], types={})
        self.edges = Items([], types={})
        self.directed = False
        self.graph_count = 0
        self._file = file
        self._open_lists: list[str] = []  # their keys, from the outermost
        self._tokens_of: dict[str, list[str]] = {}  # the values of each key in the node or edge that is open

    def parse(self) -> None:
        key = None  # of the pair whose value comes next
        last_line = 1  # of a value or a bracket
        for line, token in _tokens(self._file.text):
            if key is None and _KEY.fullmatch(token):
                key = token
                continue
            if key is None and token == "]":
                self._close_list(line)
            elif key is None or token == "]" or token.count('"') == 1:
                problem = f"has {short_repr(token)} where GML has a key and its value."
                raise self._file.error(line, f"{problem} Check quotes and brackets.")
            elif token == "[":
                self._open_list(key, line)
            else:
                self._take_pair(key, token)
            key = None
            last_line = line
        if self._open_lists:
            problem = "ends the file inside a list. It is cut short, or lacks a bracket."
            raise self._file.error(last_line, problem)

    def _open_list(self, key: str, line: int) -> None:
        self._open_lists.append(key)
        if self._open_lists == _IN_GRAPH:
            self.graph_count += 1
        elif self._open_lists == _IN_NODE:
            self.nodes.items.append(Item(line, {}, extras={}))
        elif self._open_lists == _IN_EDGE:
            self.edges.items.append(Item(line, {}, extras={}))

    def _close_list(self, line: int) -> None:
        if not self._open_lists:
            raise self._file.error(line, "closes a list that is not open. Remove the bracket.")
        if self._open_lists == _IN_NODE:
            self._finish_item(self.nodes, _NODE_FIELDS)
        elif self._open_lists == _IN_EDGE:
            self._finish_item(self.edges, _EDGE_FIELDS)
        self._open_lists.pop()

    def _take_pair(self, key: str, token: str) -> None:
        if self._open_lists in (_IN_NODE, _IN_EDGE):
            self._tokens_of.setdefault(key, []).append(token)
        elif self._open_lists[: len(_IN_NODE)] in (_IN_NODE, _IN_EDGE):
            inner_lists = self._open_lists[len(_IN_NODE) :][:_DEEPEST_NAME]
            self._tokens_of.setdefault(_INSIDE.join([*inner_lists, key]), []).append(token)
        elif self._open_lists == _IN_GRAPH and key == "directed":
            self.directed = _unquoted(token) != "0"

    def _finish_item(self, items: Items, fields: dict[str, str]) -> None:
        """A key that comes several times holds a list. One in an inner list is named like `graphics.x`."""
        item = items.items[-1]
        for path, tokens in self._tokens_of.items():
            name = fields.get(path, path.replace(_INSIDE, "."))
            if len(tokens) > 1 and path not in fields:
                value = _as_list(tokens)
            else:
                value = _unquoted(tokens[-1])
                if tokens[-1].startswith('"'):
                    items.types[name] = TEXT
            place = item.extras if _INSIDE in path else item.attributes
            place[name] = value
        if items is self.nodes:
            for axis in ("x", "y"):  # the node's own win
                if f"graphics.{axis}" in item.extras:
                    item.attributes.setdefault(axis, item.extras.pop(f"graphics.{axis}"))
        self._tokens_of = {}


def _as_list(tokens: list[str]) -> str:
    """As JSON, which is how a table's cell holds a list."""
    items = [token for token in tokens if _unquoted(token) != _LIST_START]
    written = [
        json.dumps(_unquoted(token), ensure_ascii=False) if token.startswith('"') else token
        for token in items
    ]
    return f"[{', '.join(written)}]"


def _tokens(text: str) -> Iterator[tuple[int, str]]:
    """Each token that is no comment, with the line that it starts on."""
    line = 1
    counted_up_to = 0
    for match in _TOKEN.finditer(text):
        start = match.start()
        line += text.count("\n", counted_up_to, start)
        counted_up_to = start
        token = match.group()
        if not token.startswith("#"):
            yield line, token


def _unquoted(token: str) -> str:
    if not token.startswith('"'):
        return token
    return _ENTITY.sub(lambda entity: html.unescape(entity.group()), token[1:-1])
