import io.apicurio.registry.serde.avro.AvroKafkaDeserializer;
import io.apicurio.registry.serde.avro.AvroKafkaSerializer;
import java.io.File;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.avro.Conversions;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericData;
import org.apache.avro.generic.GenericRecord;
import org.apache.avro.generic.GenericRecordBuilder;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.StringDeserializer;
import org.apache.kafka.common.serialization.StringSerializer;

/** BROKER PREFIX REGISTRY SCHEMAS AMOUNT COUNT: funds an account, withdraws twice, and prints COUNT records of the topics. */
public class Serializers {
  public static void main(String[] args) throws Exception {
    GenericData.get().addLogicalTypeConversion(new Conversions.DecimalConversion());
    Map<String, Object> settings = new HashMap<>();
    settings.put("bootstrap.servers", args[0]);
    settings.put("key.serializer", StringSerializer.class);
    settings.put("key.deserializer", StringDeserializer.class);
    settings.put("value.serializer", AvroKafkaSerializer.class);
    settings.put("value.deserializer", AvroKafkaDeserializer.class);
    settings.put("isolation.level", "read_committed");
    settings.put("apicurio.registry.url", args[2]);
    settings.put("apicurio.registry.auto-register", "true");
    settings.put("apicurio.registry.artifact-resolver-strategy", "io.apicurio.registry.serde.avro.strategy.TopicRecordIdStrategy");
    // These three make the framing Confluent's.
    settings.put("apicurio.registry.headers.enabled", "false");
    settings.put("apicurio.registry.as-confluent", "true");
    settings.put("apicurio.registry.use-id", "contentId");

    BigDecimal amount = new BigDecimal(args[4]);
    Schema settlement = new Schema.Parser().parse(new File(args[3], "Settlement.avsc"));
    Schema first = new Schema.Parser().parse(new File(args[3], "Withdrawal.avsc"));
    Schema second = new Schema.Parser().parse(new File(args[3], "2/Withdrawal.avsc"));
    GenericRecord funds = new GenericRecordBuilder(settlement).set("version", 1L).set("changes", item(settlement, "changes", "delta", amount)).build();
    GenericRecord all = new GenericRecordBuilder(first).set("id", "j1").set("reservations", item(first, "reservations", "amount", amount)).build();
    GenericRecord more = new GenericRecordBuilder(second).set("id", "j2").set("version", 9L).set("waitMs", 0L).set("reservations", item(second, "reservations", "amount", BigDecimal.ONE)).build();
    send(settings, args[1] + ".settlements", funds);
    send(settings, args[1] + ".withdrawals", all);
    send(settings, args[1] + ".withdrawals", more);

    try (var consumer = new KafkaConsumer<String, GenericRecord>(settings)) {
      var partitions = Stream.of("withdrawals", "decisions", "activity", "rejected").map(name -> new TopicPartition(args[1] + "." + name, 0)).toList();
      consumer.assign(partitions);
      consumer.seekToBeginning(partitions);
      for (int left = Integer.parseInt(args[5]); left > 0; ) {
        for (var record : consumer.poll(Duration.ofSeconds(1))) {
          System.out.println(record.value().getSchema().getName() + " " + record.value());
          left--;
        }
      }
    }
  }

  static List<GenericRecord> item(Schema schema, String list, String field, BigDecimal amount) {
    Schema item = schema.getField(list).schema().getElementType();
    return List.of(new GenericRecordBuilder(item).set("account", "alice").set(field, amount).build());
  }

  /** A producer for each, since a serializer keeps one schema for a subject. */
  static void send(Map<String, Object> settings, String topic, GenericRecord value) throws Exception {
    try (var producer = new KafkaProducer<String, GenericRecord>(settings)) {
      producer.send(new ProducerRecord<>(topic, "main", value)).get();
    }
  }
}
