package frp;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.stream.Stream;
import org.neo4j.graphdb.GraphDatabaseService;
import org.neo4j.graphdb.Node;
import org.neo4j.graphdb.Relationship;
import org.neo4j.graphdb.Transaction;
import org.neo4j.procedure.Context;
import org.neo4j.procedure.Description;
import org.neo4j.procedure.Mode;
import org.neo4j.procedure.Name;
import org.neo4j.procedure.Procedure;
import org.neo4j.procedure.TerminationGuard;

/** For IP networks: which failure overloads which link, and loop-free alternates. */
public class Loads {
  public record LinkRow(
      Relationship edge,
      Node source,
      Node target,
      Double capacity,
      double load,
      Double utilization,
      double worstLoad,
      Double worstUtilization,
      List<Object> worstFailure,
      String worstGroup,
      double unreachableDemand) {
    static LinkRow of(KeyedPart part, JsonNode row) {
      return new LinkRow(
          part.relationshipOrNull(row.get("edge")),
          part.nodeOrNull(row.get("source")),
          part.nodeOrNull(row.get("target")),
          Json.numberOrNull(row.get("capacity")),
          row.get("load").asDouble(),
          Json.numberOrNull(row.get("utilization")),
          row.get("worstLoad").asDouble(),
          Json.numberOrNull(row.get("worstUtilization")),
          part.failure(row.get("worstFailure")),
          row.get("worstGroup").textValue(),
          part.unreachableDemand());
    }
  }

  public record FailureRow(
      List<Object> failed,
      String group,
      double lostDemand,
      Double maxUtilization,
      Relationship edge,
      Node source,
      Node target,
      double load,
      double unreachableDemand) {
    static FailureRow of(KeyedPart part, JsonNode row) {
      return new FailureRow(
          part.failure(row.get("failed")),
          row.get("group").textValue(),
          row.get("lostDemand").asDouble(),
          Json.numberOrNull(row.get("maxUtilization")),
          part.relationshipOrNull(row.get("edge")),
          part.nodeOrNull(row.get("source")),
          part.nodeOrNull(row.get("target")),
          row.get("load").asDouble(),
          part.unreachableDemand());
    }
  }

  public record MovedRow(
      Node source,
      Node target,
      double volume,
      double before,
      double after,
      double moved,
      Relationship edge,
      Node from,
      Node to,
      List<Object> cause,
      String group) {
    static MovedRow of(KeyedPart part, JsonNode row) {
      return new MovedRow(
          part.nodeOrNull(row.get("source")),
          part.nodeOrNull(row.get("target")),
          row.get("volume").asDouble(),
          row.get("before").asDouble(),
          row.get("after").asDouble(),
          row.get("moved").asDouble(),
          part.relationshipOrNull(row.get("edge")),
          part.nodeOrNull(row.get("from")),
          part.nodeOrNull(row.get("to")),
          part.failure(row.get("cause")),
          row.get("group").textValue());
    }
  }

  public record AlternateRow(
      Node source,
      Node target,
      String protection,
      Node nextHop,
      Relationship edge,
      Node alternate,
      Relationship alternateEdge) {
    static AlternateRow of(KeyedPart part, JsonNode row) {
      return new AlternateRow(
          part.nodeOrNull(row.get("source")),
          part.nodeOrNull(row.get("target")),
          row.get("protection").asText(),
          part.nodeOrNull(row.get("nextHop")),
          part.relationshipOrNull(row.get("edge")),
          part.nodeOrNull(row.get("alternate")),
          part.relationshipOrNull(row.get("alternateEdge")));
    }
  }

  public record WrittenRow(
      String prefix,
      long rowsWritten,
      String demand,
      double unreachableDemand,
      Double maxUtilization,
      Double worstUtilization) {}

  @Context public GraphDatabaseService database;
  @Context public Transaction transaction;
  @Context public TerminationGuard guard;

  @Procedure(name = "frp.loads.stream", mode = Mode.READ)
  @Description("The load on each direction of each relationship, and the failure that raises it most; worst first.")
  public Stream<LinkRow> loads(@Name("oracle") String name, @Name("config") Map<String, Object> config) {
    return stream("/loads", name, config, LinkRow::of);
  }

  @Procedure(name = "frp.loads.failures", mode = Mode.READ)
  @Description("The demand that each failure loses, and the busiest link while it lasts; worst first.")
  public Stream<FailureRow> failures(@Name("oracle") String name, @Name("config") Map<String, Object> config) {
    return stream("/load-failures", name, config, FailureRow::of);
  }

  @Procedure(name = "frp.loads.moved", mode = Mode.READ)
  @Description("The demands that move onto `link` when `cause` fails, which is by default its worst failure.")
  public Stream<MovedRow> moved(@Name("oracle") String name, @Name("config") Map<String, Object> config) {
    return stream("/moved-demands", name, config, MovedRow::of);
  }

  @Procedure(name = "frp.loads.write", mode = Mode.WRITE, eager = true)
  @Description("Store each relationship's load and its worst case, as properties under `prefix`.")
  public Stream<WrittenRow> writeLoads(@Name("oracle") String name, @Name("config") Map<String, Object> config) {
    JsonNode result = service().write("/write-loads", new Handle(transaction, name).request(config), transaction, guard);
    return Stream.of(
        new WrittenRow(
            result.get("prefix").asText(),
            result.get("rows").asLong(),
            result.get("demand").asText(),
            result.get("unreachableDemand").asDouble(),
            Json.numberOrNull(result.get("maxUtilization")),
            Json.numberOrNull(result.get("worstUtilization"))));
  }

  @Procedure(name = "frp.alternates.stream", mode = Mode.READ)
  @Description("Each router's loop-free alternate for each target (RFC 5286); null where it has none.")
  public Stream<AlternateRow> alternates(
      @Name("oracle") String name, @Name(value = "config", defaultValue = "{}") Map<String, Object> config) {
    return stream("/alternates", name, config, AlternateRow::of);
  }

  private <T> Stream<T> stream(
      String path, String name, Map<String, Object> config, BiFunction<KeyedPart, JsonNode, T> rowOf) {
    Handle handle = new Handle(transaction, name);
    return service().stream(path, handle.request(config), guard, part -> new KeyedPart(handle, part).rows(rowOf));
  }

  private Service service() {
    return FeedExtension.of(database).service();
  }
}
