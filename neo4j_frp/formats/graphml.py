"""GraphML: XML in which a `<key>` declares an attribute, and a `<data>` gives its value for one item.

For example:

    <key id="d0" for="edge" attr.name="length"><default>4</default></key>
    <graph edgedefault="directed">
      <node id="A"/>
      <edge source="A" target="B"><data key="d0">2.5</data></edge>
    </graph>
"""

from typing import TypeAlias
from xml.parsers import expat

from neo4j_frp.errors import choices
from neo4j_frp.formats.apoc import label_list
from neo4j_frp.formats.file import File
from neo4j_frp.formats.markup import Item, Items, check_one_graph, network_of_items
from neo4j_frp.formats.network import Network, ReadOptions
from neo4j_frp.formats.osm.osmnx_names import with_street_names
from neo4j_frp.graph.details import WAY_ID
from neo4j_frp.graph.properties import LABELS, TYPE
from neo4j_frp.graph.tabular.edge_table import EDGE_SOURCE, EDGE_TARGET
from neo4j_frp.graph.tabular.node_table import NODE_ID
from neo4j_frp.graph.tabular.typed_values import TEXT

_XmlAttributes: TypeAlias = dict[str, str]  # those inside a tag, and not those of a node or an edge

_TYPES = ("boolean", "int", "long", "float", "double", TEXT)
_DIRECTED = "directed"


def read_graphml(file: File, options: ReadOptions) -> Network:
    """A weight or a coordinate is read as a number whatever its declared type."""
    parser = _Parser(file)
    parser.parse()
    check_one_graph(file, parser.graph_count)
    is_from_osmnx = WAY_ID in parser.edges.types
    if is_from_osmnx:  # which declares everything as text
        parser.nodes.types.clear()
        parser.edges.types.clear()
    if parser.has_drawings:
        choices.warning("How yEd draws the nodes and edges of %s is not kept.", file.name)

    directed = any(parser.are_directed) or not parser.are_directed
    if directed and not all(parser.are_directed):
        for edge, is_directed in zip(parser.edges.items, parser.are_directed, strict=True):
            edge.attributes[_DIRECTED] = str(is_directed)
    network = network_of_items(file, options, nodes=parser.nodes, edges=parser.edges, directed=directed)
    if is_from_osmnx:
        network.edges = with_street_names(network.edges)
    return network


class _Parser:
    """Collects a file's nodes and edges, as expat reports the start and the end of each element."""

    def __init__(self, file: File) -> None:
        self.nodes = Items([], types={})
        self.edges = Items([], types={})
        self.graph_count = 0
        self.are_directed: list[bool] = []  # for each edge
        self.has_drawings = False

        self._file = file
        self._directed_by_default = True
        self._attribute_names: dict[str, str] = {}  # by the id of their <key>
        self._drawing_keys: set[str] = set()
        self._is_from_apoc = False
        self._node_defaults: dict[str, str] = {}
        self._edge_defaults: dict[str, str] = {}
        # Each with its tag, from the outermost. The first stands for the parent of the root.
        self._open_elements: list[tuple[str, _XmlAttributes]] = [("", {})]
        self._text_parts: list[str] = []  # since the last element started

        self._expat = expat.ParserCreate()
        self._expat.buffer_text = True
        self._expat.StartElementHandler = self._start_element
        self._expat.EndElementHandler = self._end_element
        self._expat.CharacterDataHandler = self._text_parts.append
        self._expat.EntityDeclHandler = self._refuse_entity

    def parse(self) -> None:
        try:
            is_whole_file = True  # expat takes no keywords
            self._expat.Parse(self._file.text.lstrip(), is_whole_file)
        except expat.ExpatError as error:
            problem = f"is not sound XML ({expat.ErrorString(error.code)}). Save or fetch it again."
            raise self._file.error(error.lineno, problem) from None

    def _start_element(self, full_tag: str, xml: _XmlAttributes) -> None:
        _, _, tag = full_tag.rpartition(":")  # without any namespace
        self._open_elements.append((tag, xml))
        self._text_parts.clear()
        if tag == "node":
            self._add_node(xml)
        elif tag == "edge":
            self._add_edge(xml)
        elif tag == "key":
            self._declare(xml)
        elif tag == "graph":
            self.graph_count += 1
            self._directed_by_default = xml.get("edgedefault") != "undirected"
        elif tag == "hyperedge":
            raise self._file.error(self._expat.CurrentLineNumber, "has a hyperedge. Replace it with edges.")

    def _end_element(self, _: str) -> None:
        tag, xml = self._open_elements.pop()
        parent_tag, parent_xml = self._open_elements[-1]
        if tag == "data" and parent_tag in ("node", "edge"):
            items = self.nodes if parent_tag == "node" else self.edges
            self._set_value(items.items[-1], xml.get("key", ""), "".join(self._text_parts))
        elif tag == "default" and parent_tag == "key":
            self._set_default(parent_xml, "".join(self._text_parts))

    def _declare(self, key: _XmlAttributes) -> None:
        key_id = key.get("id", "")
        name = key.get("attr.name", key_id)
        self._attribute_names[key_id] = name
        if "yfiles.type" in key:
            self._drawing_keys.add(key_id)
        declared = key.get("attr.type", "")
        if "attr.list" in key:  # APOC has lists
            declared = f"{key['attr.list']}[]"
        for kind, items in (("node", self.nodes), ("edge", self.edges)):
            if key.get("for", "all") in (kind, "all") and declared.removesuffix("[]") in _TYPES:
                items.types[name] = declared

    def _set_value(self, item: Item, key_id: str, value: str) -> None:
        name = self._attribute_names.get(key_id, key_id)
        repeats_labels = name == "labels" and item.attributes.get(LABELS) == label_list(value)
        repeats_type = name == "label" and item.attributes.get(TYPE) == value
        if key_id in self._drawing_keys:
            self.has_drawings = True
        elif not (repeats_labels or repeats_type):
            item.attributes[name] = value

    def _add_node(self, xml: _XmlAttributes) -> None:
        attributes = {**self._node_defaults, NODE_ID: xml.get("id", "")}
        if xml.get("labels", "").startswith(":"):
            self._is_from_apoc = True
            attributes[LABELS] = label_list(xml["labels"])
            self.nodes.types[LABELS] = f"{TEXT}[]"
        self.nodes.items.append(Item(self._expat.CurrentLineNumber, attributes, extras={}))

    def _add_edge(self, xml: _XmlAttributes) -> None:
        attributes = self._edge_defaults | {
            EDGE_SOURCE: xml.get("source", ""),
            EDGE_TARGET: xml.get("target", ""),
        }
        if self._is_from_apoc and "label" in xml:
            attributes[TYPE] = xml["label"]
            self.edges.types[TYPE] = TEXT
        extras = {"id": xml["id"]} if "id" in xml else {}
        self.edges.items.append(Item(self._expat.CurrentLineNumber, attributes, extras))
        stated = xml.get(_DIRECTED)
        self.are_directed.append(stated in ("true", "1") if stated else self._directed_by_default)

    def _set_default(self, key: _XmlAttributes, value: str) -> None:
        name = self._attribute_names[key.get("id", "")]
        applies_to = key.get("for", "all")
        if applies_to in ("node", "all"):
            self._node_defaults[name] = value
        if applies_to in ("edge", "all"):
            self._edge_defaults[name] = value

    def _refuse_entity(self, *_: object) -> None:
        """Entities that name each other can make a tiny file expand to fill all memory."""
        raise self._file.error(self._expat.CurrentLineNumber, "declares an XML entity. Save it without.")
