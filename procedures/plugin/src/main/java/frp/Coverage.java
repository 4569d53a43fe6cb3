package frp;

import com.fasterxml.jackson.databind.JsonNode;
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

/** The failures that put most people out of reach of their nearest facility. */
public class Coverage {
  public record WrittenRow(
      String prefix, long rowsWritten, String demand, double coveredDemand, double unreachableDemand) {}

  @Context public GraphDatabaseService database;
  @Context public Transaction transaction;
  @Context public TerminationGuard guard;

  @Procedure(name = "frp.coverage.stream", mode = Mode.READ)
  @Description("The population that each failure puts beyond maxCost of all facilities, worst first.")
  public Stream<Analyses.ImpactRow> coverage(@Name("oracle") String name, @Name("config") Map<String, Object> config) {
    Handle handle = new Handle(transaction, name);
    return service().stream("/coverage", handle.request(config), guard, part -> Analyses.ImpactRow.allOf(handle, part));
  }

  @Procedure(name = "frp.coverage.write", mode = Mode.WRITE, eager = true)
  @Description("Store the population that each failure leaves uncovered, as properties under `prefix`.")
  public Stream<WrittenRow> writeCoverage(@Name("oracle") String name, @Name("config") Map<String, Object> config) {
    Handle handle = new Handle(transaction, name);
    JsonNode result = service().write("/write-coverage", handle.request(config), transaction, guard);
    String prefix = result.get("prefix").asText();
    long rowsWritten = result.get("rows").asLong();
    String demand = result.get("demand").asText();
    double coveredDemand = result.get("coveredDemand").asDouble();
    double unreachableDemand = result.get("unreachableDemand").asDouble();
    return Stream.of(new WrittenRow(prefix, rowsWritten, demand, coveredDemand, unreachableDemand));
  }

  private Service service() {
    return FeedExtension.of(database).service();
  }
}
