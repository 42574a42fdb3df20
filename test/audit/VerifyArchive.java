import java.io.File;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.io.ByteArrayOutputStream;
import java.security.MessageDigest;
import java.util.*;
import org.apache.avro.*;
import org.apache.avro.file.DataFileReader;
import org.apache.avro.generic.*;
import org.apache.avro.io.*;

/**
 * Reads an archive with Apache Avro's library and docs/audit.md alone. It checks the chains, decodes
 * every input and output with the schemas that the archive carries, and prints them and the head hash.
 */
public class VerifyArchive {
  static final String[] KINDS = {"scheduler", "dispatcher"};
  static final Map<String, Schema> byName = new HashMap<>();
  static final Map<Long, Schema> byFingerprint = new HashMap<>();

  public static void main(String[] args) throws Exception {
    var file = new DataFileReader<GenericRecord>(new File(args[0]), new GenericDatumReader<>());
    var start = (GenericRecord) file.next().get("start");
    for (Object text : (List<?>) start.get("schemas")) {
      var schema = new Schema.Parser().parse(text.toString());
      byName.put(schema.getName(), schema);
      byFingerprint.put(SchemaNormalization.parsingFingerprint64(schema), schema);
    }

    var heads = MessageDigest.getInstance("SHA-256");
    var lengths = new ByteArrayOutputStream();
    int index = 0;
    for (Object length : (List<?>) start.get("lengths")) {
      boolean isOperators = index == 2 * (Integer) start.get("partitions");
      String kind = isOperators ? "operators" : KINDS[index % 2];
      int partition = isOperators ? 0 : index++ / 2;
      byte[] hash = sha256(("earmark/" + kind + "/" + partition).getBytes(StandardCharsets.UTF_8));
      var commit = new ByteArrayOutputStream();
      for (long revision = 0; revision < (Long) length; revision++) {
        byte[] entry = bytes(((GenericRecord) file.next().get("entry")).get("bytes"));
        byte[] payload = Arrays.copyOfRange(entry, 80, entry.length);
        require(ByteBuffer.wrap(entry).getLong(8) == revision, "revision");
        require(Arrays.equals(entry, 16, 48, hash, 0, 32), "link");
        hash = sha256(Arrays.copyOf(entry, 48), payload);
        require(Arrays.equals(entry, 48, 80, hash, 0, 32), "hash");
        if (ByteBuffer.wrap(entry).getInt(4) == 0) commit.reset();
        commit.write(payload);
        if (entry[3] == 1 && !isOperators) printSteps(kind, commit.toByteArray());
      }
      heads.update(hash);
      EncoderFactory.get().directBinaryEncoder(lengths, null).writeLong((Long) length);
    }
    String head = HexFormat.of().formatHex(heads.digest()) + HexFormat.of().formatHex(lengths.toByteArray());
    require(head.equals(((GenericRecord) file.next().get("end")).get("head").toString()), "head");
    require(!file.hasNext(), "end");
    System.out.println("head " + head);
  }

  static void printSteps(String kind, byte[] payload) throws Exception {
    boolean isScheduler = kind.equals("scheduler");
    var reader = new GenericDatumReader<GenericRecord>(byName.get(isScheduler ? "Step" : "PayoutStep"));
    var decoder = DecoderFactory.get().binaryDecoder(payload, null);
    while (!decoder.isEnd()) {
      var step = reader.read(null, decoder);
      var input = print(bytes(step.get("input")), null);
      for (Object output : (List<?>) step.get(isScheduler ? "outputs" : "facts")) print(bytes(output), input);
    }
  }

  static GenericRecord print(byte[] object, GenericRecord input) throws Exception {
    if (object.length == 0) return null;
    var schema = byFingerprint.get(Long.reverseBytes(ByteBuffer.wrap(object).getLong(2)));
    require(schema != null, "fingerprint");
    var decoder = DecoderFactory.get().binaryDecoder(object, 10, object.length - 10, null);
    var record = new GenericDatumReader<GenericRecord>(schema).read(null, decoder);
    switch (schema.getName()) {
      case "Decision" -> printDecision(record.get("id"), record.get("outcome"), record.get("reserved"));
      case "Approvals" -> {
        var asked = input.hasField("withdrawals") ? (List<?>) input.get("withdrawals") : List.of(input);
        for (long n = 0; n < (long) record.get("count"); n++) {
          var withdrawal = (GenericRecord) asked.get((int) ((long) record.get("first") + n));
          printDecision(withdrawal.get("id"), "SufficientBalance", withdrawal.get("reservations"));
        }
      }
      default -> System.out.println(schema.getName());
    }
    return record;
  }

  static void printDecision(Object id, Object outcome, Object reserved) {
    var line = new StringBuilder("Decision " + id + " " + outcome);
    for (Object each : (List<?>) reserved)
      line.append(" " + new BigInteger(bytes(((GenericRecord) each).get("amount"))));
    System.out.println(line);
  }

  static byte[] bytes(Object buffer) {
    byte[] bytes = new byte[((ByteBuffer) buffer).remaining()];
    ((ByteBuffer) buffer).get(bytes);
    return bytes;
  }

  static byte[] sha256(byte[]... parts) throws Exception {
    var digest = MessageDigest.getInstance("SHA-256");
    for (byte[] part : parts) digest.update(part);
    return digest.digest();
  }

  static void require(boolean isSo, String what) {
    if (!isSo) throw new IllegalStateException("bad " + what);
  }
}
