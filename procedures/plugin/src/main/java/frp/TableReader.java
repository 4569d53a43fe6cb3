package frp;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.neo4j.graphdb.Node;
import org.neo4j.graphdb.Relationship;

/** Turns the rows of the service's table into entities and paths. It must be given them in order. */
final class TableReader {
  private final Handle handle;
  private final Node source;
  private final List<Relationship> route;
  private final boolean nodesFail;
  private final int faults;
  // A failed node lies on the route or on an earlier row's detour, so it is found here without a query.
  private final Map<Object, Node> nodesByKey = new HashMap<>();

  TableReader(Handle handle, Node source, JsonNode table) {
    this.handle = handle;
    this.source = source;
    this.route = handle.relationships(table.get("edges"));
    this.nodesFail = table.get("fail").asText().equals("nodes");
    this.faults = table.get("faults").asInt();
    if (nodesFail) {
      rememberNodes(Walk.from(source, route));
    }
  }

  Lookups.TableRow next(JsonNode row) {
    List<Object> failed = new ArrayList<>();
    for (JsonNode name : row.get("failed")) {
      failed.add(nodesFail ? nodesByKey.get(Json.toValue(name)) : handle.relationship(name));
    }
    boolean reachable = row.hasNonNull("detour");
    Walk path = reachable ? wholeDetour(row.get("detour")) : null;
    if (nodesFail && reachable && failed.size() < faults) {
      rememberNodes(path);
    }
    long index = row.get("index").asLong();
    Double totalCost = Json.numberOrNull(row.get("distance"));
    Double delta = Json.numberOrNull(row.get("delta"));
    return new Lookups.TableRow(index, failed, reachable, totalCost, delta, path);
  }

  /** The service sends only the part off the route. */
  private Walk wholeDetour(JsonNode detour) {
    List<Relationship> all = new ArrayList<>(route.subList(0, detour.get("leaves").asInt()));
    all.addAll(handle.relationships(detour.get("edges")));
    all.addAll(route.subList(detour.get("rejoins").asInt(), route.size()));
    return Walk.from(source, all);
  }

  private void rememberNodes(Walk walk) {
    for (Node node : walk.nodes()) {
      nodesByKey.put(handle.keyOf(node), node);
    }
  }
}
