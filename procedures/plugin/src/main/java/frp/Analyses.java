package frp;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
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

/** Alternatives, prices and criticality. */
public class Analyses {
  public record PathRow(long index, double totalCost, List<Long> nodeIds, List<Double> costs, Path path) {}

  public record PriceRow(long index, Relationship relationship, double weight, Double price, boolean monopoly) {}

  public record ImpactRow(
      List<Object> failed,
      String group,
      double lostDemand,
      double extraCost,
      Double delayedDemand,
      List<Map<String, Object>> hit,
      double unreachableDemand) {}

  public record WrittenRow(String prefix, long rowsWritten, String demand, double unreachableDemand) {}

  @Context public GraphDatabaseService database;
  @Context public Transaction transaction;
  @Context public TerminationGuard guard;

  @Procedure(name = "frp.kShortestPaths.stream", mode = Mode.READ)
  @Description("Up to k loopless routes from sourceNode to targetNode, cheapest first.")
  public Stream<PathRow> paths(@Name("oracle") String name, @Name("config") Map<String, Object> config) {
    Oracle oracle = new Oracle(transaction, name);
    var body = Arguments.pair(oracle, config, Set.of("k", "maxCost", "timeLimit"));
    JsonNode routes = service().ask("/paths", body, guard).get("routes");
    return IntStream.range(0, routes.size())
        .mapToObj(
            i -> {
              var row = Lookups.RouteRow.of(oracle, (Node) config.get("sourceNode"), routes.get(i));
              return new PathRow(i, row.totalCost(), row.nodeIds(), row.costs(), row.path());
            });
  }

  @Procedure(name = "frp.prices.stream", mode = Mode.READ)
  @Description("The most that each relationship of the route could cost and stay on it; null for a monopoly.")
  public Stream<PriceRow> prices(@Name("oracle") String name, @Name("config") Map<String, Object> config) {
    Oracle oracle = new Oracle(transaction, name);
    JsonNode rows = service().ask("/prices", Arguments.pair(oracle, config, Set.of()), guard).get("prices");
    return IntStream.range(0, rows.size())
        .mapToObj(
            i -> {
              JsonNode row = rows.get(i);
              Relationship link = oracle.relationship(row.get("edge"));
              Double price = Json.number(row.get("price"));
              return new PriceRow(i, link, row.get("weight").asDouble(), price, price == null);
            });
  }

  @Procedure(name = "frp.criticality.stream", mode = Mode.READ)
  @Description("The demand that each failure cuts off and the extra cost to the rest, worst first.")
  public Stream<ImpactRow> criticality(
      @Name("oracle") String name, @Name(value = "config", defaultValue = "{}") Map<String, Object> config) {
    Oracle oracle = new Oracle(transaction, name);
    var body = Arguments.sweep(oracle, config, Set.of("faults", "top", "hit", "groupProperty"));
    JsonNode result = service().ask("/criticality", body, guard);
    return Json.items(result.get("rows"))
        .map(
            row ->
                new ImpactRow(
                    row.hasNonNull("nodeIds")
                        ? Json.items(row.get("nodeIds")).<Object>map(oracle::node).toList()
                        : List.copyOf(oracle.relationships(row.get("failed"))),
                    row.get("group").textValue(),
                    row.get("lostDemand").asDouble(),
                    row.get("extraCost").asDouble(),
                    Json.number(row.get("delayedDemand")),
                    Json.items(row.get("hit")).map(Json::toMap).toList(),
                    result.get("unreachableDemand").asDouble()));
  }

  @Procedure(name = "frp.criticality.write", mode = Mode.WRITE, eager = true)
  @Description("Store each failure's lost demand and extra cost, as properties under `prefix`.")
  public Stream<WrittenRow> writeCriticality(
      @Name("oracle") String name, @Name(value = "config", defaultValue = "{}") Map<String, Object> config) {
    var body = Arguments.sweep(new Oracle(transaction, name), config, Set.of("prefix"));
    JsonNode result = service().write("/write-criticality", body, transaction, guard);
    return Stream.of(
        new WrittenRow(
            result.get("prefix").asText(),
            result.get("rows").asLong(),
            result.get("demand").asText(),
            result.get("unreachableDemand").asDouble()));
  }

  private Service service() {
    return FeedExtension.of(database).service();
  }
}
