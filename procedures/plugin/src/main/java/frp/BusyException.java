package frp;

import org.neo4j.kernel.api.exceptions.Status;

/** Too many calls are waiting. Its status is a transient one, so drivers run the transaction again. */
final class BusyException extends FrpException implements Status.HasStatus {
  private static final long serialVersionUID = 1;

  BusyException(String message) {
    super(message);
  }

  @Override
  public Status status() {
    return Status.Request.NoThreadsAvailable;
  }
}
