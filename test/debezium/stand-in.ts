import { setTimeout as sleep } from "node:timers/promises";
import { EarmarkError } from "@earmark/runtime";
import { partitionFor } from "@earmark/topic-store";

/** Of each connector: a transaction's id in an event, and where that event is in the source's log. */
export const CONNECTORS = {
  postgresql: {
    source: (number, row) => ({ db: "shop", schema: "app", txId: number, lsn: 9000 - row }),
    id: (number, row) => `${number}:${row === null ? number * 10_000 : 9000 - row}`,
  },
  mysql: {
    source: (number, row) => ({
      db: "app",
      file: `bin.${999_998 + (number >> 2)}`,
      pos: 4 + (number % 4) * 500,
      row,
    }),
    id: (number) => `3e11fa47-71ca-11e1-9e33-c80aa9429562:${number}`,
  },
  mariadb: {
    source: (number, row) => ({ db: "app", file: "bin.000001", pos: number * 300, row }),
    id: (number) => `0-1-${number}`,
  },
  sqlserver: {
    source: (number, row) => ({
      db: "shop",
      schema: "app",
      commit_lsn: lsn(number),
      change_lsn: lsn(row),
      event_serial_no: 1,
    }),
    id: (number) => lsn(number),
  },
  oracle: {
    source: (number, row) => ({
      db: "PDB1",
      schema: "app",
      scn: `${900 - row}`,
      commit_scn: `${995 + (number >> 1)}`,
    }),
    id: (number) => (0xfffffff - number * 7919).toString(16).padStart(16, "0"),
  },
};
const lsn = (number) => `00000025:${number.toString(16).padStart(8, "0")}:0025`;

/** A stand-in for a broker that only Debezium writes to. */
class Broker {
  readonly partitions = new Map();

  of(topic, count = 1) {
    if (!this.partitions.has(topic))
      this.partitions.set(
        topic,
        Array.from({ length: count }, () => ({ first: 0, records: [] })),
      );
    return this.partitions.get(topic);
  }

  identity = async () => "stand-in";
  partitionCount = async (topic) => this.partitions.get(topic)?.length ?? 0;

  async offset(topic, partition, kind) {
    const { first, records } = this.of(topic)[partition];
    return kind === "first" ? first : records.length;
  }

  reader(topic, partition) {
    const fetch = async (offset) => {
      const { first, records } = this.of(topic)[partition];
      await sleep(offset < records.length ? 0 : 20);
      if (offset < first || offset > records.length)
        throw new EarmarkError("offset_out_of_range", `no offset ${offset}`);
      const chunk = records.slice(offset, offset + Math.max(7, records.length >> 3));
      return { records: chunk, next: offset + chunk.length, stable: records.length };
    };
    return { fetch, close: async () => {} };
  }
}

/**
 * A stand-in for Debezium under Kafka Connect, after what a real one was seen to send. A row is
 * `[table, before, after]`, and its first column is its primary key. Nothing reaches the broker before `flush`.
 */
export class StandIn {
  readonly broker = new Broker();
  /** All that it has made and, after a crash, would make again. */
  readonly made = [];
  number = 0;
  private sent = 0;
  private saved = 0;
  private run = 0;
  private clock = Date.now();

  constructor(private readonly options: { connector?; partitions?; schema?; route? } = {}) {}

  private get connector() {
    return this.options.connector ?? "postgresql";
  }

  pass(ms) {
    this.clock += ms;
  }

  notice(type, more = {}, aggregate = "Initial Snapshot") {
    const value = { id: "n", type, aggregate_type: aggregate, additional_data: more };
    this.made.push({ topic: "shop.transaction", value, stamp: "timestamp", isOnce: true });
    return this;
  }

  /** Each table's rows. */
  snapshot(tables) {
    this.notice("STARTED");
    for (const [table, rows] of Object.entries(tables)) {
      for (const row of rows) this.row("r", [table, null, row], 0, null);
      const scanned = {
        scanned_collection: this.nameOf(table),
        total_rows_scanned: `${rows.length}`,
      };
      this.notice("TABLE_SCAN_COMPLETED", { ...scanned, status: "SUCCEEDED" });
    }
    return this.notice("COMPLETED");
  }

