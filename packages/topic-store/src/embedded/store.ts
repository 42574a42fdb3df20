import { EarmarkError, misconfigured } from "@earmark/runtime";
import type { Database } from "@earmark/sqlite";
import { noSuchPartition, outOfRange } from "../checks.js";
import type { Chunk, OffsetRange, TopicRecord, TopicSpec } from "../port.js";
import { decodeRow, type Row, type StoredRow } from "./rows.js";

const FULL_CHUNK_BYTES = 1_000_000;

const SQL = {
  role: "SELECT role FROM partitions WHERE topic = ? LIMIT 1",
  count: "SELECT count(*) FROM partitions WHERE topic = ?",
  id: "SELECT id FROM partitions WHERE topic = ? AND number = ?",
  create: "INSERT INTO partitions (topic, number, role) VALUES (?, ?, ?)",
  end: "SELECT max(next) FROM batches WHERE partition_id = ?",
  lastTime: "SELECT time FROM batches ORDER BY id DESC LIMIT 1",
  append: "INSERT INTO batches (partition_id, first, next, time, body) VALUES (?, ?, ?, ?, ?)",
  rows: "SELECT first, next, time, body FROM batches WHERE partition_id = ? AND next > ? ORDER BY next",
  checkpoint: "SELECT checkpoint FROM partitions WHERE topic = ? AND number = ?",
  fence: `UPDATE partitions SET writer_epoch = writer_epoch + 1 WHERE id = ?
          RETURNING writer_epoch AS epoch, checkpoint`,
  setCheckpoint: "UPDATE partitions SET checkpoint = ? WHERE id = ? AND writer_epoch = ?",
};

type Writer = { epoch: number; checkpoint: Buffer | null };

/** The queries, all synchronous. Those that write run inside the committer's transaction. */
export class Store {
  constructor(private readonly database: Database) {}

  identity(): string {
    return `embedded:${this.database.value("SELECT identity FROM store")}`;
  }

  partitionCount(topic: string): number {
    return this.database.value<number>(SQL.count, topic) ?? 0;
  }

  partitionId(topic: string, partition: number): number {
    const id = this.database.value<number>(SQL.id, topic, partition);
    if (id === undefined) throw noSuchPartition(topic, partition);
    return id;
  }

  /** Whether the topic exists. Fails if it was made for a role that does not suit. */
  has({ name, role }: TopicSpec): boolean {
    const existing = this.database.value<TopicSpec["role"]>(SQL.role, name);
    if (existing === undefined) return false;
    if (existing === role || (existing === "input" && role === "output")) return true;
    misconfigured(
      `Topic ${name} was created for ${existing}, and cannot serve for ${role}. Choose another name.`,
    );
  }

  create({ name, role }: TopicSpec, partitions: number): void {
    if (this.partitionCount(name) > 0) return;
    for (let number = 0; number < partitions; number++)
      this.database.run(SQL.create, name, number, role);
  }

  end(partitionId: number): number {
    return this.database.value<number>(SQL.end, partitionId) ?? 0;
  }

  append(partitionId: number, rows: readonly Row[]): OffsetRange {
    // Order across topics is told by time, so a clock that steps back must not show.
    const time = Math.max(Date.now(), this.database.value<number>(SQL.lastTime) ?? 0);
    const first = this.end(partitionId);
    let end = first;
    for (const { count, body } of rows) {
      this.database.run(SQL.append, partitionId, end, end + count, time, body);
      end += count;
    }
    return { first, end };
  }

  read(topic: string, partition: number, offset: number): Chunk {
    const id = this.partitionId(topic, partition);
    const stable = this.end(id);
    if (!Number.isInteger(offset) || offset < 0 || offset > stable) {
      throw outOfRange(topic, partition, offset);
    }
    const records: TopicRecord[] = [];
    let next = offset;
    let bytes = 0;
    if (offset === stable) return { records, next, stable };
    for (const row of this.database.prepare<StoredRow>(SQL.rows).iterate(id, offset)) {
      if (row.first > next) break;
      decodeRow(row, offset, records);
      next = row.next;
      bytes += row.body.length;
      if (next >= stable || bytes >= FULL_CHUNK_BYTES) break;
    }
    if (next === offset) {
      throw new EarmarkError("corrupt", `Record ${offset} of ${topic} is missing from the store.`);
    }
    return { records, next, stable };
  }

  checkpoint(topic: string, partition: number): Buffer | null {
    return this.database.value<Buffer>(SQL.checkpoint, topic, partition) ?? null;
  }

  fence(partitionId: number): Writer {
    const writer = this.database.get<Writer>(SQL.fence, partitionId);
    if (!writer) throw new EarmarkError("corrupt", "A partition is missing from the store.");
    return writer;
  }

  /** False, with nothing changed, if a later writer has taken over. */
  setCheckpoint(partitionId: number, epoch: number, checkpoint: Buffer): boolean {
    return this.database.run(SQL.setCheckpoint, checkpoint, partitionId, epoch).changes === 1;
  }
}
