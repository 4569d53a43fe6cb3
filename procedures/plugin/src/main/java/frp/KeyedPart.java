package frp;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.stream.Stream;
import org.neo4j.graphdb.Node;
import org.neo4j.graphdb.Relationship;

/** A part of an answer whose rows name nodes by their keys. It lists those keys, and Neo4j's number for each. */
final class KeyedPart {
  private final Handle handle;
  private final JsonNode part;
  private final Map<JsonNode, JsonNode> idOfKey = new HashMap<>();

  KeyedPart(Handle handle, JsonNode part) {
    this.handle = handle;
    this.part = part;
    JsonNode keys = part.get("keys");
    for (int i = 0; i < keys.size(); i++) {
      idOfKey.put(keys.get(i), part.get("nodeIds").get(i));
    }
  }

  <T> Stream<T> rows(BiFunction<KeyedPart, JsonNode, T> rowOf) {
    return Json.items(part.get("rows")).map(row -> rowOf.apply(this, row));
  }

  Node nodeOrNull(JsonNode key) {
    return key.isNull() ? null : handle.node(idOfKey.get(key));
  }

  Relationship relationshipOrNull(JsonNode elementId) {
    return elementId.isNull() ? null : handle.relationship(elementId);
  }

  /** The nodes or else the relationships that fail together. */
  List<Object> failure(JsonNode names) {
    if (part.get("nodesFail").asBoolean()) {
      return Json.items(names).<Object>map(this::nodeOrNull).toList();
    }
    return List.copyOf(handle.relationships(names));
  }

  double unreachableDemand() {
    return part.get("unreachableDemand").asDouble();
  }
}
