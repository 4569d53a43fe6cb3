package frp;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.neo4j.configuration.Config;
import org.neo4j.configuration.connectors.BoltConnector;
import org.neo4j.graphdb.Transaction;
import org.neo4j.procedure.TerminationGuard;
import org.neo4j.string.SecureString;

/** One database's way to `frp serve`. */
final class Service {
  /** A class of its own, so that the client and its thread are made only by the first call. */
  private static final class Shared {
    // Handing each answer to a pool would cost a tenth of a lookup.
    static final HttpClient CLIENT =
        HttpClient.newBuilder()
            .version(HttpClient.Version.HTTP_1_1)
            .proxy(HttpClient.Builder.NO_PROXY)
            .connectTimeout(Duration.ofSeconds(3))
            .executor(Runnable::run)
            .build();
  }

  private static final Set<String> ALSO_ON_CHANNELS = Set.of("/distances", "/route");
  private static final Duration WAIT_FOR_A_JOB = Duration.ofSeconds(20);
  private static final AtomicInteger WAITING_CALLS = new AtomicInteger(); // of all databases

  private final String database;
  private final FeedSwitch feedSwitch;

  // None of these settings can change while Neo4j runs.
  private final URI url;
  private final String token; // null unless it is usable
  private final Duration timeout;
  private final Duration writeTimeout;
  private final int mostWaitingCalls;

  private final Channels channels;

  Service(Config config, String database, FeedSwitch feedSwitch) {
    this.database = database;
    this.feedSwitch = feedSwitch;
    SecureString secret = config.get(Settings.TOKEN);
    url = config.get(Settings.URL);
    token = secret != null && secret.getString().matches("[!-~]+") ? secret.getString() : null;
    timeout = config.get(Settings.TIMEOUT);
    writeTimeout = config.get(Settings.WRITE_TIMEOUT);
    mostWaitingCalls = Math.max(1, config.get(BoltConnector.thread_pool_max_size) * 3 / 4);
    channels = new Channels(url, token);
  }

  void close() {
    channels.close();
  }

  JsonNode ask(String path, Map<String, Object> question, TerminationGuard guard) {
    var deadline = new Deadline(Settings.TIMEOUT.name(), timeout);
    Map<String, Object> body = addressed(question, feedSwitch.turnOn());
    return unlessTooManyWait(() -> post(path, body, guard, deadline));
  }

  /**
   * As `ask`, for an answer of any size. `rowsOfPart` should be lazy. Each part has the whole timeout, so that the time
   * which Cypher spends on the rows does not count. An operation that does not stream answers in one part.
   */
  <T> Stream<T> stream(
      String path, Map<String, Object> question, TerminationGuard guard, Function<JsonNode, Stream<T>> rowsOfPart) {
    RowsInParts.Part first = part(path, addressed(question, feedSwitch.turnOn()), guard);
    return RowsInParts.stream(this, guard, first, rowsOfPart);
  }

  RowsInParts.Part nextPart(String id, TerminationGuard guard) {
    return part("/parts/" + id, Map.of(), guard);
  }

  /** It does not wait. If the word is lost, the service closes the answer after a while. */
  void giveUpParts(String id) {
    var request = request("/parts/" + id, Duration.ofMinutes(1).toMillis()).DELETE().build();
    Shared.CLIENT.sendAsync(request, HttpResponse.BodyHandlers.discarding());
  }

  /** Null if the target is cut off. It is asked row after row, so on a channel it has a short form. */
  Double distance(DistanceQuestion question, TerminationGuard guard) {
    var deadline = new Deadline(Settings.TIMEOUT.name(), timeout);
    Feed feed = feedSwitch.turnOn();
    return unlessTooManyWait(
        () -> {
          Reply reply = channels.exchange("/distance", question.shortForm(database, feed), guard, deadline);
          if (reply == null) {
            JsonNode answer = post("/distance", addressed(question.body(), feed), guard, deadline);
            return Json.numberOrNull(answer.get("distance"));
          }
          checkStatus(reply, deadline);
          String number = new String(reply.body(), StandardCharsets.US_ASCII);
          return number.equals("null") ? null : Double.valueOf(number);
        });
  }

  /** Start a job, run each statement that it needs in the caller's transaction, and return its result. */
  JsonNode write(String path, Map<String, Object> request, Transaction transaction, TerminationGuard guard) {
    var deadline = new Deadline(Settings.WRITE_TIMEOUT.name(), writeTimeout);
    Map<String, Object> body = new HashMap<>(request);
    body.putAll(Map.of("database", database, "relay", true));
    return unlessTooManyWait(
        () -> {
          JsonNode job = startJob(path, body, guard, deadline);
          return runStatementsOf(job, transaction, guard, deadline);
        });
  }

  private RowsInParts.Part part(String path, Map<String, Object> body, TerminationGuard guard) {
    checkToken();
    var deadline = new Deadline(Settings.TIMEOUT.name(), timeout);
    var request = postRequest(path, Json.write(body), deadline.millisLeft()).header("Frp-In-Parts", "true").build();
    Reply reply = unlessTooManyWait(() -> exchangeOverHttp(request, guard, deadline));
    checkStatus(reply, deadline);
    return new RowsInParts.Part(jsonIn(reply), reply.nextPart());
  }

  /** The feed's position goes along: a service that has reached it need not ask the database what is new. */
  private Map<String, Object> addressed(Map<String, Object> question, Feed feed) {
    Map<String, Object> body = new HashMap<>(question);
    body.put("database", database);
    if (feed != null) {
      body.put("feed", Map.of("epoch", feed.epoch, "position", feed.position()));
    }
    return body;
  }

