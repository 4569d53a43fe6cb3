package frp;

import java.util.ArrayList;
import java.util.List;
import java.util.UUID;

/**
 * One database's latest changes, in a ring. A position counts the changes ever published, and always lies
 * between two commits. An epoch names this run of the database.
 */
final class Feed {
  /** The changes are null if the reader has missed some, and must export again. */
  record Page(String epoch, long position, List<List<Object>> changes) {}

  final String epoch = UUID.randomUUID().toString();
  final int capacity;
  private final List<List<Object>> ring = new ArrayList<>();
  private long oldest;
  private long position;

  Feed(int capacity) {
    this.capacity = capacity;
  }

  synchronized long position() {
    return position;
  }

  /** Null stands for a commit that could not be recorded. */
  synchronized void publish(List<List<Object>> commit) {
    for (List<Object> change : commit == null ? List.of(List.<Object>of()) : commit) {
      if (ring.size() < capacity) {
        ring.add(change);
      } else {
        ring.set((int) (position % capacity), change);
      }
      position++;
    }
    oldest = commit == null ? position : Math.max(oldest, position - capacity);
    notifyAll();
  }

  synchronized void awaitChange(String readersEpoch, long from, long millis) throws InterruptedException {
    if (epoch.equals(readersEpoch) && from == position && millis > 0) {
      wait(millis);
    }
  }

  synchronized Page since(String readersEpoch, long from) {
    if (!epoch.equals(readersEpoch) || from < oldest || from > position) {
      return new Page(epoch, position, null);
    }
    List<List<Object>> changes = new ArrayList<>((int) (position - from));
    for (long at = from; at < position; at++) {
      changes.add(ring.get((int) (at % capacity)));
    }
    return new Page(epoch, position, changes);
  }
}
