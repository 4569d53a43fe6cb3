package frp;

import java.time.Duration;
import java.time.Instant;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.neo4j.dbms.api.DatabaseManagementService;
import org.neo4j.graphdb.GraphDatabaseService;
import org.neo4j.graphdb.Transaction;

/**
 * Keeps a database's feed on only while an oracle needs it. With any listener registered, Neo4j copies the old
 * values of each commit, and charges them to its transaction's memory.
 *
 * <p>The first call that needs the feed turns it on. A thread then runs until the database has no oracle, and no
 * export has begun lately that may lead to one.
 */
final class FeedSwitch {
  private static final Duration KEPT_AFTER_AN_EXPORT = Duration.ofMinutes(5);
  private static final long FIRST_CALLS_WAIT_MILLIS = 3000;
  private static final String NOT_RUNNING =
      """
      CYPHER 5 SHOW TRANSACTIONS YIELD database, transactionId, status
      WHERE database = $database AND status <> 'Running' RETURN transactionId""";

  private final DatabaseManagementService databases;
  private final GraphDatabaseService database;
  private final int capacity;
  private final CountDownLatch closed = new CountDownLatch(1);
  private volatile Feed feed; // null while it is off or starting
  private volatile Instant keptUntil = Instant.MIN;
  private CompletableFuture<Void> starting; // null while it is off
  private Recorder listening; // likewise

  /** With no capacity it never turns on. */
  FeedSwitch(DatabaseManagementService databases, GraphDatabaseService database, int capacity) {
    this.databases = databases;
    this.database = database;
    this.capacity = capacity;
  }

  /** Null unless it is on. */
  Feed feed() {
    return feed;
  }

  /** Null if it is not ready within moments. The caller then does without. */
  Feed turnOn() {
    Feed ready = feed;
    if (ready != null || capacity <= 0) {
      return ready;
    }
    start().join();
    return feed;
  }

  /** As turnOn, but it stays on for a while without a handle, which a build writes only at its end. */
  Feed turnOnForExport() {
    synchronized (this) {
      keptUntil = Instant.now().plus(KEPT_AFTER_AN_EXPORT);
    }
    return turnOn();
  }

  void close() {
    closed.countDown();
    turnOff();
  }

  private synchronized CompletableFuture<Void> start() {
    if (closed.getCount() == 0) {
      return CompletableFuture.completedFuture(null);
    }
    if (listening == null) {
      var recorder = new Recorder(new Feed(capacity), () -> keptUntil = Instant.MIN);
      var started = new CompletableFuture<Void>();
      databases.registerTransactionEventListener(database.databaseName(), recorder);
      listening = recorder;
      starting = started.completeOnTimeout(null, FIRST_CALLS_WAIT_MILLIS, TimeUnit.MILLISECONDS);
      Thread thread = new Thread(() -> run(recorder, started), "frp feed");
      thread.setDaemon(true);
      thread.start();
    }
    return starting;
  }

  private void run(Recorder recorder, CompletableFuture<Void> started) {
    try {
      awaitEarlierCommits();
      synchronized (this) {
        if (listening == recorder) {
          feed = recorder.feed();
        }
      }
      started.complete(null);
      while (!closed.await(1, TimeUnit.SECONDS)) {
        if (turnOffIfUnused()) {
          return;
        }
      }
    } catch (RuntimeException | InterruptedException unavailable) {
      turnOff(); // the next call that needs the feed starts a new one
      started.complete(null);
    }
  }

  /**
   * A commit that began before the listener was registered may still change the store, and is never published. Its
   * transaction is one of those that are not plainly running, so the feed is whole once they have all ended.
   */
  private void awaitEarlierCommits() throws InterruptedException {
    Set<String> earlier = transactionsNotRunning();
    long pauseMillis = 10;
    while (!earlier.isEmpty() && !closed.await(pauseMillis, TimeUnit.MILLISECONDS)) {
      earlier.retainAll(transactionsNotRunning());
      pauseMillis = Math.min(2 * pauseMillis, 1000);
    }
  }

  private Set<String> transactionsNotRunning() {
    return database.executeTransactionally(
        NOT_RUNNING,
        Map.of("database", database.databaseName()),
        rows -> new HashSet<>(rows.<String>columnAs("transactionId").stream().toList()));
  }

  /** Returns whether it did. */
  private boolean turnOffIfUnused() {
    try (Transaction transaction = database.beginTx()) {
      if (Handle.anyIn(transaction)) {
        return false;
      }
    } catch (RuntimeException busy) { // say, no memory or no slot for a transaction: look again later
      return false;
    }
    synchronized (this) {
      if (Instant.now().isBefore(keptUntil)) {
        return false;
      }
      turnOff();
      return true;
    }
  }

  private synchronized void turnOff() {
    feed = null;
    if (listening != null) {
      databases.unregisterTransactionEventListener(database.databaseName(), listening);
      listening = null;
      starting = null;
    }
  }
}
