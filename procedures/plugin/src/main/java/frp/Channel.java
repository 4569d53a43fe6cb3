package frp;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.ByteArrayOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.ProtocolException;
import java.net.Proxy;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.net.URI;
import java.time.Duration;
import java.util.Arrays;
import org.neo4j.procedure.TerminationGuard;

/**
 * A connection to the service that begins as HTTP, stays open, and then carries one line each way for each lookup.
 * The calling thread writes and reads by itself. `service/lookups.py` describes the lines.
 */
final class Channel {
  /** Such a request fits into the socket's buffer, so a write never waits, even for a service that has stalled. */
  static final int LARGEST_BODY = 32 * 1024;

  private static final String PROTOCOL = "frp-channel/1";
  private static final String UPGRADE =
      """
      GET %s/internal/channel HTTP/1.1\r
      Host: %s\r
      Authorization: Bearer %s\r
      Connection: Upgrade\r
      Upgrade: %s\r
      \r
      """;
  private static final int CONNECT_MILLIS = 500; // short, as nothing can end this wait; HTTP then tries for longer
  private static final int STATUS_LENGTH = 3;

  private final Socket socket = new Socket(Proxy.NO_PROXY);
  private final byte[] received = new byte[8192];
  private int unreadFrom; // the part of `received` that no line has taken yet
  private int unreadTo;
  private long lastUsedNanos;

  /** Returns whether the other side has agreed to be a channel. */
  boolean open(URI url, String token, TerminationGuard guard, Deadline deadline) throws IOException {
    socket.setTcpNoDelay(true);
    socket.setSendBufferSize(4 * LARGEST_BODY);
    socket.setSoTimeout(Deadline.CHECK_EVERY_MILLIS);
    int port = url.getPort() < 0 ? 80 : url.getPort();
    socket.connect(new InetSocketAddress(url.getHost(), port), CONNECT_MILLIS);

    String folder = url.getRawPath().replaceFirst("/$", "");
    String request = UPGRADE.formatted(folder, url.getHost() + ":" + port, token, PROTOCOL);
    socket.getOutputStream().write(request.getBytes(US_ASCII));
    if (!readText(guard, deadline).startsWith("HTTP/1.1 101 ")) {
      return false;
    }
    boolean speaksOurProtocol = false;
    for (String header = readText(guard, deadline); !header.isEmpty(); header = readText(guard, deadline)) {
      speaksOurProtocol |= header.equalsIgnoreCase("Upgrade: " + PROTOCOL);
    }
    return speaksOurProtocol;
  }

  /** After any exception the channel must be closed, as the reply may still come. */
  Reply exchange(String path, byte[] body, TerminationGuard guard, Deadline deadline) throws IOException {
    var request = new ByteArrayOutputStream(body.length + 32);
    request.writeBytes((path + " " + deadline.millisLeft() + " ").getBytes(US_ASCII));
    request.writeBytes(body);
    request.write('\n');
    request.writeTo(socket.getOutputStream());

    byte[] line = readLine(guard, deadline);
    lastUsedNanos = System.nanoTime();
    try {
      int status = Integer.parseInt(new String(line, 0, STATUS_LENGTH, US_ASCII));
      return new Reply(status, Arrays.copyOfRange(line, STATUS_LENGTH + 1, line.length));
    } catch (IllegalArgumentException | IndexOutOfBoundsException noStatus) {
      throw new ProtocolException("The reply does not begin with a status.");
    }
  }

  boolean isUnusedFor(Duration time) {
    return System.nanoTime() - lastUsedNanos > time.toNanos();
  }

  /** This also tells the service to stop any work for it. */
  void close() {
    try {
      socket.close();
    } catch (IOException ignored) {
      // The socket is released all the same.
    }
  }

  private String readText(TerminationGuard guard, Deadline deadline) throws IOException {
    return new String(readLine(guard, deadline), US_ASCII).strip();
  }

  /** Without its line feed. A BufferedReader would lose the start of a line whenever a read times out. */
  private byte[] readLine(TerminationGuard guard, Deadline deadline) throws IOException {
    var line = new ByteArrayOutputStream();
    while (true) {
      int end = unreadFrom;
      while (end < unreadTo && received[end] != '\n') {
        end++;
      }
      line.write(received, unreadFrom, end - unreadFrom);
      if (end < unreadTo) {
        unreadFrom = end + 1;
        return line.toByteArray();
      }
      unreadFrom = 0;
      unreadTo = receive(guard, deadline);
    }
  }

  /** Fill `received` from its start, and return with how many bytes. */
  private int receive(TerminationGuard guard, Deadline deadline) throws IOException {
    while (true) {
      guard.check();
      deadline.check();
      if (Thread.currentThread().isInterrupted()) {
        throw new FrpException("The call was interrupted.");
      }
      try {
        int count = socket.getInputStream().read(received);
        if (count < 0) {
          throw new EOFException();
        }
        return count;
      } catch (SocketTimeoutException notYet) {
        continue;
      }
    }
  }
}
