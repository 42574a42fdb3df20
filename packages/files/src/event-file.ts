import type { LedgerEvent } from "@earmark/core";
import { Events } from "./events.js";
import type { FileOptions } from "./options.js";
import { readInto, withBytes } from "./read.js";
import { Report } from "./report.js";
import { Spool } from "./spool.js";

export interface EventFile {
  readonly count: number;
  /** What was assumed in reading it, in words for people. */
  readonly notes: string[];
  /** The events in the file's order. Each call starts from the first. */
  batches(): AsyncIterable<LedgerEvent[]>;
  close(): Promise<void>;
}

/** Reads and checks a whole file, or standard input for "-". A fault in it is `invalid_input`. */
export function openEventFile(path: string, options: FileOptions = {}): Promise<EventFile> {
  return withBytes(path, options, readEvents);
}

export async function readEvents(
  name: string,
  bytes: AsyncIterable<Buffer>,
  options: FileOptions = {},
): Promise<EventFile> {
  const report = new Report(name);
  const spool = new Spool();
  try {
    await readInto(new Events(report, spool), bytes, options, report);
  } catch (error) {
    await spool.close();
    throw error;
  }
  if (spool.count === 0) report.note("empty", null, "holds no events");
  return {
    count: spool.count,
    notes: report.notes,
    batches: () => spool.batches(),
    close: () => spool.close(),
  };
}
