package frp;

import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.neo4j.graphdb.Label;
import org.neo4j.graphdb.Node;
import org.neo4j.graphdb.ResourceIterator;
import org.neo4j.graphdb.Transaction;
import org.neo4j.graphdb.event.LabelEntry;
import org.neo4j.graphdb.event.PropertyEntry;
import org.neo4j.graphdb.event.TransactionData;

/** Which parts of one commit belong to stored routes. There may be millions, and no projection holds any of them. */
final class RouteData {
  private static final String SET = "FrpRouteSet";
  private static final Set<String> LABELS = Set.of(SET, "FrpRoute", "FrpRouteDetail");
  private static final List<String> LIST_SUFFIXES = List.of("Routes", "Deltas");

  private final TransactionData data;
  private final Transaction transaction;
  private final Set<Node> createdOrDeleted = new HashSet<>();
  private final Set<Node> deletedSets = new HashSet<>();
  private Node lastAsked; // a node's properties come one after another
  private boolean hasLastAsked;
  private Set<Object> prefixes; // null until a property's name calls for them

  RouteData(TransactionData data, Transaction transaction) {
    this.data = data;
    this.transaction = transaction;
    for (LabelEntry entry : data.removedLabels()) {
      String label = entry.label().name();
      if (LABELS.contains(label) && data.isDeleted(entry.node())) {
        createdOrDeleted.add(entry.node());
        if (label.equals(SET)) {
          deletedSets.add(entry.node());
        }
      }
    }
    Set<Node> labelled = new HashSet<>();
    for (LabelEntry entry : data.assignedLabels()) {
      if (LABELS.contains(entry.label().name())) {
        labelled.add(entry.node());
      }
    }
    if (!labelled.isEmpty()) {
      for (Node node : data.createdNodes()) {
        if (labelled.contains(node)) {
          createdOrDeleted.add(node);
        }
      }
    }
  }

  /** Not so a node that only gains or loses one of the labels: that takes it out of a projection, or into one. */
  boolean comesOrGoes(Node node) {
    return !createdOrDeleted.isEmpty() && createdOrDeleted.contains(node);
  }

  /** For a node that is not deleted. */
  boolean has(Node node) {
    if (!node.equals(lastAsked)) {
      lastAsked = node;
      hasLastAsked = hasOneOfTheLabels(node);
    }
    return hasLastAsked;
  }

  private static boolean hasOneOfTheLabels(Node node) {
    for (Label label : node.getLabels()) {
      if (LABELS.contains(label.name())) {
        return true;
      }
    }
    return false;
  }

  /** A user's own `busRoutes` is none, since no routes can be stored under the prefix `bus` then. */
  boolean isList(String relationshipProperty) {
    for (String suffix : LIST_SUFFIXES) {
      if (relationshipProperty.endsWith(suffix)) {
        return prefixes().contains(relationshipProperty.substring(0, relationshipProperty.length() - suffix.length()));
      }
    }
    return false;
  }

  /** Those in use, and those whose last routes this commit removes. */
  private Set<Object> prefixes() {
    if (prefixes != null) {
      return prefixes;
    }
    prefixes = new HashSet<>();
    try (ResourceIterator<Node> sets = transaction.findNodes(Label.label(SET))) {
      sets.forEachRemaining(set -> prefixes.add(set.getProperty("prefix", null)));
    }
    if (!deletedSets.isEmpty()) {
      for (PropertyEntry<Node> entry : data.removedNodeProperties()) {
        if (entry.key().equals("prefix") && deletedSets.contains(entry.entity())) {
          prefixes.add(entry.previouslyCommittedValue());
        }
      }
    }
    return prefixes;
  }
}
