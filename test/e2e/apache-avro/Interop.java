import java.io.File;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import org.apache.avro.Conversions;
import org.apache.avro.Schema;
import org.apache.avro.SchemaNormalization;
import org.apache.avro.generic.GenericData;
import org.apache.avro.generic.GenericRecord;
import org.apache.avro.generic.GenericRecordBuilder;
import org.apache.avro.message.BinaryMessageDecoder;
import org.apache.avro.message.BinaryMessageEncoder;

/** SCHEMAS write ID AMOUNT prints a withdrawal in hex; SCHEMAS read HEX... prints records as JSON. */
public class Interop {
  public static void main(String[] args) throws Exception {
    GenericData model = new GenericData();
    model.addLogicalTypeConversion(new Conversions.DecimalConversion());
    if (args[1].equals("write")) {
      Schema schema = new Schema.Parser().parse(new File(args[0], "Withdrawal.avsc"));
      GenericRecord claim = new GenericData.Record(schema.getField("reservations").schema().getElementType());
      claim.put("account", "alice");
      claim.put("amount", new BigDecimal(args[3]));
      GenericRecord withdrawal =
          new GenericRecordBuilder(schema).set("id", args[2]).set("reservations", List.of(claim)).build();
      byte[] bytes = new BinaryMessageEncoder<GenericRecord>(model, schema).encode(withdrawal).array();
      System.out.println(HexFormat.of().formatHex(bytes));
      return;
    }
    Map<Long, Schema> schemas = new HashMap<>();
    for (Path path : Files.walk(Path.of(args[0])).filter(each -> each.toString().endsWith(".avsc")).toList()) {
      Schema schema = new Schema.Parser().parse(path.toFile());
      schemas.put(SchemaNormalization.parsingFingerprint64(schema), schema);
    }
    for (int index = 2; index < args.length; index++) {
      byte[] bytes = HexFormat.of().parseHex(args[index]);
      Schema schema = schemas.get(Long.reverseBytes(ByteBuffer.wrap(bytes).getLong(2)));
      GenericRecord record = new BinaryMessageDecoder<GenericRecord>(model, schema).decode(bytes);
      System.out.println(schema.getName() + " " + record);
    }
  }
}
