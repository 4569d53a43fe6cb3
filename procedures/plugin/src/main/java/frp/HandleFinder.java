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
    Node node = whereLastSeen(transaction, name);
    if (node == null) {
      node = Handle.find(transaction, name);
      if (node != null) {
        remember(name, node);
      }
    }
    return new Handle(transaction, name, node);
  }

  /** Null unless the handle is still there. */
  @SuppressWarnings({"deprecation", "removal"}) // an element id would have to be parsed each time
  private Node whereLastSeen(Transaction transaction, String name) {
    Long id = name == null ? null : lastSeenAt.get(name);
    if (id == null) {
      return null;
    }
    try {
      Node node = transaction.getNodeById(id);
      return node.hasLabel(Handle.LABEL) && name.equals(node.getProperty("name", null)) ? node : null;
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
