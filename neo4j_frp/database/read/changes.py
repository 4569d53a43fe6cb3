"""What a run of the plugin's feed means for one snapshot, or for one reading.

A change is a kind, an id (a node's number, or a relationship's element id), a name and a value. The kinds are
the constants below, which `Recorder.java` has too.

Replaying changes that a reading has already, in whole or in part, does no harm, as long as the run ends no
earlier than the reading did.
"""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from neo4j_frp.database.names import OUR_LABELS
from neo4j_frp.database.projection import Projection
from neo4j_frp.database.read.feed import Change
from neo4j_frp.database.read.id_index import IdIndex
from neo4j_frp.database.read.reading import MISSING
from neo4j_frp.graph.properties import NO_TURNS, TURN_ID, ZONE
from neo4j_frp.graph.whole import as_integer_if_whole

NODE_CREATED = "+n"  # the name is its element id, unless the plugin is of an earlier release
NODE_DELETED = "-n"
LABEL_ADDED = "+label"  # the name is the label
LABEL_REMOVED = "-label"
NODE_PROPERTY_SET = "n="  # without a value, the property was removed
RELATIONSHIP_CREATED = "+r"  # the name is its type, and the value the ids of its two nodes
RELATIONSHIP_DELETED = "-r"
RELATIONSHIP_PROPERTY_SET = "r="
ROUTES_STORED = "routes"  # once for a commit, in place of all that it did to stored routes' nodes and lists
LOADS_STORED = "loads"  # likewise

_READS_STORED_ROUTES = re.compile("FrpRoute|Routes|Deltas")
_READS_STORED_LOADS = re.compile("Load|Utilization|WorstFailure")

# The feed sends an empty map in place of long text, a list, a point or a date.
_VALUE_LEFT_OUT: dict[str, Any] = {}
_HANDLE_PROPERTIES = {
    "name",
    "projection",
    "options",
    "engine",
    "requestedEngine",
    "formatVersion",
    "builtAt",
}

Properties: TypeAlias = dict[str, Any]


@dataclass(slots=True)
class NewNode:
    element_id: str | None
    labels: set[str] = field(default_factory=set)
    properties: Properties = field(default_factory=dict)


@dataclass(slots=True)
class NewRelationship:
    type: str
    source_id: int
    target_id: int
    properties: Properties = field(default_factory=dict)

    def type_and_key(self, projection: Projection) -> list[Any]:
        """As a reading has them, for a projection with a `relationship_key`."""
        return [self.type, self.properties.get(projection.relationship_key or "")]


