package frp;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.neo4j.configuration.Config;
import org.neo4j.dbms.api.DatabaseManagementService;
import org.neo4j.graphdb.GraphDatabaseService;
import org.neo4j.kernel.extension.ExtensionFactory;
import org.neo4j.kernel.extension.ExtensionType;
import org.neo4j.kernel.extension.context.ExtensionContext;
import org.neo4j.kernel.lifecycle.Lifecycle;
import org.neo4j.kernel.lifecycle.LifecycleAdapter;

/** Gives each database a feed and a way to the service, for as long as it runs. */
public final class FeedExtension extends ExtensionFactory<FeedExtension.Dependencies> {
  public interface Dependencies {
    Config config();

    DatabaseManagementService databases();

    GraphDatabaseService database();
  }

  record Parts(FeedSwitch feedSwitch, Service service, HandleFinder handles) {}

  private static final Map<String, Parts> RUNNING = new ConcurrentHashMap<>();

  public FeedExtension() {
    super(ExtensionType.DATABASE, "neo4j-frp");
  }

  static Parts of(GraphDatabaseService database) {
    Parts parts = RUNNING.get(database.databaseName());
    if (parts == null) {
      throw new FrpException("The plugin did not start with this database. Put it in plugins/ and restart.");
    }
    return parts;
  }

  @Override
  public Lifecycle newInstance(ExtensionContext context, Dependencies dependencies) {
    return new LifecycleAdapter() {
      @Override
      public void start() {
        String name = dependencies.database().databaseName();
        Config config = dependencies.config();
        boolean canHaveFeed = !clustered(config) && !name.equals("system");
        int capacity = canHaveFeed ? config.get(Settings.FEED_CAPACITY) : 0;
        var feedSwitch = new FeedSwitch(dependencies.databases(), dependencies.database(), capacity);
        RUNNING.put(name, new Parts(feedSwitch, new Service(config, name, feedSwitch), new HandleFinder()));
      }

      @Override
      public void stop() {
        Parts parts = RUNNING.remove(dependencies.database().databaseName());
        if (parts != null) {
          parts.feedSwitch().close();
          parts.service().close();
        }
      }
    };
  }

  /** Listeners hear only the commits that their own server leads, so a cluster's feed would have gaps. */
  private static boolean clustered(Config config) {
    return config.getDeclaredSettings().values().stream()
        .anyMatch(setting -> setting.name().startsWith("dbms.cluster.") && config.isExplicitlySet(setting));
  }
}