  commit(...rows) {
    const number = ++this.number;
    const { id } = CONNECTORS[this.connector];
    const counts = new Map();
    const mark = (status, row, more) =>
      this.made.push({
        topic: "shop.transaction",
        value: { status, id: id(number, row), ts_ms: this.clock, ...more },
      });
    mark("BEGIN", 0, { event_count: null, data_collections: null });
    for (const [index, row] of rows.entries()) {
      const [table, before, after, op = before ? (after ? "u" : "d") : "c"] = row;
      counts.set(table, (counts.get(table) ?? 0) + 1);
      const order = { total_order: index + 1, data_collection_order: counts.get(table) };
      const { topic, key } = this.row(op, row, index, { id: id(number, index), ...order });
      if (op === "d") this.made.push({ topic, key, value: null });
    }
    const tables = [...counts].map(([table, count]) => ({
      data_collection: this.nameOf(table),
      event_count: count,
    }));
    mark("END", null, { event_count: rows.length, data_collections: tables });
    return this;
  }

  row(op, [table, before, after], index, transaction, moreSource = {}) {
    const { connector } = this;
    const source = {
      connector,
      table,
      ...CONNECTORS[connector].source(this.number, index),
      ...moreSource,
    };
    const [primary] = Object.entries(after ?? before ?? {});
    const key = primary ? JSON.stringify(Object.fromEntries([primary])) : null;
    const value = { before, after, source, transaction, op };
    this.made.push({ topic: `shop.app.${table}`, key, value, stamp: "ts_ms" });
    return this.made.at(-1);
  }

  /** A record as it is given. */
  raw(topic, text) {
    this.made.push({ topic, key: "k", text });
    return this;
  }

  /** Publishes all that is new, but for what `isLost` picks. */
  flush(isLost = (_record, _partition) => false) {
    for (const record of this.made.slice(this.sent)) {
      const { key = null, value, stamp } = record;
      const isMark = record.topic === "shop.transaction";
      const topic = this.options.route ?? record.topic;
      const partitions = this.broker.of(topic, isMark ? 1 : this.options.partitions);
      const partition = partitions[partitionFor(key ?? "", partitions.length)];
      const time = ++this.clock;
      if (isLost(record, partition)) continue;
      const payload = value && { ...value, ...(stamp && { [stamp]: time }) };
      const after = { type: "struct", field: "after", fields: this.options.schema };
      const schema = this.options.schema && { type: "struct", fields: isMark ? [] : [after] };
      const text =
        record.text ?? (payload && JSON.stringify(schema ? { schema, payload } : payload));
      partition.records.push({
        offset: partition.records.length,
        time,
        key,
        // A number that JavaScript cannot hold is given as "<123>".
        value: text && Buffer.from(text.replace(/"<([\d.E-]+)>"/g, "$1")),
        headers: { "__debezium.context.runId": `run ${this.run}` },
      });
    }
    this.sent = this.made.length;
    return this;
  }

  /** Its offsets are saved, up to some record that the broker has. */
  saveOffsets(random?) {
    this.saved = random ? random.between(this.saved, this.sent) : this.sent;
    return this;
  }

  /** Each partition gets only the start of what was on its way. */
  crash(random?) {
    const cut = new Set();
    this.flush((_, partition) => {
      if (!random || random.chance(0.25)) cut.add(partition);
      return cut.has(partition);
    });
    this.run++;
    this.pass(5000);
    return this;
  }

  /** From the saved offsets, which may be in the middle of a transaction. */
  resume() {
    const again = this.made.splice(this.saved).filter(({ isOnce }) => !isOnce);
    this.sent = this.saved;
    this.notice("SKIPPED").flush().saveOffsets();
    this.made.push(...again);
    return this;
  }

  private nameOf(table) {
    const { db, schema } = CONNECTORS[this.connector].source(0, 0);
    return [this.connector === "postgresql" ? null : db, schema, table].filter(Boolean).join(".");
  }
}
