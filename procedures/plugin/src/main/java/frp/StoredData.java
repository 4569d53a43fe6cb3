package frp;

import java.util.EnumMap;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.neo4j.graphdb.Label;
import org.neo4j.graphdb.Node;
import org.neo4j.graphdb.ResourceIterator;
import org.neo4j.graphdb.Transaction;
import org.neo4j.graphdb.event.LabelEntry;
import org.neo4j.graphdb.event.PropertyEntry;
import org.neo4j.graphdb.event.TransactionData;

/**
 * Which parts of one commit belong to stored routes or loads. There may be millions, and few projections read any of
 * them. Each method returns the kind that a part belongs to, or null.
 */
final class StoredData {
  enum Kind {
    ROUTES("routes", "FrpRouteSet", List.of("Routes", "Deltas")),
    LOADS(
        "loads",
        "FrpLoads",
        Stream.of("Load", "Utilization", "WorstLoad", "WorstUtilization", "WorstFailure", "WorstFailureId")
            .flatMap(suffix -> Stream.of(suffix, "Reverse" + suffix))
            .toList());

    final String change; // in the feed, it stands for all that a commit does to this kind
    private final String recordLabel; // of the node that claims a prefix
    private final List<String> suffixes; // of the properties on relationships

    Kind(String change, String recordLabel, List<String> suffixes) {
      this.change = change;
      this.recordLabel = recordLabel;
      this.suffixes = suffixes;
    }
  }

  private static final List<Kind> KINDS = List.of(Kind.values());
  private static final Map<String, Kind> KIND_OF_LABEL =
      Map.of(
          Kind.ROUTES.recordLabel, Kind.ROUTES,
          "FrpRoute", Kind.ROUTES,
          "FrpRouteDetail", Kind.ROUTES,
          Kind.LOADS.recordLabel, Kind.LOADS);

  private final TransactionData data;
  private final Transaction transaction;
  private final Map<Node, Kind> createdOrDeleted = new HashMap<>();
  private final Map<Node, Kind> deletedRecords = new HashMap<>();
  private final Map<Kind, Set<Object>> prefixes = new EnumMap<>(Kind.class); // read when a name calls for them
  private Node lastAsked; // a node's properties come one after another
  private Kind kindOfLastAsked;

  StoredData(TransactionData data, Transaction transaction) {
    this.data = data;
    this.transaction = transaction;
    for (LabelEntry entry : data.removedLabels()) {
      String label = entry.label().name();
      Kind kind = KIND_OF_LABEL.get(label);
      if (kind != null && data.isDeleted(entry.node())) {
        createdOrDeleted.put(entry.node(), kind);
        if (label.equals(kind.recordLabel)) {
          deletedRecords.put(entry.node(), kind);
        }
      }
    }
    Map<Node, Kind> labelled = new HashMap<>();
    for (LabelEntry entry : data.assignedLabels()) {
      Kind kind = KIND_OF_LABEL.get(entry.label().name());
      if (kind != null) {
        labelled.put(entry.node(), kind);
      }
    }
    if (!labelled.isEmpty()) {
      for (Node node : data.createdNodes()) {
        if (labelled.containsKey(node)) {
          createdOrDeleted.put(node, labelled.get(node));
        }
      }
    }
  }

  /** Not so a node that only gains or loses one of the labels: that takes it out of a projection, or into one. */
  Kind ofNodeThatComesOrGoes(Node node) {
    return createdOrDeleted.isEmpty() ? null : createdOrDeleted.get(node);
  }

  /** For a node that is not deleted. */
  Kind ofNode(Node node) {
    if (!node.equals(lastAsked)) {
      lastAsked = node;
      kindOfLastAsked = byLabels(node);
    }
    return kindOfLastAsked;
  }

  private static Kind byLabels(Node node) {
    for (Label label : node.getLabels()) {
      Kind kind = KIND_OF_LABEL.get(label.name());
      if (kind != null) {
        return kind;
      }
    }
    return null;
  }

  /** A user's own `busRoutes` is none, since no routes can be stored under the prefix `bus` then. */
  Kind ofRelationshipProperty(String name) {
    for (Kind kind : KINDS) {
      for (String suffix : kind.suffixes) {
        if (name.endsWith(suffix)) {
          String prefix = name.substring(0, name.length() - suffix.length());
          if (prefixes.computeIfAbsent(kind, this::readPrefixes).contains(prefix)) {
            return kind;
          }
        }
      }
    }
    return null;
  }

  /** Those in use, and those whose records this commit deletes. */
  private Set<Object> readPrefixes(Kind kind) {
    Set<Object> found = new HashSet<>();
    try (ResourceIterator<Node> records = transaction.findNodes(Label.label(kind.recordLabel))) {
      records.forEachRemaining(record -> found.add(record.getProperty("prefix", null)));
    }
    if (!deletedRecords.isEmpty()) {
      for (PropertyEntry<Node> entry : data.removedNodeProperties()) {
        if (entry.key().equals("prefix") && deletedRecords.get(entry.entity()) == kind) {
          found.add(entry.previouslyCommittedValue());
        }
      }
    }
    return found;
  }
}
