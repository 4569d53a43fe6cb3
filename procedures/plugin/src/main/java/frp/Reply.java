package frp;

/**
 * What the service has answered, over HTTP or on a channel. The status is HTTP's, and the body is JSON. `nextPart` is
 * the id of the answer's next part, or null if none follows.
 */
record Reply(int status, byte[] body, String nextPart) {
  Reply(int status, byte[] body) {
    this(status, body, null);
  }
}
