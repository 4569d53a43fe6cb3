package frp;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.neo4j.graphdb.GraphDatabaseService;
import org.neo4j.graphdb.Transaction;
import org.neo4j.procedure.Context;
import org.neo4j.procedure.Description;
import org.neo4j.procedure.Mode;
import org.neo4j.procedure.Name;
import org.neo4j.procedure.Procedure;
import org.neo4j.procedure.TerminationGuard;

/** Many named routes under one prefix. They are written as `Writes` says. */
public class StoredRoutes {
  public record WrittenRow(
      String prefix, long routeCount, long routesWritten, long unreachableRoutes, long routesWithCuts) {}

  public record RemovedRow(String prefix, long routesRemoved) {}

  @Context public GraphDatabaseService database;
  @Context public Transaction transaction;
  @Context public TerminationGuard guard;

  @Procedure(name = "frp.routes.write", mode = Mode.WRITE, eager = true)
  @Description("Store `routes`, a list of [name, source, target], with what each failure on them costs.")
  public Stream<WrittenRow> write(@Name("oracle") String name, @Name("config") Map<String, Object> config) {
    JsonNode counts = runJob("/write-routes", name, config);
    return Stream.of(
        new WrittenRow(
            counts.get("prefix").asText(),
            counts.get("routeCount").asLong(),
            counts.get("routesWritten").asLong(),
            counts.get("unreachableRoutes").asLong(),
            counts.get("routesWithCuts").asLong()));
  }

  @Procedure(name = "frp.routes.remove", mode = Mode.WRITE, eager = true)
  @Description("Remove the stored routes with these `names`, or `all` under the prefix.")
  public Stream<RemovedRow> remove(@Name("oracle") String name, @Name("config") Map<String, Object> config) {
    JsonNode counts = runJob("/remove-routes", name, config);
    return Stream.of(new RemovedRow(counts.get("prefix").asText(), counts.get("routesRemoved").asLong()));
  }

  /** The config key `routes`, with the service's names for their ends. */
  static List<Object> withNamedEnds(Handle handle, Object routes) {
    List<Object> named = new ArrayList<>();
    for (Object route : Handle.asList(routes)) {
      if (!(route instanceof List<?> parts && parts.size() == 3 && parts.get(0) instanceof String name)) {
        throw new FrpException(
            "The route at index %d is %s. Give a list of [name, source, target], where each name is text."
                .formatted(named.size(), route));
      }
      Object source = handle.nameOfNodeOrKey(parts.get(1), "the source of '" + name + "'");
      Object target = handle.nameOfNodeOrKey(parts.get(2), "the target of '" + name + "'");
      named.add(List.of(name, source, target));
    }
    return named;
  }

  private JsonNode runJob(String path, String name, Map<String, Object> config) {
    Map<String, Object> request = new Handle(transaction, name).request(config);
    return FeedExtension.of(database).service().write(path, request, transaction, guard);
  }
}
