import { randomBytes } from "node:crypto";
import { existsSync } from "node:fs";
import { link, open, rename, rm } from "node:fs/promises";
import { dirname } from "node:path";
import { EarmarkError, messageOf, syncDirectory } from "@earmark/runtime";
import type { LogReader } from "../log-reader.js";
import { type Summary, type WalkOptions, walk } from "../verify/walk.js";
import { ContainerWriter } from "./container.js";
import {
  ARCHIVE_FORMAT,
  ARCHIVE_SCHEMA,
  type ArchiveStart,
  encodeRecord,
  FORMAT_KEY,
  hashOfStart,
  payloadSchemas,
  WITH_OPERATORS,
} from "./records.js";

export interface ExportOptions extends WalkOptions {
  readonly overwrite?: boolean | undefined;
}

/** Writes a log to `path`, checking its chains. The file appears whole and durable, or not at all. */
export async function exportArchive(
  reader: LogReader,
  path: string,
  options: ExportOptions = {},
): Promise<Summary> {
  if (!options.overwrite && existsSync(path)) throw alreadyThere(path);
  const draft = `${path}.${randomBytes(4).toString("hex")}.partial`;
  try {
    const file = await open(draft, "wx");
    let summary: Summary;
    try {
      summary = await write(reader, new ContainerWriter(file), options);
      await file.sync();
    } finally {
      await file.close();
    }
    await (options.overwrite ? rename(draft, path) : nameIfFree(draft, path));
    syncDirectory(dirname(path));
    return summary;
  } catch (error) {
    throw fileFault(error, `cannot write ${path}`);
  } finally {
    await rm(draft, { force: true }).catch(() => {});
  }
}

async function write(
  reader: LogReader,
  container: ContainerWriter,
  options: WalkOptions,
): Promise<Summary> {
  const start: ArchiveStart = {
    format: reader.journals.at(-1)?.kind === "operators" ? WITH_OPERATORS : ARCHIVE_FORMAT,
    logName: reader.logName,
    partitions: reader.partitions,
    lengths: reader.journals.map(({ length }) => length),
    schemas: payloadSchemas(),
  };
  await container.begin({
    "avro.schema": JSON.stringify(ARCHIVE_SCHEMA),
    [FORMAT_KEY]: String(start.format),
  });
  await container.add(encodeRecord({ start }));
  await container.flush();
  const summary = await walk(
    reader,
    "Exporting",
    options,
    ({ kind, partition }) =>
      (bytes, after) => {
        const entry = { kind, partition, revision: after.revision - 1, bytes };
        return container.add(encodeRecord({ entry }));
      },
  );
  await container.flush();
  await container.add(encodeRecord({ end: { head: summary.head, startHash: hashOfStart(start) } }));
  await container.flush();
  return summary;
}

function alreadyThere(path: string): EarmarkError {
  return new EarmarkError("bad_configuration", `${path} exists; add --overwrite to replace it`);
}

/** A link fails where a rename would replace. Some file systems have no links. */
async function nameIfFree(draft: string, path: string): Promise<void> {
  try {
    await link(draft, path);
  } catch {
    if (existsSync(path)) throw alreadyThere(path);
    await rename(draft, path);
  }
}

/** A fault of the file system as one of ours. Anything else is returned as it is. */
export function fileFault(error: unknown, what: string): unknown {
  const { code, syscall } = Object(error) as NodeJS.ErrnoException;
  if (!syscall) return error;
  const isUsage = /^E(NOENT|ACCES|PERM|ISDIR|NOTDIR|ROFS|NAMETOOLONG|SPIPE)$/.test(code ?? "");
  const message = `${what}: ${messageOf(error).replace(/, \w+( '.*)?$/s, "")}`;
  return new EarmarkError(isUsage ? "bad_configuration" : "unavailable", message, { cause: error });
}
