package frp;

import java.util.Comparator;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;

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
    Set<String> passed = new HashSet<>(TABLE);
    passed.addAll(more);
    Set<String> known = new HashSet<>(passed);
    known.addAll(Set.of("sourceNode", "targetNode"));
    check(config, known);
    Map<String, Object> body = oracle.about(config.get("sourceNode"), config.get("targetNode"));
    passed.stream().filter(key -> config.get(key) != null).forEach(key -> body.put(key, config.get(key)));
    return body;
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
