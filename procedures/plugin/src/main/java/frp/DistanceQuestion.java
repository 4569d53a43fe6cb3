package frp;

import java.util.Arrays;
import java.util.List;
import java.util.Map;

/** What one call of frp.distance asks, with its entities turned into the service's names. */
record DistanceQuestion(String oracle, Object source, Object target, Handle.Failures failed) {
  /** For HTTP. */
  Map<String, Object> body() {
    return Map.of(
        "oracle", oracle,
        "source", source,
        "target", target,
        "failedEdges", failed.relationships(),
        "failedNodes", failed.nodes());
  }

  /** For a channel: a list in the order that `service/lookups.py` reads. The feed is null while it is off. */
  byte[] shortForm(String database, Feed feed) {
    List<Object> seen = feed == null ? null : List.of(feed.epoch, feed.position());
    return Json.write(Arrays.asList(database, oracle, seen, source, target, failed.relationships(), failed.nodes()));
  }
}
