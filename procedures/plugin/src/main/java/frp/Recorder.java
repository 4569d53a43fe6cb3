package frp;

import java.time.temporal.TemporalAmount;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.neo4j.graphdb.GraphDatabaseService;
import org.neo4j.graphdb.Node;
import org.neo4j.graphdb.Relationship;
import org.neo4j.graphdb.Transaction;
import org.neo4j.graphdb.event.LabelEntry;
import org.neo4j.graphdb.event.PropertyEntry;
import org.neo4j.graphdb.event.TransactionData;
import org.neo4j.graphdb.event.TransactionEventListener;

/**
 * Writes a commit down while its entities can still be read, and publishes that once it has succeeded. The
 * commit still holds its locks then, so changes to one entity are published in their true order, and its
 * client has not been answered yet.
 *
 * <p>A change is [kind, id, name, value]; neo4j_frp/database/read/changes.py reads them.
 */
record Recorder(Feed feed, Runnable afterDrop) implements TransactionEventListener<Recorder.Commit> {
  private static final int LONGEST_TEXT = 256;

  private static final String NODE_CREATED = "+n";
  private static final String NODE_DELETED = "-n";
  private static final String LABEL_ADDED = "+label";
  private static final String LABEL_REMOVED = "-label";
  private static final String NODE_PROPERTY_SET = "n=";
  private static final String RELATIONSHIP_CREATED = "+r";
  private static final String RELATIONSHIP_DELETED = "-r";
  private static final String RELATIONSHIP_PROPERTY_SET = "r=";

  /** The changes are null if they could not be recorded. */
  record Commit(long number, List<List<Object>> changes, boolean dropsAnOracle) {}

  /** Never throws, as that would fail the user's commit. */
  @Override
  public Commit beforeCommit(TransactionData data, Transaction transaction, GraphDatabaseService database) {
    List<List<Object>> changes;
    boolean dropsAnOracle = false;
    try {
      for (LabelEntry removed : data.removedLabels()) {
        if (removed.label().name().equals(Handle.LABEL.name())) {
          dropsAnOracle = true;
        }
      }
      changes = new ChangeList(data, new StoredData(data, transaction), feed.capacity).collect();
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

  /** One commit's changes, in an order in which they can be replayed. */
  private static final class ChangeList {
    private final List<List<Object>> changes = new ArrayList<>();
    private final TransactionData data;
    private final StoredData stored;
    private final int most;
    private final Set<StoredData.Kind> touched = EnumSet.noneOf(StoredData.Kind.class);

    ChangeList(TransactionData data, StoredData stored, int most) {
      this.data = data;
      this.stored = stored;
      this.most = most;
    }

    List<List<Object>> collect() {
      for (Relationship relationship : data.deletedRelationships()) {
        add(RELATIONSHIP_DELETED, relationship.getElementId(), null, null);
      }
      collectNodes();
      collectRelationships();
      for (StoredData.Kind kind : touched) {
        add(kind.change, null, null, null);
      }
      return changes;
    }

    private void collectNodes() {
      for (Node node : data.deletedNodes()) {
        addForNode(NODE_DELETED, node, null);
      }
      for (Node node : data.createdNodes()) {
        addForNode(NODE_CREATED, node, node.getElementId());
      }
      for (LabelEntry entry : data.removedLabels()) {
        addLabel(LABEL_REMOVED, entry);
      }
      for (LabelEntry entry : data.assignedLabels()) {
        addLabel(LABEL_ADDED, entry);
      }
      for (PropertyEntry<Node> entry : data.removedNodeProperties()) {
        addNodeProperty(entry.entity(), entry.key(), null);
      }
      for (PropertyEntry<Node> entry : data.assignedNodeProperties()) {
        if (!onlyLocks(entry)) {
          addNodeProperty(entry.entity(), entry.key(), shortOrLeftOut(entry.value()));
        }
      }
    }

    private void collectRelationships() {
      for (Relationship relationship : data.createdRelationships()) {
        List<Long> ends = List.of(id(relationship.getStartNode()), id(relationship.getEndNode()));
        add(RELATIONSHIP_CREATED, relationship.getElementId(), relationship.getType().name(), ends);
      }
      for (PropertyEntry<Relationship> entry : data.removedRelationshipProperties()) {
        addRelationshipProperty(entry.entity(), entry.key(), null);
      }
      for (PropertyEntry<Relationship> entry : data.assignedRelationshipProperties()) {
        addRelationshipProperty(entry.entity(), entry.key(), shortOrLeftOut(entry.value()));
      }
    }

    private void addForNode(String kind, Node node, String name) {
      StoredData.Kind ours = stored.ofNodeThatComesOrGoes(node);
      if (ours != null) {
        touched.add(ours);
      } else {
        add(kind, id(node), name, null);
      }
    }

    private void addLabel(String kind, LabelEntry entry) {
      if (!data.isDeleted(entry.node())) {
        addForNode(kind, entry.node(), entry.label().name());
      }
    }

    private void addNodeProperty(Node node, String name, Object value) {
      if (data.isDeleted(node)) {
        return;
      }
      StoredData.Kind ours = stored.ofNode(node);
      if (ours != null) {
        touched.add(ours);
      } else {
        add(NODE_PROPERTY_SET, id(node), name, value);
      }
    }

    private void addRelationshipProperty(Relationship relationship, String name, Object value) {
      if (data.isDeleted(relationship)) {
        return;
      }
      StoredData.Kind ours = stored.ofRelationshipProperty(name);
      if (ours != null) {
        touched.add(ours);
      } else {
        add(RELATIONSHIP_PROPERTY_SET, relationship.getElementId(), name, value);
      }
    }

    /** Our writers lock a handle with `SET h.name = h.name`. */
    private static boolean onlyLocks(PropertyEntry<Node> entry) {
      return entry.key().equals("name") && Objects.equals(entry.value(), entry.previouslyCommittedValue());
    }

    private void add(String kind, Object id, String name, Object value) {
      changes.add(Arrays.asList(kind, id, name, value));
      if (changes.size() > most) {
        throw new IllegalStateException("too many changes");
      }
    }

    /** Only a short value can be a key, a weight or a flag. An empty map stands for any other. */
    private static Object shortOrLeftOut(Object value) {
      boolean isShortText = value instanceof String text && text.length() <= LONGEST_TEXT;
      boolean isAmount = value instanceof Number || value instanceof TemporalAmount;
      if (value == null || isAmount || value instanceof Boolean || isShortText) {
        return value;
      }
      return Map.of();
    }
  }
}
