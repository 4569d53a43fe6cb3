package frp;

import java.util.ArrayList;
import java.util.List;
import java.util.TreeSet;
import java.util.UUID;
import java.util.concurrent.TimeUnit;

/**
 * One database's latest changes, in a buffer that overwrites its oldest.
 *
 * <p>A position counts the changes ever published, and always lies between two commits. An epoch names this
 * run of the database.
 */
final class Feed {
  /** The changes are null if the reader has missed some, and must export again. */
  record Page(String epoch, long position, List<List<Object>> changes) {}

  final String epoch = UUID.randomUUID().toString();
  final int capacity;
  private final List<List<Object>> buffer = new ArrayList<>();
  private final TreeSet<Long> underWay = new TreeSet<>(); // the numbers of commits that have begun and not ended
  private long commitsBegun;
  private long oldest; // the first position from which no change is missing
  private long position;

  Feed(int capacity) {
    this.capacity = capacity;
  }

  synchronized long position() {
    return position;
  }

  /** A commit is about to change the store. Pass the number that it gets to publish or discard. */
  synchronized long begin() {
    commitsBegun++;
    underWay.add(commitsBegun);
    return commitsBegun;
  }

  synchronized void discard(long number) {
    underWay.remove(number);
    notifyAll();
  }

  /** The changes are null if the commit could not be recorded. */
  synchronized void publish(long number, List<List<Object>> changes) {
    underWay.remove(number);
    if (changes == null) {
      append(List.of()); // moves the position on, so that every reader learns that it has missed something
      oldest = position;
    } else {
      changes.forEach(this::append);
      oldest = Math.max(oldest, position - capacity);
    }
    notifyAll();
  }

  private void append(List<Object> change) {
    if (buffer.size() < capacity) {
      buffer.add(change);
    } else {
      buffer.set((int) (position % capacity), change);
    }
    position++;
  }

  /** Wait up to so long, if the reader is at the end. */
  synchronized void awaitChange(String readersEpoch, long from, long millis) throws InterruptedException {
    if (epoch.equals(readersEpoch) && from == position && millis > 0) {
      wait(millis);
    }
  }

  /**
   * As since, but once the commits that are under way have ended: a reader may have seen their changes before
   * they are published. Only the reader waits. If they take too long, it is told that it has missed some.
   */
  synchronized Page settledSince(String readersEpoch, long from, long millis) throws InterruptedException {
    long last = commitsBegun;
    long deadline = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(millis);
    while (epoch.equals(readersEpoch) && !underWay.isEmpty() && underWay.first() <= last) {
      long left = deadline - System.nanoTime();
      if (left <= 0) {
        return new Page(epoch, position, null);
      }
      TimeUnit.NANOSECONDS.timedWait(this, left);
    }
    return since(readersEpoch, from);
  }

  synchronized Page since(String readersEpoch, long from) {
    if (!epoch.equals(readersEpoch) || from < oldest || from > position) {
      return new Page(epoch, position, null);
    }
    List<List<Object>> changes = new ArrayList<>((int) (position - from));
    for (long at = from; at < position; at++) {
      changes.add(buffer.get((int) (at % capacity)));
    }
    return new Page(epoch, position, changes);
  }
}
