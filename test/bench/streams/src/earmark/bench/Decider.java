package earmark.bench;

import earmark.bench.Wire.Amount;
import earmark.bench.Wire.Settlement;
import earmark.bench.Wire.Verdict;
import earmark.bench.Wire.Withdrawal;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.List;
import org.apache.kafka.streams.processor.api.Processor;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.api.Record;
import org.apache.kafka.streams.state.KeyValueStore;

/** Reserves or refuses. Records are keyed by ledger, so that two accounts can be reserved at once. */
final class Decider implements Processor<byte[], byte[], byte[], byte[]> {
  private final Path schemas;
  private Wire wire;
  private ProcessorContext<byte[], byte[]> context;
  /** Two longs each: settled and available. */
  private KeyValueStore<String, byte[]> accounts;
  /** Two longs each: the settled version and the last sequence. */
  private KeyValueStore<String, byte[]> ledgers;
  /** A hash of the content, the sequence, the time, the short claim's place, and what it had. */
  private KeyValueStore<String, byte[]> decisions;

  Decider(Path schemas) {
    this.schemas = schemas;
  }

  @Override
  public void init(ProcessorContext<byte[], byte[]> context) {
    this.context = context;
    accounts = context.getStateStore("accounts");
    ledgers = context.getStateStore("ledgers");
    decisions = context.getStateStore("decisions");
    try {
      wire = new Wire(schemas);
    } catch (IOException cause) {
      throw new UncheckedIOException(cause);
    }
  }

  @Override
  public void process(Record<byte[], byte[]> record) {
    try {
      Object event = wire.read(record.value());
      if (event instanceof Settlement settlement) settle(settlement);
      else context.forward(record.withValue(withdraw((Withdrawal) event, record.timestamp())));
    } catch (IOException cause) {
      throw new UncheckedIOException(cause);
    }
  }

  private void settle(Settlement settlement) {
    long[] ledger = get(ledgers, settlement.ledger());
    if (settlement.version() <= ledger[0]) return;
    put(ledgers, settlement.ledger(), settlement.version(), ledger[1]);
    for (Amount delta : settlement.deltas()) {
      long settled = get(accounts, delta.account())[0] + delta.amount();
      put(accounts, delta.account(), settled, settled);
    }
  }

  private byte[] withdraw(Withdrawal withdrawal, long time) throws IOException {
    long[] ledger = get(ledgers, withdrawal.ledger());
    long sequence = ledger[1] + 1;
    put(ledgers, withdrawal.ledger(), ledger[0], sequence);
    List<Amount> claims = withdrawal.claims();
    byte[] stored = decisions.get(withdrawal.id());
    if (stored != null) {
      return wire.decision(withdrawal, new Verdict(sequence, time, null, 0), recall(stored, claims));
    }

    long[][] balances = new long[claims.size()][];
    int shortPlace = -1;
    for (int place = 0; place < claims.size() && shortPlace < 0; place++) {
      balances[place] = get(accounts, claims.get(place).account());
      if (balances[place][1] < claims.get(place).amount()) shortPlace = place;
    }
    for (int place = 0; place < claims.size() && shortPlace < 0; place++) {
      Amount claim = claims.get(place);
      put(accounts, claim.account(), balances[place][0], balances[place][1] - claim.amount());
    }
    long available = shortPlace < 0 ? 0 : balances[shortPlace][1];
    ByteBuffer decision = ByteBuffer.allocate(29).putInt(claims.hashCode());
    decision.putLong(sequence).putLong(time).put((byte) shortPlace).putLong(available);
    decisions.put(withdrawal.id(), decision.array());
    return wire.decision(withdrawal, recall(decision.array(), claims), null);
  }

  private static Verdict recall(byte[] stored, List<Amount> claims) {
    ByteBuffer decision = ByteBuffer.wrap(stored);
    if (decision.getInt() != claims.hashCode()) throw new IllegalStateException("id used twice");
    long sequence = decision.getLong();
    long time = decision.getLong();
    int shortPlace = decision.get();
    return new Verdict(sequence, time, shortPlace < 0 ? null : claims.get(shortPlace), decision.getLong());
  }

  private static long[] get(KeyValueStore<String, byte[]> store, String key) {
    byte[] stored = store.get(key);
    if (stored == null) return new long[2];
    ByteBuffer pair = ByteBuffer.wrap(stored);
    return new long[] {pair.getLong(), pair.getLong()};
  }

  private static void put(KeyValueStore<String, byte[]> store, String key, long first, long second) {
    store.put(key, ByteBuffer.allocate(16).putLong(first).putLong(second).array());
  }
}
