import { createReadStream } from "node:fs";
import { createInterface } from "node:readline";
import type { LedgerEvent } from "@earmark/core";
import { eventFrom, parseJson } from "@earmark/protocol";
import { EarmarkError, messageOf } from "@earmark/runtime";
import { Spool } from "./spool.js";

export interface EventFileOptions {
  /** Such as `windows-1251`. Needed only where the file does not tell. */
  readonly encoding?: string | undefined;
}

export interface EventFile {
  readonly count: number;
  /** What was assumed in reading it, in words for people. */
  readonly notes: string[];
  /** The events in the file's order. Each call starts from the first. */
  batches(): AsyncIterable<LedgerEvent[]>;
  close(): Promise<void>;
}

/** Reads and checks a whole file, or standard input for "-". Any fault is `invalid_input`. */
export async function openEventFile(
  path: string,
  _options: EventFileOptions = {},
): Promise<EventFile> {
  const spool = new Spool();
  const input = path === "-" ? process.stdin : createReadStream(path);
  let line = 0;
  try {
    for await (const text of createInterface({ input, crlfDelay: Infinity })) {
      line++;
      if (text.trim()) spool.add(eventFrom(parseJson(text.trim())));
      await spool.spill();
    }
  } catch (error) {
    await spool.close();
    throw new EarmarkError("invalid_input", `${path}, line ${line}: ${messageOf(error)}`);
  }
  return {
    count: spool.count,
    notes: [],
    batches: () => spool.batches(),
    close: () => spool.close(),
  };
}
