import { inBatches, type LedgerEvent, needsSettlementRight, type Principal } from "@earmark/core";
import type { Format } from "@earmark/protocol";
import { headersOf } from "./sent-by.js";
import { encodeInRecords } from "./split.js";

/** The token of each event that has one. */
export type Senders = readonly (Principal | null | undefined)[];

/** An event, or a part of one, as it goes to its input topic or through the door. */
export interface InputRecord {
  readonly origin: "withdrawals" | "settlements";
  readonly key: string;
  readonly value: Buffer;
  readonly headers: Readonly<Record<string, string>> | null;
}

/** Who asks for JSON wants to read the records, and a registry may have no subject for batches. */
export function batchedFor(format: Format, events: readonly LedgerEvent[]): readonly LedgerEvent[] {
  return format === "avro" ? inBatches(events) : events;
}

/** Throws `too_large` for an event that fits no record, and cannot be cut. */
export function recordsOf(
  events: readonly LedgerEvent[],
  format: Format,
  senders: Senders = [],
): InputRecord[] {
  const records: InputRecord[] = [];
  for (const [index, event] of events.entries()) {
    const origin = needsSettlementRight(event) ? "settlements" : "withdrawals";
    const sentBy = senders[index];
    const headers = sentBy ? headersOf(sentBy) : null;
    for (const value of encodeInRecords(event, format))
      records.push({ origin, key: event.ledger, value, headers });
  }
  return records;
}
