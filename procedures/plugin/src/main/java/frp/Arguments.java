package frp;

import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.neo4j.graphdb.Node;

/** The keys that a call's config may have. The service checks their values. */
final class Arguments {
  private static final Set<String> TABLE =
      Set.of("faults", "fail", "engine", "memoryLimit", "intervalSize", "errorProbability", "alpha", "seed");

  private Arguments() {}

  static void check(Map<String, Object> config, Set<String> known) {
    if (config == null) {
      throw new FrpException("The config is null. Give a map with keys of " + new TreeSet<>(known) + ".");
    }
    for (String key : config.keySet()) {
      if (!known.contains(key)) {
        String nearest = new TreeSet<>(known).stream().max(Comparator.comparing(k -> likeness(key, k))).get();
        throw new FrpException(
            "There is no config key '%s'. Did you mean '%s'? Known: %s."
                .formatted(key, nearest, String.join(", ", new TreeSet<>(known))));
      }
    }
  }

  /** The body of a request for a table. */
  static Map<String, Object> table(Oracle oracle, Map<String, Object> config, Set<String> more) {
    return pair(oracle, config, union(TABLE, more));
  }

  static Map<String, Object> pair(Oracle oracle, Map<String, Object> config, Set<String> passed) {
    check(config, union(passed, Set.of("sourceNode", "targetNode")));
    return with(oracle.about(config.get("sourceNode"), config.get("targetNode")), config, passed);
  }

  /** The demand is a list of [source, target, volume], whose ends are nodes or keys. */
  static Map<String, Object> sweep(Oracle oracle, Map<String, Object> config, Set<String> more) {
    Set<String> passed = union(Set.of("demand", "fail", "sample", "seed"), more);
    check(config, passed);
    Map<String, Object> body = with(oracle.about(), config, passed);
    if (body.get("demand") instanceof List<?> trips) {
      body.put("demand", trips.stream().map(trip -> withKeys(oracle, trip)).toList());
    }
    return body;
  }

  private static Object withKeys(Oracle oracle, Object trip) {
    return trip instanceof List<?> items
        ? items.stream().map(item -> item instanceof Node ? oracle.keyOf(item, "demand") : item).toList()
        : trip;
  }

  private static Map<String, Object> with(Map<String, Object> body, Map<String, Object> config, Set<String> keys) {
    keys.stream().filter(key -> config.get(key) != null).forEach(key -> body.put(key, config.get(key)));
    return body;
  }

  private static Set<String> union(Set<String> some, Set<String> more) {
    Set<String> all = new HashSet<>(some);
    all.addAll(more);
    return all;
  }

  /** The pairs of letters that two words share, less a little for a difference in length. */
  private static double likeness(String word, String other) {
    double shared = -0.1 * Math.abs(word.length() - other.length());
    for (int i = 0; i + 2 <= word.length(); i++) {
      shared += other.toLowerCase().contains(word.substring(i, i + 2).toLowerCase()) ? 1 : 0;
    }
    return shared;
  }
}
