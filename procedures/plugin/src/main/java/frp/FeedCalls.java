package frp;

import java.util.List;
import java.util.stream.Stream;
import org.neo4j.graphdb.GraphDatabaseService;
import org.neo4j.graphdb.Transaction;
import org.neo4j.procedure.Admin;
import org.neo4j.procedure.Context;
import org.neo4j.procedure.Description;
import org.neo4j.procedure.Mode;
import org.neo4j.procedure.Name;
import org.neo4j.procedure.Procedure;

/** The change feed, for neo4j_frp's own use. It takes an administrator, as it shows values that a role may hide. */
public class FeedCalls {
  public record ChangesRow(String epoch, long position, List<List<Object>> changes) {}

  private static final long LONGEST_WAIT_MILLIS = 1000;
  private static final long SETTLE_MILLIS = 3000;

  @Context public GraphDatabaseService database;
  @Context public Transaction transaction;

  @Admin
  @Procedure(name = "frp.internal.changes", mode = Mode.READ)
  @Description("The changes since a position, for neo4j_frp's own use. No row when the feed is off.")
  public Stream<ChangesRow> changes(
      @Name("epoch") String epoch, @Name("position") long position, @Name("waitMillis") long waitMillis)
      throws InterruptedException {
    FeedSwitch feedSwitch = FeedExtension.of(database).feedSwitch();
    Feed feed = feedSwitch.feed();
    if (feed == null && Handle.anyIn(transaction)) {
      feed = feedSwitch.turnOn();
    }
    if (feed == null) {
      return Stream.empty();
    }
    feed.awaitChange(epoch, position, Math.min(waitMillis, LONGEST_WAIT_MILLIS));
    return row(feed.since(epoch, position));
  }

  @Admin
  @Procedure(name = "frp.internal.settledChanges", mode = Mode.READ)
  @Description("The same for an export, with the commits that are under way.")
  public Stream<ChangesRow> settledChanges(@Name("epoch") String epoch, @Name("position") long position)
      throws InterruptedException {
    FeedSwitch feedSwitch = FeedExtension.of(database).feedSwitch();
    boolean exportBegins = epoch == null || epoch.isEmpty();
    Feed feed = exportBegins ? feedSwitch.turnOnForExport() : feedSwitch.feed();
    if (feed == null) {
      return Stream.empty();
    }
    return row(feed.settledSince(epoch, position, SETTLE_MILLIS));
  }

  private static Stream<ChangesRow> row(Feed.Page page) {
    return Stream.of(new ChangesRow(page.epoch(), page.position(), page.changes()));
  }
}
