/**
 * The streams of the EventStoreDB stand-in. What deletion and retention do to them was recorded from
 * 23.10.8, 24.10.14 and KurrentDB 26.0.3; eventstore-answers.ts holds both to it.
 */
import { randomUUID } from "node:crypto";
import { EventEmitter } from "node:events";

export interface StoredEvent {
  id: string;
  type: string;
  contentType: string;
  data: Uint8Array;
  createdMs?: number;
}

/** The `$tb` of a soft-deleted stream. `JSON.parse` rounds it to 2 ** 63. */
const DELETED = 2n ** 63n - 1n;

export class StandInStreams extends Map<string, StoredEvent[]> {
  readonly tombstones = new Set<string>();
  readonly appended = new EventEmitter().setMaxListeners(0);

  /** What a follower has that is cut off now. */
  copy() {
    const copy = new StandInStreams();
    for (const [name, events] of this) copy.set(name, [...events]);
    for (const name of this.tombstones) copy.tombstones.add(name);
    return copy;
  }

  metadata(stream: string) {
    const last = this.get(`$$${stream}`)?.at(-1);
    return last ? JSON.parse(Buffer.from(last.data).toString()) : {};
  }

  /** A tombstone covers the stream's metadata too. */
  isTombstoned(stream: string) {
    return this.tombstones.has(stream.replace(/^\$\$/, ""));
  }

  isSoftDeleted(stream: string) {
    return this.metadata(stream).$tb === Number(DELETED);
  }

  /** Retention only hides events, until a scavenge. */
  firstRevision(stream: string): number {
    const events = this.get(stream) ?? [];
    const { $tb = 0, $maxCount = events.length, $maxAge } = this.metadata(stream);
    const oldestMs = Date.now() - $maxAge * 1000;
    const expired = events.findLastIndex(({ createdMs }) => createdMs < oldestMs) + 1;
    return Math.max($tb, events.length - $maxCount, expired);
  }

  softDelete(stream: string) {
    this.putMetadata(stream, `{"$tb":${DELETED}}`);
  }

  /** Like the real server, it tells a repeat by its ids, and never looks at the data. */
  write(stream: string, expected: number | "any", events: StoredEvent[]) {
    const stored = this.get(stream) ?? [];
    const last = stored.length - 1;
    if (expected !== "any" && expected !== last) {
      if (events.every(({ id }, index) => stored[expected + 1 + index]?.id === id))
        return { outcome: "success", last: expected + events.length };
      if (expected !== -1 || !this.isSoftDeleted(stream)) return { outcome: "conflict", last };
    }
    // Any write to a soft-deleted stream, or to its metadata, revives it without its old events.
    const subject = stream.replace(/^\$\$/, "");
    const revivedAt = this.isSoftDeleted(subject) ? this.get(subject)?.length : undefined;
    this.push(stream, events);
    if (revivedAt !== undefined)
      this.putMetadata(subject, JSON.stringify({ ...this.metadata(subject), $tb: revivedAt }));
    return { outcome: "success", last: last + events.length };
  }

  private putMetadata(stream: string, json: string) {
    const [type, contentType] = ["$metadata", "application/json"];
    this.push(`$$${stream}`, [{ id: randomUUID(), type, contentType, data: Buffer.from(json) }]);
  }

  private push(stream: string, events: StoredEvent[]) {
    if (!this.has(stream)) this.set(stream, []);
    this.get(stream).push(...events.map((event) => ({ ...event, createdMs: Date.now() })));
    this.appended.emit(`to ${stream}`);
  }
}
