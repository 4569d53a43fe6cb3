package frp;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.neo4j.graphdb.GraphDatabaseService;
import org.neo4j.graphdb.Node;
import org.neo4j.graphdb.Relationship;
import org.neo4j.graphdb.Transaction;
import org.neo4j.graphdb.event.LabelEntry;
import org.neo4j.graphdb.event.TransactionData;
import org.neo4j.graphdb.event.TransactionEventListener;

/**
 * Writes a commit down while its entities can still be read, and publishes that once it has succeeded. The
 * commit still holds its locks then, so changes to one entity are published in their true order, and its
 * client has not been answered yet.
 *
 * <p>A change is [kind, id, name, value]; neo4j_frp/database/changes.py lists the kinds.
 */
record Recorder(Feed feed, Runnable afterDrop) implements TransactionEventListener<Recorder.Commit> {
  private static final int LONGEST_TEXT = 256;
  private static final int MOST_CHANGES = 10_000;

  /** The changes are null if they could not be recorded. */
  record Commit(long number, List<List<Object>> changes, boolean dropsAnOracle) {}

  /** Never throws, as that would fail the user's commit. */
  @Override
  public Commit beforeCommit(TransactionData data, Transaction transaction, GraphDatabaseService database) {
    List<List<Object>> changes;
    boolean dropsAnOracle = false;
    try {
      for (LabelEntry removed : data.removedLabels()) {
        dropsAnOracle |= removed.label().name().equals(Oracle.LABEL.name());
      }
      changes = new Notes(data, Math.min(feed.capacity, MOST_CHANGES)).all();
    } catch (RuntimeException tooLargeOrUnreadable) {
      changes = null;
    }
    return new Commit(feed.begin(), changes, dropsAnOracle);
  }

  @Override
  public void afterCommit(TransactionData data, Commit commit, GraphDatabaseService database) {
    if (commit == null) { // Neo4j did not call beforeCommit, so its changes are unknown
      feed.publish(feed.begin(), null);
    } else {
      feed.publish(commit.number(), commit.changes());
      if (commit.dropsAnOracle()) {
        afterDrop.run();
      }
    }
  }

  @Override
  public void afterRollback(TransactionData data, Commit commit, GraphDatabaseService database) {
    if (commit != null) {
      feed.discard(commit.number());
    }
  }

  @SuppressWarnings({"deprecation", "removal"}) // the export knows nodes by these numbers
  static long id(Node node) {
    return node.getId();
  }

  private static final class Notes {
    private final List<List<Object>> changes = new ArrayList<>();
    private final TransactionData data;
    private final int most;

    Notes(TransactionData data, int most) {
      this.data = data;
      this.most = most;
    }

    List<List<Object>> all() {
      data.deletedRelationships().forEach(r -> add("-r", r.getElementId(), null, null));
      data.deletedNodes().forEach(n -> add("-n", id(n), null, null));
      data.createdNodes().forEach(n -> add("+n", id(n), null, null));
      data.removedLabels().forEach(e -> onNode("-label", e.node(), e.label().name(), null));
      data.assignedLabels().forEach(e -> onNode("+label", e.node(), e.label().name(), null));
      data.removedNodeProperties().forEach(e -> onNode("n=", e.entity(), e.key(), null));
      data.assignedNodeProperties().forEach(e -> onNode("n=", e.entity(), e.key(), e.value()));
      for (Relationship r : data.createdRelationships()) {
        changes.add(List.of("+r", r.getElementId(), r.getType().name(), ends(r)));
        checkSize();
      }
      data.removedRelationshipProperties().forEach(e -> onRelationship(e.entity(), e.key(), null));
      data.assignedRelationshipProperties().forEach(e -> onRelationship(e.entity(), e.key(), e.value()));
      return changes;
    }

    private static List<Long> ends(Relationship r) {
      return List.of(id(r.getStartNode()), id(r.getEndNode()));
    }

    private void onNode(String kind, Node node, String name, Object value) {
      if (!data.isDeleted(node)) {
        add(kind, id(node), name, value);
      }
    }

    private void onRelationship(Relationship relationship, String name, Object value) {
      if (!data.isDeleted(relationship)) {
        add("r=", relationship.getElementId(), name, value);
      }
    }

    /** Only a short value can be a key, a weight or a flag. An empty map stands for any other. */
    private void add(String kind, Object id, String name, Object value) {
      boolean kept =
          value == null
              || value instanceof Number
              || value instanceof Boolean
              || value instanceof String text && text.length() <= LONGEST_TEXT;
      changes.add(Arrays.asList(kind, id, name, kept ? value : Map.of()));
      checkSize();
    }

    private void checkSize() {
      if (changes.size() > most) {
        throw new IllegalStateException("too many changes");
      }
    }
  }
}
