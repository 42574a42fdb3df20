import { EarmarkError, misconfigured } from "@earmark/runtime";
import type { Database } from "@earmark/sqlite";
import { noSuchPartition, outOfRange } from "../checks.js";
import {
  type Chunk,
  CLOCK_TOLERANCE_MS,
  type OffsetRange,
  type TopicRecord,
  type TopicSpec,
} from "../port.js";
import { decodeRow, type Row, type StoredRow } from "./rows.js";

const FULL_CHUNK_BYTES = 1_000_000;
/** At once, so that the backlog of a directory that was never trimmed holds up no writer for long. */
const MOST_TRIMMED = 20_000;

type Writer = { epoch: number; checkpoint: Buffer | null };

/** The queries, all synchronous. Those that write run inside the caller's transaction. */
export class Store {
  private readonly ids = new Map<string, number>();

  constructor(private readonly database: Database) {}

  identity(): string {
    return `embedded:${this.database.value("SELECT identity FROM store")}`;
  }

  partitionCount(topic: string): number {
    const sql = "SELECT count(*) FROM partitions WHERE topic = ?";
    return this.database.value<number>(sql, topic) ?? 0;
  }

  partitionId(topic: string, partition: number): number {
    const sql = "SELECT id FROM partitions WHERE topic = ? AND number = ?";
    const key = `${partition} ${topic}`;
    const id = this.ids.get(key) ?? this.database.value<number>(sql, topic, partition);
    if (id === undefined) throw noSuchPartition(topic, partition);
    this.ids.set(key, id);
    return id;
  }

  /** Whether the topic exists. Fails if it was made for a role that does not suit. */
  has({ name, role }: TopicSpec): boolean {
    const sql = "SELECT role FROM partitions WHERE topic = ? LIMIT 1";
    const existing = this.database.value<TopicSpec["role"]>(sql, name);
    if (existing === undefined) return false;
    if (existing === role || (existing === "input" && role === "output")) return true;
    misconfigured(
      `Topic ${name} was created for ${existing}, and cannot serve for ${role}. Choose another name.`,
    );
  }

  create({ name, role }: TopicSpec, partitions: number): void {
    if (this.partitionCount(name) > 0) return;
    const sql = "INSERT INTO partitions (topic, number, role) VALUES (?, ?, ?)";
    for (let number = 0; number < partitions; number++) this.database.run(sql, name, number, role);
  }

  end(partitionId: number): number {
    const sql = "SELECT max(next) FROM batches WHERE partition_id = ?";
    return this.database.value<number>(sql, partitionId) ?? 0;
  }

  first(partitionId: number): number {
    const sql = "SELECT first FROM batches WHERE partition_id = ? ORDER BY next LIMIT 1";
    return this.database.value<number>(sql, partitionId) ?? 0;
  }

  get usedBytes(): number {
    const pragma = (name: string): number => Number(this.database.value(`PRAGMA ${name}`));
    return (pragma("page_count") - pragma("freelist_count")) * pragma("page_size");
  }

  /** Drops the rows before the one that holds the record before `next`. */
  trim(partitionId: number, next: number): void {
    const sql = `DELETE FROM batches WHERE id IN (SELECT id FROM batches
      WHERE partition_id = ? AND next < ? ORDER BY next LIMIT ${MOST_TRIMMED})`;
    this.database.run(sql, partitionId, Math.min(next, this.end(partitionId)));
  }

  append(partitionId: number, rows: readonly Row[]): OffsetRange {
    const now = Date.now();
    const last =
      this.database.value<number>("SELECT time FROM batches ORDER BY id DESC LIMIT 1") ?? 0;
    // A clock that steps back a little must not show. One that was far ahead must, or time would stand still.
    const time = last - now > CLOCK_TOLERANCE_MS ? now : Math.max(now, last);
    const first = this.end(partitionId);
    let end = first;
    const sql =
      "INSERT INTO batches (partition_id, first, next, time, body) VALUES (?, ?, ?, ?, ?)";
    for (const { count, body } of rows) {
      this.database.run(sql, partitionId, end, end + count, time, body);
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
    const sql =
      "SELECT first, next, time, body FROM batches WHERE partition_id = ? AND next > ? ORDER BY next";
    for (const row of this.database.prepare<StoredRow>(sql).iterate(id, offset)) {
      if (row.first > next) break;
      decodeRow(row, offset, records);
      next = row.next;
      bytes += row.body.length;
      if (next >= stable || bytes >= FULL_CHUNK_BYTES) break;
    }
    if (next === offset) {
      if (offset < this.first(id)) throw outOfRange(topic, partition, offset);
      throw new EarmarkError("corrupt", `Record ${offset} of ${topic} is missing from the store.`);
    }
    return { records, next, stable };
  }

  checkpoint(topic: string, partition: number): Buffer | null {
    const sql = "SELECT checkpoint FROM partitions WHERE topic = ? AND number = ?";
    return this.database.value<Buffer>(sql, topic, partition) ?? null;
  }

  fence(partitionId: number): Writer {
    const sql = `UPDATE partitions SET writer_epoch = writer_epoch + 1 WHERE id = ?
          RETURNING writer_epoch AS epoch, checkpoint`;
    const writer = this.database.get<Writer>(sql, partitionId);
    if (!writer) throw new EarmarkError("corrupt", "A partition is missing from the store.");
    return writer;
  }

  /** False, with nothing changed, if a later writer has taken over. */
  setCheckpoint(partitionId: number, epoch: number, checkpoint: Buffer): boolean {
    const sql = "UPDATE partitions SET checkpoint = ? WHERE id = ? AND writer_epoch = ?";
    return this.database.run(sql, checkpoint, partitionId, epoch).changes === 1;
  }
}
