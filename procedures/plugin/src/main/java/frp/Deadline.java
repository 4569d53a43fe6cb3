package frp;

import java.time.Duration;

/** How long a call may take, and the setting that says so. */
record Deadline(String setting, Duration allowed, long startNanos) {
  /** How often a waiting call looks whether its time is up, or its transaction is terminated. */
  static final int CHECK_EVERY_MILLIS = 100;

  Deadline(String setting, Duration allowed) {
    this(setting, allowed, System.nanoTime());
  }

  /** For the service. It is rounded up, so that our own deadline comes first. */
  long millisLeft() {
    return Math.max(0, left().toMillis()) + 1;
  }

  void check() {
    if (left().isNegative()) {
      throw new FrpException(
          "The frp service did not answer within %d s. Try again, or raise %s."
              .formatted(allowed.toSeconds(), setting));
    }
  }

  private Duration left() {
    return allowed.minusNanos(System.nanoTime() - startNanos);
  }
}
