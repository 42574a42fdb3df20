package earmark.bench;

import java.nio.file.Path;
import java.util.Properties;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.errors.StreamsUncaughtExceptionHandler.StreamThreadExceptionResponse;
import org.apache.kafka.streams.state.KeyValueStore;
import org.apache.kafka.streams.state.StoreBuilder;
import org.apache.kafka.streams.state.Stores;

/** Arguments: the input topic, the output topic, the directory of schemas, then NAME=VALUE settings. */
public final class StreamsPeer {
  public static void main(String[] args) {
    Properties settings = new Properties();
    settings.put("processing.guarantee", "exactly_once_v2");
    settings.put("default.key.serde", Serdes.ByteArraySerde.class);
    settings.put("default.value.serde", Serdes.ByteArraySerde.class);
    for (int index = 3; index < args.length; index++) {
      String[] setting = args[index].split("=", 2);
      settings.put(setting[0], setting[1]);
    }

    Topology topology = new Topology()
        .addSource("input", args[0])
        .addProcessor("decide", () -> new Decider(Path.of(args[2])), "input")
        // A cache writes a hot key once a commit. A decision is written once anyway.
        .addStateStore(store("accounts").withCachingEnabled(), "decide")
        .addStateStore(store("ledgers").withCachingEnabled(), "decide")
        .addStateStore(store("decisions"), "decide")
        .addSink("output", args[1], "decide");

    KafkaStreams streams = new KafkaStreams(topology, settings);
    streams.setStateListener((state, before) -> System.out.println(state));
    streams.setUncaughtExceptionHandler(error -> {
      error.printStackTrace();
      Runtime.getRuntime().halt(1);
      return StreamThreadExceptionResponse.SHUTDOWN_CLIENT;
    });
    streams.start();
  }

  /** RocksDB, with a changelog topic. */
  private static StoreBuilder<KeyValueStore<String, byte[]>> store(String name) {
    return Stores.keyValueStoreBuilder(
        Stores.persistentKeyValueStore(name), Serdes.String(), Serdes.ByteArray());
  }
}
