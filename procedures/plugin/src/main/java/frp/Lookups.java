package frp;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.neo4j.graphdb.GraphDatabaseService;
import org.neo4j.graphdb.Node;
import org.neo4j.graphdb.Path;
import org.neo4j.graphdb.Transaction;
import org.neo4j.procedure.Context;
import org.neo4j.procedure.Description;
import org.neo4j.procedure.Mode;
import org.neo4j.procedure.Name;
import org.neo4j.procedure.Procedure;
import org.neo4j.procedure.TerminationGuard;
import org.neo4j.procedure.UserFunction;

/** Distances, routes and tables, and the list of oracles. */
public class Lookups {
  public record RouteRow(double totalCost, List<Long> nodeIds, List<Double> costs, Path path) {
    static RouteRow of(Handle handle, Node source, JsonNode route) {
      Walk walk = Walk.from(source, handle.relationships(route.get("edges")));
      List<Long> nodeIds = walk.nodes().stream().map(Recorder::id).toList();
      List<Double> costs = Json.items(route.get("costs")).map(JsonNode::asDouble).toList();
      return new RouteRow(route.get("distance").asDouble(), nodeIds, costs, walk);
    }
  }

  public record DistanceRow(long index, Double totalCost) {}

  public record TableRow(
      long index, List<Object> failed, boolean reachable, Double totalCost, Double delta, Path path) {}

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
    Handle handle = handle(name);
    if (source == null || target == null) {
      return null; // as Cypher's own functions do
    }
    Object sourceName = handle.nameOf(source, "sourceNode");
    Object targetName = handle.nameOf(target, "targetNode");
    var question = new DistanceQuestion(name, sourceName, targetName, handle.failures(failed));
    return FeedExtension.of(database).service().distance(question, guard);
  }

  @Procedure(name = "frp.distances.stream", mode = Mode.READ)
  @Description("The distance for each of pairs, which are [source, target] or [source, target, failed].")
  public Stream<DistanceRow> distances(@Name("oracle") String name, @Name("config") Map<String, Object> config) {
    Handle handle = handle(name);
    JsonNode distances = ask("/distances", handle.request(config)).get("distances");
    return IntStream.range(0, distances.size())
        .mapToObj(index -> new DistanceRow(index, Json.numberOrNull(distances.get(index))));
  }

  @Procedure(name = "frp.route", mode = Mode.READ)
  @Description("The cheapest route from sourceNode to targetNode that avoids failed; no row when cut off.")
  public Stream<RouteRow> route(@Name("oracle") String name, @Name("config") Map<String, Object> config) {
    Handle handle = handle(name);
    JsonNode route = ask("/route", handle.request(config));
    if (!route.get("reachable").asBoolean()) {
      return Stream.empty();
    }
    return Stream.of(RouteRow.of(handle, (Node) config.get("sourceNode"), route));
  }

  @Procedure(name = "frp.replacementPaths.stream", mode = Mode.READ)
  @Description("What each set of up to `faults` failures on the route costs, and the way round it.")
  public Stream<TableRow> replacementPaths(
      @Name("oracle") String name, @Name("config") Map<String, Object> config) {
    Handle handle = handle(name);
    JsonNode table = ask("/table", handle.request(config));
    TableReader reader = new TableReader(handle, (Node) config.get("sourceNode"), table);
    return Json.items(table.get("rows"))
        .map(
            row -> {
              guard.check();
              return reader.next(row);
            });
  }

  @Procedure(name = "frp.list", mode = Mode.READ)
  @Description("The oracles of this database, by name.")
  public Stream<HandleRow> list() {
    return transaction.findNodes(Handle.LABEL).stream()
        .map(HandleRow::of)
        .sorted(Comparator.comparing(row -> String.valueOf(row.name())));
  }

  private Handle handle(String name) {
    return FeedExtension.of(database).handles().find(transaction, name);
  }

  private JsonNode ask(String path, Map<String, Object> request) {
    return FeedExtension.of(database).service().ask(path, request, guard);
  }
}
