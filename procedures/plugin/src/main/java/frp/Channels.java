package frp;

import java.io.IOException;
import java.net.URI;
import java.time.Duration;
import java.time.Instant;
import java.util.Deque;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.Semaphore;
import org.neo4j.procedure.TerminationGuard;

/**
 * One database's channels to the service. They are only a faster way: whenever none can be had, or one fails, the
 * call goes over HTTP, which also finds the words for what is wrong. A lookup changes nothing, so it may be sent twice.
 */
final class Channels {
  private static final int MOST_IN_USE = 32; // each takes one of the service's threads
  private static final Duration KEPT_UNUSED = Duration.ofSeconds(30); // half as long as the service keeps it
  private static final Duration PAUSE_AFTER_A_REFUSAL = Duration.ofMinutes(1);

  private final URI url;
  private final String token;
  private final boolean isPossible;
  private final Semaphore places = new Semaphore(MOST_IN_USE);
  private final Deque<Channel> idle = new ConcurrentLinkedDeque<>(); // the one used last comes first
  private volatile Instant pausedUntil = Instant.MIN;
  private volatile boolean closed;

  Channels(URI url, String token) {
    this.url = url;
    this.token = token;
    this.isPossible = token != null && "http".equalsIgnoreCase(url.getScheme()) && url.getHost() != null;
  }

  /** Null if the call must go over HTTP. It never waits for another call. */
  Reply exchange(String path, byte[] body, TerminationGuard guard, Deadline deadline) {
    if (!isPossible || body.length > Channel.LARGEST_BODY || !places.tryAcquire()) {
      return null;
    }
    Channel channel = null;
    Reply reply = null;
    try {
      channel = takeIdle();
      if (channel == null) {
        if (Instant.now().isBefore(pausedUntil)) {
          return null;
        }
        channel = new Channel();
        if (!channel.open(url, token, guard, deadline)) {
          pausedUntil = Instant.now().plus(PAUSE_AFTER_A_REFUSAL);
          return null;
        }
      }
      reply = channel.exchange(path, body, guard, deadline);
      return reply;
    } catch (IOException broken) { // most likely the service has stopped, and the other channels with it
      closeIdle();
      return null;
    } finally {
      if (reply != null) {
        keep(channel);
      } else if (channel != null) {
        channel.close();
      }
      places.release();
    }
  }

  void close() {
    closed = true;
    closeIdle();
  }

  /** Null if there is none. It first closes those that have lain too long. */
  private Channel takeIdle() {
    Channel oldest = idle.peekLast();
    while (oldest != null && oldest.isUnusedFor(KEPT_UNUSED)) {
      if (idle.removeLastOccurrence(oldest)) { // or else another call has just taken it
        oldest.close();
      }
      oldest = idle.peekLast();
    }
    return idle.pollFirst();
  }

  private void keep(Channel channel) {
    idle.addFirst(channel);
    if (closed) {
      closeIdle();
    }
  }

  private void closeIdle() {
    for (Channel channel = idle.pollFirst(); channel != null; channel = idle.pollFirst()) {
      channel.close();
    }
  }
}
