package frp;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.neo4j.graphdb.Label;
import org.neo4j.graphdb.Node;
import org.neo4j.graphdb.NotFoundException;
import org.neo4j.graphdb.Relationship;
import org.neo4j.graphdb.Transaction;

/** A handle as the caller sees it. It turns entities into the service's names for them, and back. */
final class Oracle {
  static final Label LABEL = Label.label("FrpOracle");

  private final Transaction transaction;
  private final String name;
  private final String key;
  private final String[] labels;

  Oracle(Transaction transaction, String name) {
    Node handle = find(transaction, name);
    if (handle == null) {
      var known = transaction.findNodes(LABEL).stream().map(each -> each.getProperty("name", "")).toList();
      throw new FrpException(
          "The database has no oracle named '%s'. %s"
              .formatted(name, known.isEmpty() ? "Build it with frp.build." : "Known: " + known + "."));
    }
    if (!(handle.getProperty("key", null) instanceof String property)) {
      throw new FrpException("The handle of '" + name + "' names no key property. Build it again.");
    }
    this.transaction = transaction;
    this.name = name;
    this.key = property;
    this.labels = handle.getProperty("labels", null) instanceof String[] names ? names : new String[0];
  }

  /** Null if there is none. */
  static Node find(Transaction transaction, String name) {
    try (var handles = transaction.findNodes(LABEL)) {
      return handles.stream().filter(h -> h.getProperty("name", "").equals(name)).findFirst().orElse(null);
    }
  }

  static boolean anyIn(Transaction transaction) {
    try (var handles = transaction.findNodes(LABEL)) {
      return handles.hasNext();
    }
  }

  Map<String, Object> about() {
    return new HashMap<>(Map.of("oracle", name));
  }

  /** The body of a request about one pair. */
  Map<String, Object> about(Object source, Object target) {
    return new HashMap<>(
        Map.of("oracle", name, "source", keyOf(source, "sourceNode"), "target", keyOf(target, "targetNode")));
  }

  Map<String, Object> about(Object source, Object target, Object failed) {
    List<Object> edges = new ArrayList<>();
    List<Object> nodes = new ArrayList<>();
    for (Object each : failed instanceof List<?> list ? list : failed == null ? List.of() : List.of(failed)) {
      if (each instanceof Relationship relationship) {
        edges.add(relationship.getElementId());
      } else if (each instanceof Node) {
        nodes.add(keyOf(each, "failed"));
      } else {
        throw new FrpException("failed holds " + each + ". Give only relationships and nodes.");
      }
    }
    Map<String, Object> body = about(source, target);
    body.putAll(Map.of("failedEdges", edges, "failedNodes", nodes));
    return body;
  }

  Relationship relationship(JsonNode elementId) {
    try {
      return transaction.getRelationshipByElementId(elementId.asText());
    } catch (NotFoundException gone) {
      throw new FrpException(
          "The route takes a relationship that this transaction cannot see: it was just deleted, or your role "
              + "hides it. Commit any deletion first, and try again.");
    }
  }

  @SuppressWarnings({"deprecation", "removal"}) // the export knows nodes by these numbers
  Node node(JsonNode id) {
    return transaction.getNodeById(id.asLong());
  }

  List<Relationship> relationships(JsonNode elementIds) {
    List<Relationship> all = new ArrayList<>(elementIds.size());
    elementIds.forEach(id -> all.add(relationship(id)));
    return all;
  }

  Object keyOf(Object value, String role) {
    if (!(value instanceof Node node)) {
      throw new FrpException(role + " must be a node, not " + value + ". Find it with MATCH first.");
    }
    Object found = node.getProperty(key, null);
    boolean labelled = labels.length == 0 || Arrays.stream(labels).map(Label::label).anyMatch(node::hasLabel);
    if (!labelled || found == null) {
      String lacks = labelled ? "the key '" + key + "'" : "a label of " + Arrays.toString(labels);
      throw new FrpException(
          "The node %s, given as %s, is not in the projection of '%s': it lacks %s."
              .formatted(node.getElementId(), role, name, lacks));
    }
    return found instanceof Integer || found instanceof Short || found instanceof Byte
        ? (Object) ((Number) found).longValue()
        : found;
  }
}
