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
import org.neo4j.graphdb.ResourceIterator;
import org.neo4j.graphdb.Transaction;

/**
 * An oracle's handle, as the caller's transaction sees it. It turns entities into the service's names for them, and
 * back: a node goes by its key, and a relationship by its element id.
 */
final class Handle {
  static final Label LABEL = Label.label("FrpOracle");

  private final Transaction transaction;
  private final String name;
  private final String keyProperty;
  private final String[] labels;

  Handle(Transaction transaction, String name) {
    Node node = find(transaction, name);
    if (node == null) {
      throw unknownOracle(transaction, name);
    }
    if (!(node.getProperty("key", null) instanceof String key)) {
      throw new FrpException("The handle of '" + name + "' names no key property. Build it again.");
    }
    this.transaction = transaction;
    this.name = name;
    this.keyProperty = key;
    this.labels = node.getProperty("labels", null) instanceof String[] names ? names : new String[0];
  }

  /** The handle's node, or null if there is none. */
  static Node find(Transaction transaction, String name) {
    try (ResourceIterator<Node> handles = transaction.findNodes(LABEL)) {
      while (handles.hasNext()) {
        Node handle = handles.next();
        if (handle.getProperty("name", "").equals(name)) {
          return handle;
        }
      }
      return null;
    }
  }

  static boolean anyIn(Transaction transaction) {
    try (ResourceIterator<Node> handles = transaction.findNodes(LABEL)) {
      return handles.hasNext();
    }
  }

  private static FrpException unknownOracle(Transaction transaction, String name) {
    List<Object> known = transaction.findNodes(LABEL).stream().map(each -> each.getProperty("name", "")).toList();
    String fix = known.isEmpty() ? "Build it with frp.build." : "Known: " + known + ".";
    return new FrpException("The database has no oracle named '%s'. %s".formatted(name, fix));
  }

  // From entities to names

  /** The body of a request. The config goes whole: the service checks its keys and its values. */
  Map<String, Object> request(Map<String, Object> config) {
    Map<String, Object> body = new HashMap<>();
    body.put("oracle", name);
    body.put("cypherConfig", config == null ? null : withNames(config));
    return body;
  }

  /** The role says in an error what the node was given as. */
  Object keyOf(Object value, String role) {
    if (!(value instanceof Node node)) {
      throw new FrpException(role + " must be a node, not " + value + ". Find it with MATCH first.");
    }
    if (!hasProjectedLabel(node)) {
      throw notInProjection(node, role, "a label of " + Arrays.toString(labels));
    }
    Object key = node.getProperty(keyProperty, null);
    if (key == null) {
      throw notInProjection(node, role, "the key '" + keyProperty + "'");
    }
    if (key instanceof Integer || key instanceof Short || key instanceof Byte) {
      return ((Number) key).longValue(); // as it comes back from the service
    }
    return key;
  }

  private Map<String, Object> withNames(Map<String, Object> config) {
    Map<String, Object> named = new HashMap<>();
    config.forEach((key, value) -> named.put(key, withNames(key, value)));
    return named;
  }

  private Object withNames(String configKey, Object value) {
    if (value == null) {
      return null;
    }
    return switch (configKey) {
      case "sourceNode", "targetNode" -> keyOf(value, configKey);
      case "failed" -> failures(value);
      default -> withKeysInLists(value, configKey);
    };
  }

  /** One entity stands for a list of one. */
  private Map<String, Object> failures(Object failed) {
    List<?> entities = failed instanceof List<?> list ? list : List.of(failed);
    List<Object> relationships = new ArrayList<>();
    List<Object> nodes = new ArrayList<>();
    for (Object entity : entities) {
      if (entity instanceof Relationship relationship) {
        relationships.add(relationship.getElementId());
      } else if (entity instanceof Node) {
        nodes.add(keyOf(entity, "failed"));
      } else {
        throw new FrpException("failed holds " + entity + ". Give only relationships and nodes.");
      }
    }
    return Map.of("relationships", relationships, "nodes", nodes);
  }

  /** For a demand, say: a list of [source, target, volume], whose ends are nodes or keys. */
  private Object withKeysInLists(Object value, String role) {
    if (!(value instanceof List<?> items)) {
      return value;
    }
    List<Object> named = new ArrayList<>(items.size());
    for (Object item : items) {
      named.add(item instanceof Node ? keyOf(item, role) : withKeysInLists(item, role));
    }
    return named;
  }

  private boolean hasProjectedLabel(Node node) {
    return labels.length == 0 || Arrays.stream(labels).map(Label::label).anyMatch(node::hasLabel);
  }

  private FrpException notInProjection(Node node, String role, String whatItLacks) {
    return new FrpException(
        "The node %s, given as %s, is not in the projection of '%s': it lacks %s."
            .formatted(node.getElementId(), role, name, whatItLacks));
  }

  // From names to entities

  Relationship relationship(JsonNode elementId) {
    try {
      return transaction.getRelationshipByElementId(elementId.asText());
    } catch (NotFoundException gone) {
      throw new FrpException(
          "The route takes a relationship that this transaction cannot see: it was just deleted, or your role "
              + "hides it. Commit any deletion first, and try again.");
    }
  }

  List<Relationship> relationships(JsonNode elementIds) {
    List<Relationship> all = new ArrayList<>(elementIds.size());
    for (JsonNode elementId : elementIds) {
      all.add(relationship(elementId));
    }
    return all;
  }

  @SuppressWarnings({"deprecation", "removal"}) // the export knows nodes by these numbers
  Node node(JsonNode id) {
    return transaction.getNodeById(id.asLong());
  }
}