  /**
   * A waiting call holds one of the server's Bolt threads. A quarter of them is left for other clients, and for the
   * service's own reads, without which no call would end.
   */
  private <T> T unlessTooManyWait(Supplier<T> call) {
    try {
      if (WAITING_CALLS.incrementAndGet() > mostWaitingCalls) {
        throw new BusyException(mostWaitingCalls + " frp calls are waiting already. Try again shortly.");
      }
      return call.get();
    } finally {
      WAITING_CALLS.decrementAndGet();
    }
  }

  /** It waits for a free place only for a while: the jobs in its way may be waiting for this caller's locks. */
  private JsonNode startJob(String path, Map<String, Object> body, TerminationGuard guard, Deadline deadline) {
    Instant giveUp = Instant.now().plus(WAIT_FOR_A_JOB);
    while (true) {
      try {
        return post(path, body, guard, deadline);
      } catch (BusyException busy) {
        if (Instant.now().isAfter(giveUp)) {
          throw busy;
        }
        long pauseMillis = ThreadLocalRandom.current().nextLong(100, 1000);
        LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(pauseMillis));
      }
    }
  }

  /** Each reply to the service carries the last statement's rows, and each answer may carry the next statement. */
  private JsonNode runStatementsOf(JsonNode job, Transaction transaction, TerminationGuard guard, Deadline deadline) {
    String next = "/jobs/" + job.path("id").asText() + "/next";
    try {
      while (job.path("state").asText().equals("running")) {
        JsonNode statement = job.path("statement");
        Map<String, Object> reply = Map.of();
        if (statement.isObject()) {
          var parameters = Json.toMap(statement.get("parameters"));
          try (var rows = transaction.execute(statement.get("query").asText(), parameters)) {
            reply = Map.of("rows", Json.fromRows(rows));
          }
        }
        job = post(next, reply, guard, deadline);
      }
    } catch (RuntimeException failure) {
      var abandon = postRequest(next, Json.write(Map.of("abandon", true)), Duration.ofMinutes(1).toMillis());
      Shared.CLIENT.sendAsync(abandon.build(), HttpResponse.BodyHandlers.discarding());
      throw failure;
    }
    if (job.hasNonNull("error")) {
      throw new FrpException(job.get("error").asText());
    }
    return job.path("result");
  }

  private JsonNode post(String path, Map<String, Object> body, TerminationGuard guard, Deadline deadline) {
    checkToken();
    byte[] json = Json.write(body);
    Reply reply = null;
    if (ALSO_ON_CHANNELS.contains(path)) {
      reply = channels.exchange(path, json, guard, deadline);
    }
    if (reply == null) {
      reply = exchangeOverHttp(postRequest(path, json, deadline.millisLeft()).build(), guard, deadline);
    }
    checkStatus(reply, deadline);
    return jsonIn(reply);
  }

  private void checkToken() {
    if (token == null) {
      throw new FrpException("dbms.frp.service.token is not set. Put the service's in neo4j.conf, and restart.");
    }
  }

  private void checkStatus(Reply reply, Deadline deadline) {
    if (reply.status() >= 200 && reply.status() <= 299) {
      return;
    }
    if (reply.status() == 401) {
      throw new FrpException("The frp service refused the token. Set dbms.frp.service.token to the service's.");
    }
    JsonNode error = jsonIn(reply).path("error");
    if (reply.status() == 429) {
      throw new BusyException(error.asText("The frp service is busy. Try again shortly."));
    }
    deadline.check();
    throw new FrpException(error.asText("The frp service failed. See its log."));
  }

  private JsonNode jsonIn(Reply reply) {
    try {
      return Json.MAPPER.readTree(reply.body());
    } catch (IOException noJson) {
      throw new FrpException("What answers at " + url + " is no frp service. Check dbms.frp.service.url.");
    }
  }

  private Reply exchangeOverHttp(HttpRequest request, TerminationGuard guard, Deadline deadline) {
    var pending = Shared.CLIENT.sendAsync(request, HttpResponse.BodyHandlers.ofByteArray());
    try {
      HttpResponse<byte[]> response = await(pending, guard, deadline);
      return new Reply(response.statusCode(), response.body(), response.headers().firstValue("Frp-Next").orElse(null));
    } catch (ExecutionException unreachable) {
      throw new FrpException(
          "Cannot reach the frp service at " + url + ". Start it with 'frp serve', or set dbms.frp.service.url.");
    } catch (InterruptedException interrupted) {
      Thread.currentThread().interrupt();
      throw new FrpException("The call was interrupted.");
    } finally {
      pending.cancel(true); // closes the connection, which tells the service to stop
    }
  }

  private static <T> T await(Future<T> pending, TerminationGuard guard, Deadline deadline)
      throws ExecutionException, InterruptedException {
    while (true) {
      guard.check();
      deadline.check();
      try {
        return pending.get(Deadline.CHECK_EVERY_MILLIS, TimeUnit.MILLISECONDS);
      } catch (TimeoutException notYet) {
        continue;
      }
    }
  }

  private HttpRequest.Builder postRequest(String path, byte[] body, long timeoutMillis) {
    return request(path, timeoutMillis).POST(HttpRequest.BodyPublishers.ofByteArray(body));
  }

  private HttpRequest.Builder request(String path, long timeoutMillis) {
    return HttpRequest.newBuilder(URI.create(url.toString().replaceFirst("/$", "") + path))
        .header("Authorization", "Bearer " + token)
        .header("Content-Type", "application/json")
        .header("Frp-Timeout", String.valueOf(timeoutMillis / 1000.0))
        .header("Frp-Hide-Values", "true"); // the caller may have fewer rights than the service
  }
}
