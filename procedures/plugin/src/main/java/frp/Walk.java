package frp;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import org.neo4j.graphdb.Entity;
import org.neo4j.graphdb.Node;
import org.neo4j.graphdb.Path;
import org.neo4j.graphdb.Relationship;

/** A path that may take relationships either way. */
record Walk(List<Node> nodes, List<Relationship> relationships) implements Path {
  static Walk from(Node start, List<Relationship> relationships) {
    List<Node> nodes = new ArrayList<>(List.of(start));
    for (Relationship next : relationships) {
      Node last = nodes.get(nodes.size() - 1);
      nodes.add(next.getOtherNode(last));
    }
    return new Walk(nodes, relationships);
  }

  @Override
  public Node startNode() {
    return nodes.get(0);
  }

  @Override
  public Node endNode() {
    return nodes.get(length());
  }

  @Override
  public Relationship lastRelationship() {
    return length() == 0 ? null : relationships.get(length() - 1);
  }

  @Override
  public Iterable<Relationship> reverseRelationships() {
    return backwards(relationships);
  }

  @Override
  public Iterable<Node> reverseNodes() {
    return backwards(nodes);
  }

  @Override
  public int length() {
    return relationships.size();
  }

  @Override
  public Iterator<Entity> iterator() {
    List<Entity> all = new ArrayList<>(List.of(startNode()));
    for (int i = 0; i < length(); i++) {
      all.add(relationships.get(i));
      all.add(nodes.get(i + 1));
    }
    return all.iterator();
  }

  private static <T> List<T> backwards(List<T> items) {
    List<T> copy = new ArrayList<>(items);
    Collections.reverse(copy);
    return copy;
  }
}
