package frp;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.List;
import java.util.Map;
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
  public record PathRow(long index, double totalCost, List<Long> nodeIds, List<Double> costs, Path path) {
    static PathRow of(long index, Lookups.RouteRow route) {
      return new PathRow(index, route.totalCost(), route.nodeIds(), route.costs(), route.path());
    }
  }

  public record PriceRow(long index, Relationship relationship, double weight, Double price, boolean monopoly) {
    static PriceRow of(Handle handle, long index, JsonNode row) {
      Relationship relationship = handle.relationship(row.get("edge"));
      double weight = row.get("weight").asDouble();
      Double price = Json.numberOrNull(row.get("price"));
      boolean monopoly = row.get("monopoly").asBoolean();
      return new PriceRow(index, relationship, weight, price, monopoly);
    }
  }

  public record ImpactRow(
      List<Object> failed,
      String group,
      double lostDemand,
      double extraCost,
      Double delayedDemand,
      List<Map<String, Object>> hit,
      double unreachableDemand) {
    static Stream<ImpactRow> allOf(Handle handle, JsonNode part) {
      double unreachableDemand = part.get("unreachableDemand").asDouble();
      return Json.items(part.get("rows")).map(row -> of(handle, row, unreachableDemand));
    }

    static ImpactRow of(Handle handle, JsonNode row, double unreachableDemand) {
      List<Object> failed;
      if (row.hasNonNull("nodeIds")) {
        failed = Json.items(row.get("nodeIds")).<Object>map(handle::node).toList();
      } else {
        failed = List.copyOf(handle.relationships(row.get("failed")));
      }
      String group = row.get("group").textValue();
      double lostDemand = row.get("lostDemand").asDouble();
      double extraCost = row.get("extraCost").asDouble();
      Double delayedDemand = Json.numberOrNull(row.get("delayedDemand"));
      List<Map<String, Object>> hit = Json.items(row.get("hit")).map(Json::toMap).toList();
      return new ImpactRow(failed, group, lostDemand, extraCost, delayedDemand, hit, unreachableDemand);
    }
  }

  public record WrittenRow(String prefix, long rowsWritten, String demand, double unreachableDemand) {}

  @Context public GraphDatabaseService database;
  @Context public Transaction transaction;
  @Context public TerminationGuard guard;

  @Procedure(name = "frp.kShortestPaths.stream", mode = Mode.READ)
  @Description("Up to k loopless routes from sourceNode to targetNode, cheapest first.")
  public Stream<PathRow> paths(@Name("oracle") String name, @Name("config") Map<String, Object> config) {
    Handle handle = new Handle(transaction, name);
    JsonNode routes = service().ask("/paths", handle.request(config), guard).get("routes");
    Node source = (Node) config.get("sourceNode");
    return IntStream.range(0, routes.size())
        .mapToObj(index -> PathRow.of(index, Lookups.RouteRow.of(handle, source, routes.get(index))));
  }

  @Procedure(name = "frp.prices.stream", mode = Mode.READ)
  @Description("The most that each relationship of the route could cost and stay on it; null for a monopoly.")
  public Stream<PriceRow> prices(@Name("oracle") String name, @Name("config") Map<String, Object> config) {
    Handle handle = new Handle(transaction, name);
    JsonNode prices = service().ask("/prices", handle.request(config), guard).get("prices");
    return IntStream.range(0, prices.size()).mapToObj(index -> PriceRow.of(handle, index, prices.get(index)));
  }

  @Procedure(name = "frp.criticality.stream", mode = Mode.READ)
  @Description("The demand that each failure cuts off and the extra cost to the rest, worst first.")
  public Stream<ImpactRow> criticality(
      @Name("oracle") String name, @Name(value = "config", defaultValue = "{}") Map<String, Object> config) {
    Handle handle = new Handle(transaction, name);
    return service().stream("/criticality", handle.request(config), guard, part -> ImpactRow.allOf(handle, part));
  }

  @Procedure(name = "frp.criticality.write", mode = Mode.WRITE, eager = true)
  @Description("Store each failure's lost demand and extra cost, as properties under `prefix`.")
  public Stream<WrittenRow> writeCriticality(
      @Name("oracle") String name, @Name(value = "config", defaultValue = "{}") Map<String, Object> config) {
    Handle handle = new Handle(transaction, name);
    JsonNode result = service().write("/write-criticality", handle.request(config), transaction, guard);
    String prefix = result.get("prefix").asText();
    long rowsWritten = result.get("rows").asLong();
    String demand = result.get("demand").asText();
    double unreachableDemand = result.get("unreachableDemand").asDouble();
    return Stream.of(new WrittenRow(prefix, rowsWritten, demand, unreachableDemand));
  }

  private Service service() {
    return FeedExtension.of(database).service();
  }
}
