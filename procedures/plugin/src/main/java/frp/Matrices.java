package frp;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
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

/** The distances from each of some nodes to each of some others. */
public class Matrices {
  public record MatrixRow(Node sourceNode, Node targetNode, Double totalCost) {}

  @Context public GraphDatabaseService database;
  @Context public Transaction transaction;
  @Context public TerminationGuard guard;

  @Procedure(name = "frp.matrix.stream", mode = Mode.READ)
  @Description("The distance from each of sourceNodes to each of targetNodes; null when cut off.")
  public Stream<MatrixRow> matrix(@Name("oracle") String name, @Name("config") Map<String, Object> config) {
    Handle handle = new Handle(transaction, name);
    Service service = FeedExtension.of(database).service();
    return service.stream("/matrix", handle.request(config), guard, block -> rowsOf(block, handle, config));
  }

  private static Stream<MatrixRow> rowsOf(JsonNode block, Handle handle, Map<String, Object> config) {
    Node[] sources = nodesOf(block.get("sourceIds"), block.get("firstSource"), config.get("sourceNodes"), handle);
    Node[] targets = nodesOf(block.get("targetIds"), block.get("firstTarget"), config.get("targetNodes"), handle);
    JsonNode distances = block.get("distances");
    return IntStream.range(0, distances.size())
        .mapToObj(
            entry -> {
              Node source = sources[entry / targets.length];
              Node target = targets[entry % targets.length];
              return new MatrixRow(source, target, Json.numberOrNull(distances.get(entry)));
            });
  }

  /** The caller's own nodes, where it gave nodes. The others are found by their ids. */
  private static Node[] nodesOf(JsonNode ids, JsonNode firstPosition, Object configValue, Handle handle) {
    List<?> given = configValue == null ? null : Handle.asList(configValue);
    Node[] nodes = new Node[ids.size()];
    for (int index = 0; index < nodes.length; index++) {
      Object name = given == null ? null : given.get(firstPosition.asInt() + index);
      if (name instanceof Node node) {
        nodes[index] = node;
      } else if (ids.get(index).asLong() >= 0) {
        nodes[index] = handle.node(ids.get(index));
      } else {
        throw new FrpException("The oracle's query leaves out '" + name + "'. Give the node itself, and not its key.");
      }
    }
    return nodes;
  }
}
