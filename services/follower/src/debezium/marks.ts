import { BrokenFeed } from "../feed.js";
import { type Envelope, fieldsOf } from "./envelope.js";
import { type Place, transactionOf } from "./places.js";

/** Of events, by the full name of their table. */
export type Counts = readonly (readonly [table: string, count: number])[];

/** What the transaction topic says. `at` is by the source's clock in an `end`, and else by Debezium's. */
export type Mark =
  | { kind: "end"; id: string; place: Place | null; counts: Counts; at: number }
  | { kind: "scanned"; counts: Counts }
  | { kind: "snapshot" | "completed" | "resumed"; at: number };

const NOTICES = new Map<unknown, "snapshot" | "completed" | "resumed">([
  ["STARTED", "snapshot"],
  ["COMPLETED", "completed"],
  // It started, and found that it needs no snapshot.
  ["SKIPPED", "resumed"],
]);

/** Null for what says nothing to us. */
export function markOf({ payload }: Envelope): Mark | null {
  if (payload.status === "END") {
    const tables = payload.data_collections ?? [];
    if (typeof payload.id !== "string" || !Array.isArray(tables))
      throw new BrokenFeed("it is the END of a transaction, but lacks its id or its tables");
    const counts = tables
      .map(fieldsOf)
      .map((each) => [String(each.data_collection), countOf(each.event_count)] as const);
    return { kind: "end", ...transactionOf(payload.id), counts, at: Number(payload.ts_ms) };
  }
  if (payload.aggregate_type !== "Initial Snapshot") {
    if (isOfDebezium(payload)) return null;
    throw new BrokenFeed("it is no event of Debezium's");
  }
  const kind = NOTICES.get(payload.type);
  if (kind) return { kind, at: countOf(payload.timestamp) };
  const data = fieldsOf(payload.additional_data);
  if (payload.type !== "TABLE_SCAN_COMPLETED" || data.status !== "SUCCEEDED") return null;
  const count = countOf(data.total_rows_scanned);
  return { kind: "scanned", counts: [[String(data.scanned_collection), count]] };
}

/** A change of a row or a schema, a transaction's BEGIN or END, a notification or a heartbeat. */
export function isOfDebezium(payload: Envelope["payload"]): boolean {
  if (payload.status === "BEGIN" || payload.status === "END") return "data_collections" in payload;
  if ("aggregate_type" in payload) return "additional_data" in payload;
  return "connector" in fieldsOf(payload.source) || Object.keys(payload).join() === "ts_ms";
}

export function countOf(value: unknown): number {
  if (/^\d{1,15}$/.test(String(value))) return Number(value);
  throw new BrokenFeed(`it has ${JSON.stringify(value)} where a whole number belongs`);
}
