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
 * back: a node goes by its key, and a relationship by its element id. Without a key property, a node's key is its
 * element id.
 */
final class Handle {
  /** Element ids, and the names of nodes. */
  record Failures(List<Object> relationships, List<Object> nodes) {
    static final Failures NONE = new Failures(List.of(), List.of());

    Map<String, Object> byName() {
      return Map.of("relationships", relationships, "nodes", nodes);
    }
  }

  static final Label LABEL = Label.label("FrpOracle");

  private static final long FIRST_FORMAT_WITHOUT_KEY = 2;

  private final Transaction transaction;
  private final String name;
  private final String keyProperty; // null if nodes go by element id
  private final String[] labels;

  Handle(Transaction transaction, String name) {
    this(transaction, name, propertiesOf(findOrFail(transaction, name)));
  }

  Handle(Transaction transaction, String name, Map<String, Object> properties) {
    Object key = properties.get("key");
    boolean mayLackKey =
        properties.get("formatVersion") instanceof Long version && version >= FIRST_FORMAT_WITHOUT_KEY;
    if (!(key instanceof String || (key == null && mayLackKey))) {
      throw new FrpException("The handle of '" + name + "' names no key property. Build it again.");
    }
    this.transaction = transaction;
    this.name = name;
    this.keyProperty = (String) key;
    this.labels = properties.get("labels") instanceof String[] names ? names : new String[0];
  }

  /** Those that a call needs, in one read. */
  static Map<String, Object> propertiesOf(Node handle) {
    return handle.getProperties("name", "key", "formatVersion", "labels");
  }

  static Node findOrFail(Transaction transaction, String name) {
    Node node = find(transaction, name);
    if (node == null) {
      throw unknownOracle(transaction, name);
    }
    return node;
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

  /** As it comes back from the service; null if the node has none. */
  Object keyOf(Node node) {
    if (keyProperty == null) {
      return node.getElementId();
    }
    Object key = node.getProperty(keyProperty, null);
    if (key instanceof Number number && isWhole(number)) {
      return number.longValue();
    }
    return key;
  }

  static boolean isWhole(Number number) {
    return number.doubleValue() == number.longValue();
  }

  /** The service's name for a node whose key does not identify it, or is not known yet. */
  static Map<String, Object> byId(Node node, Object key) {
    Map<String, Object> name = new HashMap<>();
    name.put("$id", Recorder.id(node));
    name.put("key", key);
    return name;
  }

  /** The role says in an error what the node was given as. */
  Object nameOf(Object value, String role) {
    if (!(value instanceof Node node)) {
      throw new FrpException(role + " must be a node, not " + value + ". Find it with MATCH first.");
    }
    if (!hasProjectedLabel(node)) {
      throw notInProjection(node, role, "a label of " + Arrays.toString(labels));
    }
    Object key = keyOf(node);
    if (key == null) {
      throw notInProjection(node, role, "the key '" + keyProperty + "'");
    }
    // A query names no labels, and a node that it leaves out may have the key of one that it returns.
    return labels.length == 0 && keyProperty != null ? byId(node, key) : key;
  }

  Object nameOfNodeOrKey(Object value, String role) {
    if (value instanceof Node) {
      return nameOf(value, role);
    }
    if (value instanceof String) {
      return value;
    }
    if (value instanceof Number number && isWhole(number)) {
      return number.longValue();
    }
    throw new FrpException("Cannot use " + value + " as " + role + ". Give a node, or a node's key.");
  }

  /** One entity stands for a list of one. */
  static List<?> asList(Object value) {
    return value instanceof List<?> list ? list : List.of(value);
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
      case "sourceNode", "targetNode" -> nameOf(value, configKey);
      case "sourceNodes", "targetNodes", "facilities" -> namesOfNodes(value, configKey);
      case "weights" -> weights(value);
      case "failed" -> failures(value).byName();
      case "link" -> nameOfEntity(value, configKey);
      case "cause" -> asList(value).stream().map(entity -> nameOfEntity(entity, configKey)).toList();
      case "pairs" -> Pairs.columns(this, value);
      case "routes" -> StoredRoutes.withNamedEnds(this, value);
      default -> withKeysInLists(value, configKey);
    };
  }

  private List<Object> namesOfNodes(Object nodes, String configKey) {
    String role = "one of " + configKey;
    return asList(nodes).stream().map(node -> nameOfNodeOrKey(node, role)).toList();
  }

  /** A relationship, a node, or a list of a link's two ends. */
  private Object nameOfEntity(Object value, String role) {
    if (value instanceof Relationship relationship) {
      return relationship.getElementId();
    }
    return value instanceof Node ? nameOf(value, role) : withKeysInLists(value, role);
  }

  private static List<Object> weights(Object rows) {
    List<Object> named = new ArrayList<>();
    for (Object row : asList(rows)) {
      if (row instanceof List<?> parts
          && parts.size() == 2
          && parts.get(0) instanceof Relationship relationship
          && parts.get(1) instanceof Number weight
          && Double.isFinite(weight.doubleValue())) {
        named.add(List.of(relationship.getElementId(), weight));
      } else {
        throw new FrpException("weights holds " + row + ". Give a list of [relationship, finite number].");
      }
    }
    return named;
  }

  /** Null stands for none. A node that cannot be in the projection changes nothing. */
  Failures failures(Object failed) {
    if (failed == null) {
      return Failures.NONE;
    }
    List<Object> relationships = new ArrayList<>();
    List<Object> nodes = new ArrayList<>();
    for (Object entity : asList(failed)) {
      if (entity instanceof Relationship relationship) {
        relationships.add(relationship.getElementId());
      } else if (entity instanceof Node node) {
        if (hasProjectedLabel(node) && keyOf(node) != null) {
          nodes.add(nameOf(node, "failed"));
        }
      } else {
        throw new FrpException("failed holds " + entity + ". Give only relationships and nodes.");
      }
    }
    return new Failures(relationships, nodes);
  }

  /** For a demand, say: a list of [source, target, volume], whose ends are nodes or keys. */
  private Object withKeysInLists(Object value, String role) {
    if (!(value instanceof List<?> items)) {
      return value;
    }
    List<Object> named = new ArrayList<>(items.size());
    for (Object item : items) {
      named.add(item instanceof Node ? nameOf(item, role) : withKeysInLists(item, role));
    }
    return named;
  }

  private boolean hasProjectedLabel(Node node) {
    for (String label : labels) {
      if (node.hasLabel(Label.label(label))) {
        return true;
      }
    }
    return labels.length == 0;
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
    try {
      return transaction.getNodeById(id.asLong());
    } catch (NotFoundException gone) {
      throw new FrpException(
          "The answer has a node that this transaction cannot see: it was just deleted, or your role hides it. "
              + "Commit any deletion first, and try again.");
    }
  }
}