class Edits:
    """The net effect of some changes on a projection. A property that it does not read is no edit.

    Nodes and rows that were there before go by their positions, and new ones by their ids.
    """

    def __init__(self, ids: IdIndex, projection: Projection, changes: list[Change]) -> None:
        """`ids` are those of the snapshot or reading that is to be edited."""
        self.projection = projection
        self.may_touch_handle = False
        self.needs_export = False  # the feed does not tell enough
        self.changed_nodes: defaultdict[int, Properties] = defaultdict(dict)
        self.changed_rows: defaultdict[int, Properties] = defaultdict(dict)
        self.deleted_nodes: set[int] = set()
        self.deleted_rows: set[int] = set()
        self.new_nodes: dict[int, NewNode] = {}
        self.new_relationships: dict[str, NewRelationship] = {}
        self._ids = ids

        if not _READS_STORED_ROUTES.search(projection.query or ""):
            changes = [change for change in changes if change[0] != ROUTES_STORED]
        if any(change[0] == LOADS_STORED for change in changes):
            changes = [change for change in changes if change[0] != LOADS_STORED]
            self.needs_export = _may_read_stored_loads(projection)
        if not changes:
            return
        if projection.query is not None:  # a query may depend on anything
            self.needs_export = True
            return
        for kind, id, name, value in changes:
            self._note(kind, id, name, value)
        self._forget_what_is_not_projected()
        if _VALUE_LEFT_OUT in self._values_that_matter():
            self.needs_export = True

    @property
    def add_or_delete(self) -> bool:
        return bool(self.deleted_nodes or self.deleted_rows or self.new_nodes or self.new_relationships)

    @property
    def touch_graph(self) -> bool:
        return self.needs_export or self.add_or_delete or bool(self.changed_nodes or self.changed_rows)

    def key_of(self, node: NewNode) -> Any:
        """Without one, the empty map that stands for it in a reading."""
        if self.projection.key is None:
            return node.element_id
        return node.properties.get(self.projection.key, MISSING)

    def _note(self, kind: str, id: Any, name: str, value: Any) -> None:
        if kind == RELATIONSHIP_PROPERTY_SET:
            self._note_relationship_property(id, name, value)
        elif kind == RELATIONSHIP_DELETED:
            self._note_relationship_gone(id)
        elif kind == RELATIONSHIP_CREATED:
            self._note_relationship_gone(id)  # Neo4j may have used a deleted one's id again
            if not self.projection.types or name in self.projection.types:
                source_id, target_id = value
                self.new_relationships[id] = NewRelationship(name, source_id, target_id)
        elif kind == NODE_PROPERTY_SET:
            self._note_node_property(id, name, value)
        elif kind == NODE_DELETED:
            if self._ids.node(id) is None:  # the feed does not say what it was
                self.may_touch_handle = True
            self._note_node_gone(id)
        elif kind == NODE_CREATED:
            self._note_node_gone(id)  # likewise
            self.new_nodes[id] = NewNode(element_id=name)
        else:
            self._note_label(id, name, added=kind == LABEL_ADDED)

    def _note_relationship_property(self, id: str, name: str, value: Any) -> None:
        projection = self.projection
        if name in (TURN_ID, NO_TURNS) and (id in self.new_relationships or self._ids.rows(id)):
            self.needs_export = True
        if name not in (projection.weight, projection.failed_property, projection.relationship_key):
            return
        if id in self.new_relationships:
            self.new_relationships[id].properties[name] = value
            return
        for row in self._ids.rows(id):  # a reading may hold an id twice, if Neo4j has used it again
            self.changed_rows[row][name] = value

    def _note_relationship_gone(self, id: str) -> None:
        self.deleted_rows.update(self._ids.rows(id))
        self.new_relationships.pop(id, None)

    def _note_node_property(self, id: int, name: str, value: Any) -> None:
        node = self._ids.node(id)
        if node is None and name in _HANDLE_PROPERTIES:
            self.may_touch_handle = True
        if name == self.projection.key:
            value = as_integer_if_whole(value)
        if name == ZONE:
            self.needs_export = True
        if id in self.new_nodes:
            self.new_nodes[id].properties[name] = value
        elif node is not None and name in (self.projection.key, self.projection.failed_property):
            self.changed_nodes[node][name] = value

    def _note_node_gone(self, id: int) -> None:
        node = self._ids.node(id)
        if node is not None:
            self.deleted_nodes.add(node)
        self.new_nodes.pop(id, None)

    def _note_label(self, id: int, label: str, *, added: bool) -> None:
        if label == "FrpOracle":
            self.may_touch_handle = True
        if id in self.new_nodes:
            if added:
                self.new_nodes[id].labels.add(label)
            else:
                self.new_nodes[id].labels.discard(label)
        elif label in OUR_LABELS:
            self.needs_export = True
        elif label in self.projection.labels:
            was_projected = self._ids.node(id) is not None
            enters = added and not was_projected  # its relationships are unknown
            may_leave = was_projected and not added  # its other labels are unknown
            if enters or may_leave:
                self.needs_export = True

    def _forget_what_is_not_projected(self) -> None:
        self.new_nodes = {id: node for id, node in self.new_nodes.items() if self._is_projected(node)}
        self.new_relationships = {
            id: relationship
            for id, relationship in self.new_relationships.items()
            if self._has_node(relationship.source_id) and self._has_node(relationship.target_id)
        }

    def _is_projected(self, node: NewNode) -> bool:
        if not node.labels.isdisjoint(OUR_LABELS):
            return False
        return not self.projection.labels or not node.labels.isdisjoint(self.projection.labels)

    def _has_node(self, id: int) -> bool:
        if id in self.new_nodes:
            return True
        node = self._ids.node(id)
        return node is not None and node not in self.deleted_nodes

    def _values_that_matter(self) -> list[Any]:
        """The new keys, weights and closures."""
        nodes = [*self.changed_nodes.values(), *(node.properties for node in self.new_nodes.values())]
        rows = [*self.changed_rows.values(), *(new.properties for new in self.new_relationships.values())]
        values = [properties.get(self.projection.failed_property) for properties in nodes + rows]
        if self.projection.key is None:
            values += [node.element_id or _VALUE_LEFT_OUT for node in self.new_nodes.values()]
        else:
            values += [properties.get(self.projection.key) for properties in nodes]
        for name in (self.projection.weight, self.projection.relationship_key):
            if name:
                values += [properties.get(name) for properties in rows]
        return values


def _may_read_stored_loads(projection: Projection) -> bool:
    """Unlike the lists of routes, a load or a utilization can be another oracle's weight."""
    texts = (projection.query, projection.weight, projection.failed_property, projection.relationship_key)
    return any(_READS_STORED_LOADS.search(text or "") for text in texts)
