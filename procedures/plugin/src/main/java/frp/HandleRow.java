package frp;

import java.time.ZonedDateTime;
import org.neo4j.graphdb.Node;

/** Anyone may have edited a handle, so a property of the wrong type is null. */
public record HandleRow(
    String name,
    String engine,
    Long nodeCount,
    Long relationshipCount,
    ZonedDateTime builtAt,
    String fingerprint,
    String reason,
    String key) {
  static HandleRow of(Node handle) {
    return new HandleRow(
        get(handle, "name", String.class),
        get(handle, "engine", String.class),
        get(handle, "nodeCount", Long.class),
        get(handle, "relationshipCount", Long.class),
        get(handle, "builtAt", ZonedDateTime.class),
        get(handle, "fingerprint", String.class),
        get(handle, "reason", String.class),
        get(handle, "key", String.class));
  }

  private static <T> T get(Node handle, String name, Class<T> type) {
    Object value = handle.getProperty(name, null);
    return type.isInstance(value) ? type.cast(value) : null;
  }
}
