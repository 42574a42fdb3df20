import { open } from "node:fs/promises";
import { BadEntry, JOURNAL_KINDS } from "@earmark/journal";
import { parseSchema } from "@earmark/protocol";
import { EarmarkError } from "@earmark/runtime";
import { type JournalPart, journalParts, type LogReader } from "../log-reader.js";
import { refuse } from "../queries.js";
import { ContainerFault, ContainerReader, orFault } from "./container.js";
import { fileFault } from "./export.js";
import {
  ARCHIVE_FORMAT,
  type ArchiveRecord,
  type ArchiveStart,
  FORMAT_KEY,
  hashOfStart,
  recordType,
  WITH_OPERATORS,
} from "./records.js";

type Records = AsyncGenerator<ArchiveRecord, void>;

/** Gives `use` a reader of the log in an archive. Nothing is written anywhere. */
export async function withArchive<T>(
  path: string,
  use: (reader: LogReader) => Promise<T>,
): Promise<T> {
  const unreadable = (error: unknown): never => {
    throw fileFault(error, `cannot read ${path}`);
  };
  const file = await open(path, "r").catch(unreadable);
  try {
    const container = await ContainerReader.open(file).catch(unreadable);
    if (!container) refuse(`${path} is not an archive: it is no Avro container file`);
    checkHeader(container);
    const records = recordsIn(container, unreadable);
    return await use(readerIn(records, await startOf(records)));
  } catch (error) {
    if (!(error instanceof ContainerFault)) throw error;
    throw new EarmarkError("corrupt", `${path} is not a sound archive: ${error.message}`);
  } finally {
    await file.close();
  }
}

function checkFormat(format: number): void {
  if (format === WITH_OPERATORS) return;
  if (format > ARCHIVE_FORMAT) {
    const message = `the archive has format ${format}, from a later release; upgrade Earmark`;
    throw new EarmarkError("unsupported_format", message);
  }
  if (format !== ARCHIVE_FORMAT) throw new ContainerFault("its format is not one of ours");
}

function checkHeader({ metadata }: ContainerReader): void {
  // A tool that copies the records may leave our key out.
  checkFormat(Number(String(metadata[FORMAT_KEY] ?? ARCHIVE_FORMAT)));
  const type = orFault("the schema in its header", () =>
    parseSchema(JSON.parse(String(metadata["avro.schema"]))),
  );
  if (!type.equals(recordType)) throw new ContainerFault("its header has another schema");
}

async function* recordsIn(
  container: ContainerReader,
  unreadable: (error: unknown) => never,
): Records {
  for (;;) {
    const block = await container.next().catch(unreadable);
    if (!block) return;
    const part = `the block at byte ${block.offset}`;
    for (let left = block.count; left > 0; left--) {
      const record = orFault(part, () => recordType._read(block.records) as ArchiveRecord);
      if ([record.start, record.entry, record.end].filter(Boolean).length !== 1) {
        throw new ContainerFault(`${part} has a record that is not one start, entry or end`);
      }
      yield record;
    }
    if (block.records.remaining > 0) throw new ContainerFault(`${part} has more than its records`);
  }
}

async function startOf(records: Records): Promise<ArchiveStart> {
  const start = (await records.next()).value?.start;
  if (!start) throw new ContainerFault("it does not open with a start record");
  checkFormat(start.format);
  const { partitions, lengths } = start;
  const count = partitions * JOURNAL_KINDS.length + Number(start.format === WITH_OPERATORS);
  const isWhole = partitions >= 1 && lengths.length === count;
  if (isWhole && lengths.every((length) => length >= 0)) return start;
  throw new ContainerFault("its start record does not give a length for each journal");
}

function readerIn(records: Records, start: ArchiveStart): LogReader {
  const { logName, partitions, lengths } = start;

  const entryAt = async (journal: JournalPart, revision: number): Promise<Buffer> => {
    const bad = (problem: string): never => {
      throw new BadEntry(journal.name, revision, problem);
    };
    const { value } = await records.next().catch((error: unknown) => {
      if (error instanceof ContainerFault) bad(error.message);
      throw error;
    });
    if (!value) return bad("it is missing: the archive is cut off before it");
    const { entry } = value;
    if (!entry) return bad("it is missing: the archive's entries end before it");
    if (
      entry.kind === journal.kind &&
      entry.partition === journal.partition &&
      entry.revision === revision
    ) {
      return entry.bytes;
    }
    const found = `entry ${entry.revision} of ${logName}-${entry.kind}-${entry.partition}`;
    return bad(`${found} stands in its place: entries were removed or reordered`);
  };

  return {
    logName,
    partitions,
    journals: journalParts(logName, partitions, lengths),
    async *entries(journal) {
      for (let revision = 0; revision < journal.length; revision++) {
        yield await entryAt(journal, revision);
      }
    },
    async end(head) {
      const fault = (problem: string): never => {
        throw new ContainerFault(problem);
      };
      const last = (await records.next()).value ?? fault("it is cut off before its end record");
      const end = last.end ?? fault("it has more entries than its start record counts");
      if (end.startHash !== hashOfStart(start)) fault("its start record was altered");
      if (end.head !== head) fault("its entries do not give the head hash in its end record");
      if (!(await records.next()).done) fault("more follows its end record");
    },
  };
}
