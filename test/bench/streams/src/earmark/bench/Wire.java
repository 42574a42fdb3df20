package earmark.bench;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.apache.avro.Schema;
import org.apache.avro.SchemaNormalization;
import org.apache.avro.io.BinaryDecoder;
import org.apache.avro.io.BinaryEncoder;
import org.apache.avro.io.DecoderFactory;
import org.apache.avro.io.EncoderFactory;

/** Earmark's own Avro records, read and written field by field, which is Avro's fastest way. */
final class Wire {
  record Amount(String account, long amount) {}

  record Withdrawal(String ledger, String id, List<Amount> claims, Long createdAt) {}

  record Settlement(String ledger, long version, List<Amount> deltas) {}

  /** Approved if there is no short claim. */
  record Verdict(long sequence, long decidedAt, Amount shortClaim, long available) {}

  private static final int HEADER_BYTES = 10;

  private final byte[] withdrawalHeader;
  private final byte[] settlementHeader;
  private final byte[] decisionHeader;
  private final ByteArrayOutputStream bytes = new ByteArrayOutputStream();
  private final BinaryEncoder out = EncoderFactory.get().binaryEncoder(bytes, null);
  private BinaryDecoder in;

  Wire(Path schemas) throws IOException {
    withdrawalHeader = header(schemas.resolve("Withdrawal.avsc"));
    settlementHeader = header(schemas.resolve("Settlement.avsc"));
    decisionHeader = header(schemas.resolve("Decision.avsc"));
  }

  private static byte[] header(Path file) throws IOException {
    Schema schema = new Schema.Parser().parse(file.toFile());
    ByteBuffer header = ByteBuffer.allocate(HEADER_BYTES).order(ByteOrder.LITTLE_ENDIAN);
    header.put((byte) 0xc3).put((byte) 1).putLong(SchemaNormalization.parsingFingerprint64(schema));
    return header.array();
  }

  Object read(byte[] value) throws IOException {
    in = DecoderFactory.get().binaryDecoder(value, HEADER_BYTES, value.length - HEADER_BYTES, in);
    if (opens(value, withdrawalHeader)) return readWithdrawal();
    if (opens(value, settlementHeader)) return readSettlement();
    throw new IOException("a record has an unknown schema");
  }

  private static boolean opens(byte[] value, byte[] header) {
    return Arrays.equals(value, 0, HEADER_BYTES, header, 0, HEADER_BYTES);
  }

  private Withdrawal readWithdrawal() throws IOException {
    String ledger = in.readString();
    String id = in.readString();
    expectBranch(0, "version");
    List<Amount> claims = new ArrayList<>(2);
    for (long left = in.readArrayStart(); left > 0; left = left == 1 ? in.arrayNext() : left - 1) {
      String account = in.readString();
      expectBranch(0, "amount");
      claims.add(new Amount(account, readDecimal()));
    }
    expectBranch(0, "holdMs");
    expectBranch(0, "payout");
    expectBranch(0, "metadata");
    return new Withdrawal(ledger, id, claims, readOptionalLong());
  }

  private Settlement readSettlement() throws IOException {
    String ledger = in.readString();
    expectBranch(0, "id");
    long version = readOptionalLong();
    readOptionalLong();
    List<Amount> deltas = new ArrayList<>();
    for (long left = in.readArrayStart(); left > 0; left = left == 1 ? in.arrayNext() : left - 1) {
      String account = in.readString();
      expectBranch(1, "delta");
      deltas.add(new Amount(account, readDecimal()));
      expectBranch(0, "balance");
    }
    return new Settlement(ledger, version, deltas);
  }

  private void expectBranch(int branch, String field) throws IOException {
    if (in.readIndex() != branch) throw new IOException("this form of " + field + " is not built");
  }

  private Long readOptionalLong() throws IOException {
    return in.readIndex() == 0 ? null : in.readLong();
  }

  private long readDecimal() throws IOException {
    return new BigInteger(in.readBytes(null).array()).longValueExact();
  }

  /** For a retry, `original` is the first verdict. */
  byte[] decision(Withdrawal withdrawal, Verdict verdict, Verdict original) throws IOException {
    bytes.reset();
    out.writeFixed(decisionHeader);
    writeDecision(withdrawal, verdict, original);
    out.flush();
    return bytes.toByteArray();
  }

  private void writeDecision(Withdrawal withdrawal, Verdict verdict, Verdict original)
      throws IOException {
    Amount shortClaim = verdict.shortClaim();
    int outcome = original != null ? 2 : shortClaim != null ? 1 : 0;
    out.writeString(withdrawal.ledger());
    out.writeString(withdrawal.id());
    out.writeEnum(outcome);
    if (writePresence(outcome != 0)) out.writeString(outcome == 1 ? "insufficient_funds" : "duplicate");
    out.writeLong(verdict.sequence());
    out.writeArrayStart();
    if (outcome == 0) {
      out.setItemCount(withdrawal.claims().size());
      for (Amount claim : withdrawal.claims()) {
        out.writeString(claim.account());
        writeDecimal(claim.amount());
      }
    }
    out.writeArrayEnd();
    if (writePresence(shortClaim != null)) {
      out.writeString(shortClaim.account());
      out.writeIndex(0);
      writeDecimal(shortClaim.amount());
      writeDecimal(verdict.available());
      writePresence(false); // behind
    }
    for (int field = 0; field < 4; field++) writePresence(false); // version to metadata
    if (writePresence(withdrawal.createdAt() != null)) out.writeLong(withdrawal.createdAt());
    out.writeLong(verdict.decidedAt());
    writePresence(false); // correlationId
    if (writePresence(original != null)) writeDecision(withdrawal, original, null);
  }

  private boolean writePresence(boolean isPresent) throws IOException {
    out.writeIndex(isPresent ? 1 : 0);
    return isPresent;
  }

  private void writeDecimal(long value) throws IOException {
    out.writeBytes(BigInteger.valueOf(value).toByteArray());
  }
}
