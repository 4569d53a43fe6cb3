package frp;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.neo4j.graphdb.GraphDatabaseService;
import org.neo4j.graphdb.Node;
import org.neo4j.graphdb.Transaction;
import org.neo4j.procedure.Context;
import org.neo4j.procedure.Description;
import org.neo4j.procedure.Mode;
import org.neo4j.procedure.Name;
import org.neo4j.procedure.Procedure;
import org.neo4j.procedure.TerminationGuard;

/**
 * The calls that write. All of it is written in the caller's transaction, with the caller's rights. They are eager, so
 * that no scan of the caller's is still under way when they delete a node.
 */
public class Writes {
  public record WrittenRow(String prefix, boolean reachable, Double totalCost, long rowsWritten, String engine) {}

  public record DroppedRow(String name) {}

  @Context public GraphDatabaseService database;
  @Context public Transaction transaction;
  @Context public TerminationGuard guard;

  @Procedure(name = "frp.build", mode = Mode.WRITE, eager = true)
  @Description("Build an oracle from what is committed, replacing any of that name.")
  public Stream<HandleRow> build(
      @Name("oracle") String name, @Name(value = "config", defaultValue = "{}") Map<String, Object> config) {
    Map<String, Object> settings = new HashMap<>(config == null ? Map.of() : config);
    if (settings.get("sources") instanceof List<?> sources) {
      String key = String.valueOf(settings.getOrDefault("key", "id"));
      settings.put("sources", sources.stream().map(s -> s instanceof Node n ? n.getProperty(key, null) : s).toList());
    }
    write("/build", Map.of("oracle", named(name), "config", settings));
    return Stream.of(HandleRow.of(Oracle.find(transaction, name)));
  }

  @Procedure(name = "frp.replacementPaths.write", mode = Mode.WRITE, eager = true)
  @Description("Store what each failure on the route costs, as properties under `prefix`.")
  public Stream<WrittenRow> replacementPaths(
      @Name("oracle") String name, @Name("config") Map<String, Object> config) {
    JsonNode table = write("/write", Arguments.table(new Oracle(transaction, name), config, Set.of("prefix")));
    Double cost = Json.number(table.get("distance"));
    String prefix = table.get("prefix").asText();
    return Stream.of(
        new WrittenRow(prefix, cost != null, cost, table.get("rows").asLong(), table.get("engine").asText()));
  }

  @Procedure(name = "frp.drop", mode = Mode.WRITE, eager = true)
  @Description("Remove an oracle and the tables that it wrote.")
  public Stream<DroppedRow> drop(@Name("oracle") String name) {
    write("/drop", Map.of("oracle", named(name)));
    return Stream.of(new DroppedRow(name));
  }

  private JsonNode write(String path, Map<String, Object> request) {
    return FeedExtension.of(database).service().write(path, request, transaction, guard);
  }

  private static String named(String name) {
    if (name == null) {
      throw new FrpException("The oracle's name is null. Give one.");
    }
    return name;
  }
}
