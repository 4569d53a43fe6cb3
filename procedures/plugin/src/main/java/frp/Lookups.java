package frp;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.neo4j.graphdb.GraphDatabaseService;
import org.neo4j.graphdb.Node;
import org.neo4j.graphdb.Path;
import org.neo4j.graphdb.Relationship;
import org.neo4j.graphdb.Transaction;
import org.neo4j.procedure.Context;
import org.neo4j.procedure.Description;
import org.neo4j.procedure.Mode;
import org.neo4j.procedure.Name;
import org.neo4j.procedure.Procedure;
import org.neo4j.procedure.TerminationGuard;
import org.neo4j.procedure.UserFunction;

/** The calls that change nothing. */
public class Lookups {
  public record RouteRow(double totalCost, List<Long> nodeIds, List<Double> costs, Path path) {
    static RouteRow of(Oracle oracle, Node source, JsonNode route) {
      Walk walk = Walk.from(source, oracle.relationships(route.get("edges")));
      List<Long> nodeIds = walk.nodes().stream().map(Recorder::id).toList();
      List<Double> costs = Json.items(route.get("costs")).map(JsonNode::asDouble).toList();
      return new RouteRow(route.get("distance").asDouble(), nodeIds, costs, walk);
    }
  }

  public record TableRow(
      long index, List<Object> failed, boolean reachable, Double totalCost, Double delta, Path path) {}

  private static final Set<String> ROUTE_KEYS = Set.of("sourceNode", "targetNode", "failed", "maxStaleness");

  @Context public GraphDatabaseService database;
  @Context public Transaction transaction;
  @Context public TerminationGuard guard;

  @UserFunction("frp.distance")
  @Description("The distance that avoids the failed relationships and nodes; null when cut off.")
  public Double distance(
      @Name("oracle") String name,
      @Name("sourceNode") Node source,
      @Name("targetNode") Node target,
      @Name(value = "failed", defaultValue = "[]") List<Object> failed) {
    Oracle oracle = new Oracle(transaction, name);
    if (source == null || target == null) {
      return null; // as functions do
    }
    return Json.number(ask("/distance", oracle.about(source, target, failed)).get("distance"));
  }

  @Procedure(name = "frp.route", mode = Mode.READ)
  @Description("The cheapest route from sourceNode to targetNode that avoids failed; no row when cut off.")
  public Stream<RouteRow> route(@Name("oracle") String name, @Name("config") Map<String, Object> config) {
    Arguments.check(config, ROUTE_KEYS);
    Oracle oracle = new Oracle(transaction, name);
    Object source = config.get("sourceNode");
    Map<String, Object> question = oracle.about(source, config.get("targetNode"), config.get("failed"));
    if (config.get("maxStaleness") != null) {
      question.put("maxStaleness", config.get("maxStaleness"));
    }
    JsonNode route = ask("/route", question);
    return route.get("reachable").asBoolean() ? Stream.of(RouteRow.of(oracle, (Node) source, route)) : Stream.empty();
  }

  @Procedure(name = "frp.replacementPaths.stream", mode = Mode.READ)
  @Description("What each set of up to `faults` failures on the route costs, and the way round it.")
  public Stream<TableRow> replacementPaths(
      @Name("oracle") String name, @Name("config") Map<String, Object> config) {
    Oracle oracle = new Oracle(transaction, name);
    JsonNode table = ask("/table", Arguments.table(oracle, config, Set.of()));
    Node source = (Node) config.get("sourceNode");
    List<Relationship> route = oracle.relationships(table.get("edges"));
    // A failed node lies on the route or on an earlier row's detour.
    Map<Object, Node> seen = new HashMap<>();
    boolean nodesFail = table.get("fail").asText().equals("nodes");
    if (nodesFail) {
      Walk.from(source, route).nodes().forEach(node -> seen.put(oracle.keyOf(node, "a stop"), node));
    }
    return Json.items(table.get("rows"))
        .map(
            row -> {
              guard.check();
              List<Object> failed = new ArrayList<>();
              for (JsonNode each : row.get("failed")) {
                failed.add(nodesFail ? seen.get(Json.toValue(each)) : oracle.relationship(each));
              }
              Walk path = row.hasNonNull("detour") ? detour(oracle, source, route, row.get("detour")) : null;
              if (nodesFail && path != null && failed.size() < table.get("faults").asInt()) {
                path.nodes().forEach(node -> seen.put(oracle.keyOf(node, "a stop"), node));
              }
              Double cost = Json.number(row.get("distance"));
              Double delta = Json.number(row.get("delta"));
              return new TableRow(row.get("index").asLong(), failed, path != null, cost, delta, path);
            });
  }

  @Procedure(name = "frp.list", mode = Mode.READ)
  @Description("The oracles of this database, by name.")
  public Stream<HandleRow> list() {
    return transaction.findNodes(Oracle.LABEL).stream()
        .map(HandleRow::of)
        .sorted((a, b) -> String.valueOf(a.name()).compareTo(String.valueOf(b.name())));
  }

  private JsonNode ask(String path, Map<String, Object> question) {
    return FeedExtension.of(database).service().ask(path, question, guard);
  }

  private static Walk detour(Oracle oracle, Node source, List<Relationship> route, JsonNode detour) {
    List<Relationship> all = new ArrayList<>(route.subList(0, detour.get("leaves").asInt()));
    all.addAll(oracle.relationships(detour.get("edges")));
    all.addAll(route.subList(detour.get("rejoins").asInt(), route.size()));
    return Walk.from(source, all);
  }
}
