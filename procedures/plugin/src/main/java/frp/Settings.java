package frp;

import static org.neo4j.configuration.SettingImpl.newBuilder;

import java.net.URI;
import java.time.Duration;
import org.neo4j.configuration.Description;
import org.neo4j.configuration.SettingValueParsers;
import org.neo4j.configuration.SettingsDeclaration;
import org.neo4j.graphdb.config.Setting;
import org.neo4j.string.SecureString;

/** The plugin's lines in neo4j.conf. No query can set them. */
public final class Settings implements SettingsDeclaration {
  @Description("Where 'frp serve' listens.")
  public static final Setting<URI> URL =
      newBuilder("dbms.frp.service.url", SettingValueParsers.URI, URI.create("http://127.0.0.1:8765")).build();

  @Description("The token that 'frp serve' was given.")
  public static final Setting<SecureString> TOKEN =
      newBuilder("dbms.frp.service.token", SettingValueParsers.SECURE_STRING, null).build();

  @Description("How long a lookup or a streamed table may take.")
  public static final Setting<Duration> TIMEOUT =
      newBuilder("dbms.frp.service.timeout", SettingValueParsers.DURATION, Duration.ofMinutes(2)).build();

  @Description("How long a call that writes may take, such as a build.")
  public static final Setting<Duration> WRITE_TIMEOUT =
      newBuilder("dbms.frp.service.write_timeout", SettingValueParsers.DURATION, Duration.ofHours(1)).build();

  @Description("How many changes each database's feed keeps. 0 turns the feed off.")
  public static final Setting<Integer> FEED_CAPACITY =
      newBuilder("dbms.frp.feed.capacity", SettingValueParsers.INT, 50_000).build();
}
