import type { LedgerEvent } from "@earmark/core";
import { type EventFile, openEventFile } from "@earmark/files";
import {
  type InputRecord,
  Publisher,
  type Receipt,
  recordsOf,
  withCreatedAt,
} from "@earmark/topics";
import type { Option } from "commander";
import type { CommandSpec, Context } from "../context.js";
import { flag } from "../flags.js";
import { progress } from "../progress.js";
import { counted, note, printResult } from "../terminal.js";

/** Enough that the sync, or the round trip, is a small part of it. */
const PUBLISH_BYTES = 512 * 1024;

export interface FileFlags {
  readonly encoding?: string;
  readonly decimals?: number;
  readonly decimalMark?: "point" | "comma";
}

export const FILE_HELP =
  "FILE is JSON Lines, a JSON array or CSV; - is standard input. A malformed line stops the command before anything is published.";

export const fileFlags = (): Option[] => [
  flag("--encoding <name>", "of a file that is neither UTF-8 nor UTF-16, such as windows-1251"),
  flag("--decimal-mark <mark>", "of CSV that leaves the like of 1,000 open").choices([
    "point",
    "comma",
  ]),
];

/** Checks the whole file, then lends it to `use`. */
export async function withEventFile<T>(
  path: string,
  flags: FileFlags,
  use: (file: EventFile) => Promise<T>,
): Promise<T> {
  const file = await openEventFile(path, { ...flags, progress });
  try {
    for (const text of file.notes) note(text);
    return await use(file);
  } finally {
    await file.close();
  }
}

export async function publishFile(
  { stores, flags }: Context,
  file: EventFile,
  signal?: AbortSignal,
  arrange = (events: LedgerEvent[]): readonly LedgerEvent[] => events,
): Promise<Receipt[]> {
  const publisher = new Publisher(await stores.clientLayout(), flags.format);
  const receipts: Receipt[] = [];
  let sent = 0;
  let held = { records: [] as InputRecord[], bytes: 0 };
  // One at a time: after a failure, nothing later in the file may have gone out.
  const publishHeld = async (): Promise<void> => {
    for (const receipt of await publisher.publishRecords(held.records)) receipts.push(receipt);
    held = { records: [], bytes: 0 };
  };
  for await (const events of file.batches()) {
    signal?.throwIfAborted();
    progress("Publishing", sent, file.count);
    sent += events.length;
    const now = Date.now();
    for (const record of recordsOf(
      arrange(events.map((event) => withCreatedAt(event, now))),
      flags.format,
    )) {
      held.records.push(record);
      held.bytes += record.value.length;
    }
    if (held.bytes >= PUBLISH_BYTES) await publishHeld();
  }
  await publishHeld();
  return receipts;
}

export const publishCommand: CommandSpec<FileFlags> = {
  usage: "publish <file>",
  summary: "publish a file's events, to be folded in its order",
  examples: ["earmark publish events.jsonl --kafka localhost:9092"],
  usual: "--kafka --data --topic-prefix --format --decimals --decimal-mark --encoding --json",
  details: `${FILE_HELP}\nAfter a failure, publish the same file again: ids and versions keep anything from counting twice.`,
  flags: fileFlags(),
  run: (context, path) =>
    withEventFile(path, context.flags, async (file) => {
      await publishFile(context, file);
      const text = `Published ${counted(file.count, "event")}.`;
      await printResult(context.flags.json, { published: file.count }, text);
      return 0;
    }),
};
