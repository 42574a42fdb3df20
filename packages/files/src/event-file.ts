import { createReadStream } from "node:fs";
import type { Readable } from "node:stream";
import type { LedgerEvent } from "@earmark/core";
import { messageOf } from "@earmark/runtime";
import { HEAD_LENGTH, readerFor } from "./format.js";
import { Fault, Report } from "./report.js";
import { Spool } from "./spool.js";
import { checkEncoding, decodeText } from "./text/decode.js";
import { peek } from "./text/peek.js";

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

const SYSTEM_PROBLEMS: Readonly<Record<string, string>> = {
  ENOENT: "there is no such file",
  ENOTDIR: "there is no such file",
  EISDIR: "is a directory, not a file",
  EACCES: "permission to read it is denied",
  EBUSY: "is locked by another program; close it there",
};

/** Reads and checks a whole file, or standard input for "-". A fault in it is `invalid_input`. */
export async function openEventFile(
  path: string,
  options: EventFileOptions = {},
): Promise<EventFile> {
  if (options.encoding) checkEncoding(options.encoding);
  const input = path === "-" ? process.stdin : createReadStream(path);
  try {
    return await readEvents(path === "-" ? "standard input" : path, bytesOf(input), options);
  } finally {
    // After a fault, an open pipe would keep the process alive.
    input.destroy();
  }
}

export async function readEvents(
  name: string,
  bytes: AsyncIterable<Buffer>,
  { encoding }: EventFileOptions = {},
): Promise<EventFile> {
  const report = new Report(name);
  const spool = new Spool();
  try {
    await fill(spool, decodeText(bytes, encoding || null, report), report);
    report.throwIfFaulty();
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

async function fill(spool: Spool, pieces: AsyncIterable<string>, report: Report): Promise<void> {
  try {
    const { head, all } = await peek(pieces, HEAD_LENGTH);
    const reader = readerFor(head.join(""), report, (event) => spool.add(event));
    for await (const text of all) {
      await reader.write(text);
      await spool.spill();
    }
    await reader.end();
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
    report.fault(error);
  }
}

async function* bytesOf(input: Readable): AsyncGenerator<Buffer> {
  try {
    yield* input;
  } catch (error) {
    const known = SYSTEM_PROBLEMS[(error as NodeJS.ErrnoException).code ?? ""];
    throw new Fault(null, null, known ?? `cannot be read: ${messageOf(error)}`);
  }
}
