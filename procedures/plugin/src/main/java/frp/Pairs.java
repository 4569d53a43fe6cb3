package frp;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** The config key `pairs`, turned from rows of entities into the columns of names that the service takes. */
final class Pairs {
  private static final int MOST = 100_000; // as in the service; a longer list is refused before it is copied
  private static final String SHAPE = "[source, target] or [source, target, failed]";

  private final Handle handle;
  private final List<Object> sources = new ArrayList<>();
  private final List<Object> targets = new ArrayList<>();
  private final List<List<Object>> failedEdges = new ArrayList<>();
  private final List<List<Object>> failedNodes = new ArrayList<>();

  private Pairs(Handle handle) {
    this.handle = handle;
  }

  static Map<String, Object> columns(Handle handle, Object value) {
    if (!(value instanceof List<?> rows)) {
      throw new FrpException("pairs must be a list of " + SHAPE + ", not " + value + ".");
    }
    if (rows.size() > MOST) {
      throw new FrpException(
          String.format(
              Locale.ROOT, "There are %,d pairs, and a call takes up to %,d. Split the list.", rows.size(), MOST));
    }
    Pairs pairs = new Pairs(handle);
    int index = 0;
    for (Object row : rows) {
      try {
        pairs.add(row);
      } catch (FrpException unusable) {
        throw new FrpException("The pair at index " + index + ": " + unusable.getMessage());
      }
      index++;
    }
    return pairs.byName();
  }

  private void add(Object row) {
    if (!(row instanceof List<?> parts)) {
      throw new FrpException("It is " + row + ". Give a list: " + SHAPE + ".");
    }
    if (parts.size() != 2 && parts.size() != 3) {
      throw new FrpException("Its length is " + parts.size() + ". Give " + SHAPE + ".");
    }
    sources.add(handle.nameOfNodeOrKey(parts.get(0), "its source"));
    targets.add(handle.nameOfNodeOrKey(parts.get(1), "its target"));
    Handle.Failures failures = parts.size() == 3 ? handle.failures(parts.get(2)) : Handle.Failures.NONE;
    failedEdges.add(failures.relationships());
    failedNodes.add(failures.nodes());
  }

  /** A column without any failure is left out, which spares the service a step for each pair. */
  private Map<String, Object> byName() {
    Map<String, Object> columns = new HashMap<>();
    columns.put("sources", sources);
    columns.put("targets", targets);
    if (!failedEdges.stream().allMatch(List::isEmpty)) {
      columns.put("failedEdges", failedEdges);
    }
    if (!failedNodes.stream().allMatch(List::isEmpty)) {
      columns.put("failedNodes", failedNodes);
    }
    return columns;
  }
}
