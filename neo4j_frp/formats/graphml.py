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

from neo4j_frp.errors import InputError
from neo4j_frp.formats.file import File
from neo4j_frp.formats.markup import (
    EDGE_SOURCE,
    EDGE_TARGET,
    NODE_ID,
    Item,
    check_one_graph,
    network_of_items,
)
from neo4j_frp.formats.network import Network, ReadOptions

_XmlAttributes: TypeAlias = dict[str, str]  # those inside a tag, and not those of a node or an edge


def read_graphml(file: File, options: ReadOptions) -> Network:
    """Attributes are read as text whatever type they declare, since OSMnx declares even numbers as text."""
    parser = _Parser(file)
    parser.parse()
    check_one_graph(file, parser.graph_count)
    if parser.has_directed_edge and parser.has_undirected_edge:
        raise InputError(
            f"{file.name} mixes directed and undirected edges. Give each direction its own edge."
        )
    directed = not parser.has_undirected_edge
    return network_of_items(file, options, nodes=parser.nodes, edges=parser.edges, directed=directed)


class _Parser:
    """Collects a file's nodes and edges, as expat reports the start and the end of each element."""

    def __init__(self, file: File) -> None:
        self.nodes: list[Item] = []
        self.edges: list[Item] = []
        self.graph_count = 0
        self.has_directed_edge = False
        self.has_undirected_edge = False

        self._file = file
        self._directed_by_default = True
        self._attribute_names: dict[str, str] = {}  # by the id of their <key>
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
            key_id = xml.get("id", "")
            self._attribute_names[key_id] = xml.get("attr.name", key_id)
        elif tag == "graph":
            self.graph_count += 1
            self._directed_by_default = xml.get("edgedefault") != "undirected"
        elif tag == "hyperedge":
            raise self._file.error(self._expat.CurrentLineNumber, "has a hyperedge. Replace it with edges.")

    def _end_element(self, _: str) -> None:
        tag, xml = self._open_elements.pop()
        parent_tag, parent_xml = self._open_elements[-1]
        if tag == "data" and parent_tag in ("node", "edge"):
            item = self.nodes[-1] if parent_tag == "node" else self.edges[-1]
            key_id = xml.get("key", "")
            name = self._attribute_names.get(key_id, key_id)
            item.attributes[name] = "".join(self._text_parts)
        elif tag == "default" and parent_tag == "key":
            self._set_default(parent_xml, "".join(self._text_parts))

    def _add_node(self, xml: _XmlAttributes) -> None:
        attributes = {**self._node_defaults, NODE_ID: xml.get("id", "")}
        self.nodes.append(Item(self._expat.CurrentLineNumber, attributes))

    def _add_edge(self, xml: _XmlAttributes) -> None:
        ends = {EDGE_SOURCE: xml.get("source", ""), EDGE_TARGET: xml.get("target", "")}
        self.edges.append(Item(self._expat.CurrentLineNumber, self._edge_defaults | ends))
        stated = xml.get("directed")
        is_directed = stated in ("true", "1") if stated else self._directed_by_default
        if is_directed:
            self.has_directed_edge = True
        else:
            self.has_undirected_edge = True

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
