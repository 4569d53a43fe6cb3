package frp;

import com.fasterxml.jackson.databind.JsonNode;
import java.time.ZonedDateTime;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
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

  /** A HandleRow, and what the build has assumed or doubts. */
  public record BuiltRow(
      String name,
      String engine,
      Long nodeCount,
      Long relationshipCount,
      ZonedDateTime builtAt,
      String fingerprint,
      String reason,
      String key,
      List<String> warnings) {
    static BuiltRow of(HandleRow handle, List<String> warnings) {
      return new BuiltRow(
          handle.name(),
          handle.engine(),
          handle.nodeCount(),
          handle.relationshipCount(),
          handle.builtAt(),
          handle.fingerprint(),
          handle.reason(),
          handle.key(),
          warnings);
    }
  }

  public record DroppedRow(String name) {}

  @Context public GraphDatabaseService database;
  @Context public Transaction transaction;
  @Context public TerminationGuard guard;

  @Procedure(name = "frp.build", mode = Mode.WRITE, eager = true)
  @Description("Build an oracle from what is committed, replacing any of that name.")
  public Stream<BuiltRow> build(
      @Name("oracle") String name, @Name(value = "config", defaultValue = "{}") Map<String, Object> config) {
    JsonNode built = write("/build", Map.of("oracle", notNull(name), "config", withSourceIds(config)));
    List<String> warnings = Json.items(built.path("warnings")).map(JsonNode::asText).toList();
    return Stream.of(BuiltRow.of(HandleRow.of(Handle.find(transaction, name)), warnings));
  }

  @Procedure(name = "frp.replacementPaths.write", mode = Mode.WRITE, eager = true)
  @Description("Store what each failure on the route costs, as properties under `prefix`.")
  public Stream<WrittenRow> replacementPaths(
      @Name("oracle") String name, @Name("config") Map<String, Object> config) {
    JsonNode table = write("/write", new Handle(transaction, name).request(config));
    String prefix = table.get("prefix").asText();
    boolean reachable = table.get("reachable").asBoolean();
    Double totalCost = Json.numberOrNull(table.get("distance"));
    long rowsWritten = table.get("rows").asLong();
    String engine = table.get("engine").asText();
    return Stream.of(new WrittenRow(prefix, reachable, totalCost, rowsWritten, engine));
  }

  @Procedure(name = "frp.drop", mode = Mode.WRITE, eager = true)
  @Description("Remove an oracle and the results and routes that it stored.")
  public Stream<DroppedRow> drop(@Name("oracle") String name) {
    write("/drop", Map.of("oracle", notNull(name)));
    return Stream.of(new DroppedRow(name));
  }

  private JsonNode write(String path, Map<String, Object> request) {
    return FeedExtension.of(database).service().write(path, request, transaction, guard);
  }

  /** There is no handle yet to name the key property, so nodes go by their ids. */
  private static Map<String, Object> withSourceIds(Map<String, Object> config) {
    Map<String, Object> named = new HashMap<>();
    if (config != null) {
      named.putAll(config);
    }
    if (named.get("sources") instanceof List<?> sources) {
      List<Object> names = new ArrayList<>();
      for (Object source : sources) {
        names.add(source instanceof Node node ? Handle.byId(node, null) : source);
      }
      named.put("sources", names);
    }
    return named;
  }

  private static String notNull(String name) {
    if (name == null) {
      throw new FrpException("The oracle's name is null. Give one.");
    }
    return name;
  }
}
