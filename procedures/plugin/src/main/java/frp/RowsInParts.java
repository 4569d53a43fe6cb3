package frp;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.Collections;
import java.util.Iterator;
import java.util.NoSuchElementException;
import java.util.Spliterator;
import java.util.Spliterators;
import java.util.function.Function;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.neo4j.procedure.TerminationGuard;

/** The rows of an answer that comes in parts. The next part is fetched only when Cypher has read this one's rows. */
final class RowsInParts<T> implements Iterator<T> {
  /** `nextId` is null in the last part. */
  record Part(JsonNode body, String nextId) {}

  private final Service service;
  private final TerminationGuard guard;
  private final Function<JsonNode, Stream<T>> rowsOfPart;
  private Iterator<T> rows = Collections.emptyIterator();
  private JsonNode unread; // a part that has not been turned into rows yet
  private volatile String nextId; // another thread may close the stream

  private RowsInParts(Service service, TerminationGuard guard, Part first, Function<JsonNode, Stream<T>> rowsOfPart) {
    this.service = service;
    this.guard = guard;
    this.rowsOfPart = rowsOfPart;
    keep(first);
  }

  /** Neo4j closes the stream when the query ends, be that early or by an error. */
  static <T> Stream<T> stream(
      Service service, TerminationGuard guard, Part first, Function<JsonNode, Stream<T>> rowsOfPart) {
    var rows = new RowsInParts<>(service, guard, first, rowsOfPart);
    return StreamSupport.stream(Spliterators.spliteratorUnknownSize(rows, Spliterator.ORDERED), false)
        .onClose(rows::close);
  }

  @Override
  public boolean hasNext() {
    while (!rows.hasNext()) {
      if (unread == null) {
        String id = nextId;
        if (id == null) {
          return false;
        }
        keep(service.nextPart(id, guard));
      }
      rows = rowsOfPart.apply(unread).iterator();
      unread = null;
    }
    return true;
  }

  @Override
  public T next() {
    guard.check();
    if (!hasNext()) {
      throw new NoSuchElementException();
    }
    return rows.next();
  }

  private void keep(Part part) {
    unread = part.body();
    nextId = part.nextId();
  }

  private void close() {
    String id = nextId;
    if (id != null) {
      service.giveUpParts(id);
    }
  }
}
