package frp;

import com.fasterxml.jackson.databind.JsonNode;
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

/** The nearest facility, and disjoint routes. */
public class Reach {
  public record NearestRow(Node node, Node facility, double totalCost) {
    static Stream<NearestRow> allOf(Handle handle, JsonNode part) {
      JsonNode nodeIds = part.get("nodeIds");
      JsonNode facilityIds = part.get("facilityIds");
      JsonNode distances = part.get("distances");
      return IntStream.range(0, nodeIds.size())
          .mapToObj(
              row -> {
                Node node = handle.node(nodeIds.get(row));
                Node facility = handle.node(facilityIds.get(row));
                return new NearestRow(node, facility, distances.get(row).asDouble());
              });
    }
  }

  public record DisjointRow(
      long index, double totalCost, List<Long> nodeIds, List<Double> costs, Path path, List<String> sharedRisks) {
    static DisjointRow of(Handle handle, Node source, long index, JsonNode body) {
      Lookups.RouteRow route = Lookups.RouteRow.of(handle, source, body);
      List<String> sharedRisks = null;
      if (body.hasNonNull("sharedRisks")) {
        sharedRisks = Json.items(body.get("sharedRisks")).map(JsonNode::asText).toList();
      }
      return new DisjointRow(index, route.totalCost(), route.nodeIds(), route.costs(), route.path(), sharedRisks);
    }
  }

  @Context public GraphDatabaseService database;
  @Context public Transaction transaction;
  @Context public TerminationGuard guard;

  @Procedure(name = "frp.nearest.stream", mode = Mode.READ)
  @Description("The nearest of the facilities, for each node that one of them reaches within maxCost.")
  public Stream<NearestRow> nearest(@Name("oracle") String name, @Name("config") Map<String, Object> config) {
    Handle handle = new Handle(transaction, name);
    return service().stream("/nearest", handle.request(config), guard, part -> NearestRow.allOf(handle, part));
  }

  @Procedure(name = "frp.disjointPaths.stream", mode = Mode.READ)
  @Description("Up to k routes that share no relationship, or no node, at the least total cost; cheapest first.")
  public Stream<DisjointRow> disjointPaths(@Name("oracle") String name, @Name("config") Map<String, Object> config) {
    Handle handle = new Handle(transaction, name);
    JsonNode routes = service().ask("/disjoint", handle.request(config), guard).get("routes");
    Node source = (Node) config.get("sourceNode");
    return IntStream.range(0, routes.size())
        .mapToObj(index -> DisjointRow.of(handle, source, index, routes.get(index)));
  }

  private Service service() {
    return FeedExtension.of(database).service();
  }
}
