package frp;

/** What the service has answered, over HTTP or on a channel. The status is HTTP's, and the body is JSON. */
record Reply(int status, byte[] body) {}
