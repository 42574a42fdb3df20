import type { Journals } from "@earmark/journal";
import { EarmarkError, misconfigured } from "@earmark/runtime";
import { type Verified, type VerifyOptions, verifyLog } from "../verify/verify.js";
import { walk } from "../verify/walk.js";
import { withArchive } from "./read.js";

/**
 * Verifies an archive, then copies it into an empty log. Until the end the log's manifest keeps every
 * service out, and lets this same archive go on from where an earlier try stopped.
 */
export async function importArchive(
  path: string,
  openLog: () => Promise<Journals>,
  options: VerifyOptions = {},
): Promise<Verified> {
  // The log is opened once the file is known to be an archive, and asked before the long check too.
  const [log, verified] = await withArchive(path, async (reader) => {
    const log = await openLog();
    await claim(log, reader.partitions);
    return [log, await verifyLog(reader, options)] as const;
  });
  const { head, partitions } = verified;

  let { revision, importing } = await claim(log, partitions);
  if (importing === undefined) await log.writeManifest(revision++, { partitions, importing: head });
  else if (importing !== head) {
    const message = `the log "${log.name}" holds an unfinished import of another archive, with the head hash ${importing}; finish that one, or import into another log`;
    misconfigured(message);
  }

  const importedLengths: number[] = [];
  const copied = await withArchive(path, (reader) =>
    walk(reader, "Importing", options, async ({ kind, partition, length }) => {
      if (kind === "scheduler") importedLengths.push(length);
      const journal = log.journal(kind, partition);
      const present = await journal.length();
      if (present > length) throw intruded(journal.name);
      return async (bytes, after) => {
        if (after.revision > present) await journal.appendEntry(after.revision - 1, bytes);
        else if (after.revision === present && !(await journal.contains(after))) {
          throw intruded(journal.name);
        }
      };
    }),
  );
  if (copied.head !== head) {
    throw new EarmarkError(
      "corrupt",
      `${path} changed while it was imported; import into another log`,
    );
  }
  await log.writeManifest(revision, { partitions, importedLengths });
  return verified;
}

function intruded(journal: string): EarmarkError {
  const message = `${journal} holds entries that are not the archive's; stop whatever writes to it, and import into another log`;
  return new EarmarkError("corrupt", message);
}

/** Refuses a log that has any history, unless an import put it there and has not finished. */
async function claim(
  log: Journals,
  partitions: number,
): Promise<{ revision: number; importing: string | undefined }> {
  const { manifest, revision } = await log.lastManifest();
  if (manifest?.importing !== undefined) return { revision, importing: manifest.importing };
  const most = Math.max(partitions, manifest?.partitions ?? 0);
  for (const journal of [...log.all(most), log.operators]) {
    if ((await journal.length()) === 0) continue;
    const message = `the log "${log.name}" is not empty; import into another --data, --log or --log-name`;
    misconfigured(message);
  }
  return { revision, importing: undefined };
}
