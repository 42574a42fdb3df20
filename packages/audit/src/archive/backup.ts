import { randomBytes } from "node:crypto";
import { existsSync } from "node:fs";
import { mkdir, open, rename, rm } from "node:fs/promises";
import { dirname, join, resolve } from "node:path";
import { Journals } from "@earmark/journal";
import { openLog } from "@earmark/log-store";
import { EarmarkError, messageOf, misconfigured, syncDirectory } from "@earmark/runtime";
import { Database, failureOf, whenFree } from "@earmark/sqlite";
import { fileFault } from "./export.js";

const LOG_FILE = "log.db";
const LOCK_DEADLINE_MS = 10_000;

/**
 * Copies an embedded log, as it is at one instant, into a new directory that appears whole or not at
 * all. The copy is marked as an import is. Returns how many entries its scheduler's journals have.
 */
export async function backUpLog(dataDir: string, logName: string, target: string): Promise<number> {
  const path = resolve(target);
  if (existsSync(path)) misconfigured(`${target} exists; a backup needs a new directory`);
  const draft = `${path}.${randomBytes(4).toString("hex")}.partial`;
  try {
    await mkdir(draft, { recursive: true });
    await copy(join(dataDir, LOG_FILE), join(draft, LOG_FILE));
    const lengths = await mark(draft, logName);
    const file = await open(join(draft, LOG_FILE), "r+");
    await file.sync().finally(() => file.close());
    syncDirectory(draft);
    await rename(draft, path);
    syncDirectory(dirname(path));
    return lengths.reduce((sum, length) => sum + length, 0);
  } catch (error) {
    throw fileFault(error, `cannot write ${target}`);
  } finally {
    await rm(draft, { recursive: true, force: true }).catch(() => {});
  }
}

async function copy(from: string, to: string): Promise<void> {
  await whenFree(LOCK_DEADLINE_MS, () => {
    const database = new Database(from);
    database.orClose(() => database.copyTo(to));
    database.close();
  }).catch((cause: unknown) => {
    if (!failureOf(cause)) throw cause;
    const code = failureOf(cause) === "damaged" ? "corrupt" : "unavailable";
    throw new EarmarkError(code, `cannot copy ${from}: ${messageOf(cause)}`, { cause });
  });
}

async function mark(dataDir: string, logName: string): Promise<number[]> {
  const log = await openLog({ dataDir });
  try {
    const journals = new Journals(log, logName);
    const manifest = await journals.existingManifest();
    const importedLengths: number[] = [];
    for (let partition = 0; partition < manifest.partitions; partition++)
      importedLengths.push(await journals.journal("scheduler", partition).length());
    const { revision } = await journals.lastManifest();
    await journals.writeManifest(revision, { ...manifest, importedLengths });
    return importedLengths;
  } finally {
    await log.close();
  }
}
