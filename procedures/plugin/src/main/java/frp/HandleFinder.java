package frp;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.neo4j.graphdb.Node;
import org.neo4j.graphdb.NotFoundException;
import org.neo4j.graphdb.Transaction;

/**
 * Finds one database's handles without a scan, for the calls that are made row after row.
 *
 * <p>It remembers only where to look first. Neo4j reuses ids, so the caller's transaction checks the node each time,
 * and reads it with the caller's own rights.
 */
final class HandleFinder {
  private static final int MOST_REMEMBERED = 1000; // the names of dropped oracles must not pile up

  private final Map<String, Long> lastSeenAt = new ConcurrentHashMap<>();

  Handle find(Transaction transaction, String name) {
    Map<String, Object> properties = whereLastSeen(transaction, name);
    if (properties == null) {
      Node node = Handle.findOrFail(transaction, name);
      remember(name, node);
      properties = Handle.propertiesOf(node);
    }
    return new Handle(transaction, name, properties);
  }

  /** The handle's properties, or null unless it is still there. */
  @SuppressWarnings({"deprecation", "removal"}) // an element id would have to be parsed each time
  private Map<String, Object> whereLastSeen(Transaction transaction, String name) {
    Long id = name == null ? null : lastSeenAt.get(name);
    if (id == null) {
      return null;
    }
    try {
      Node node = transaction.getNodeById(id);
      if (!node.hasLabel(Handle.LABEL)) {
        return null;
      }
      Map<String, Object> properties = Handle.propertiesOf(node);
      return name.equals(properties.get("name")) ? properties : null;
    } catch (NotFoundException gone) {
      return null;
    }
  }

  private void remember(String name, Node node) {
    if (lastSeenAt.size() >= MOST_REMEMBERED) {
      lastSeenAt.clear();
    }
    lastSeenAt.put(name, Recorder.id(node));
  }
}
