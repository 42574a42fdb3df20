import { backUpLog, exportArchive, importArchive, type NotedHead, readerOf } from "@earmark/audit";
import { misconfigured } from "@earmark/runtime";
import type { CommandSpec } from "../context.js";
import { flag } from "../flags.js";
import { progress } from "../progress.js";
import { counted, printable, printResult } from "../terminal.js";
import { headFlag } from "./audit-shared.js";

export const backupCommand: CommandSpec = {
  usage: "backup <directory>",
  summary: "copy an embedded log into a new directory, for --data to name",
  examples: ["earmark backup /backups/monday"],
  usual: "--data --log-name --json",
  details: "Services may go on running. The directory appears whole, or not at all.",
  async run({ stores, flags }, directory) {
    const { data, log } = stores.options;
    if (log !== undefined)
      misconfigured("backup copies an embedded log; with --log, use earmark export");
    const journals = await stores.readOnlyJournals();
    await journals.existingManifest();
    const entries = await backUpLog(data, journals.name, directory);
    const text = `Copied ${counted(entries, "entry", "entries")} to ${printable(directory)}.`;
    await printResult(flags.json, { directory, entries }, text);
    return 0;
  },
};

export const exportCommand: CommandSpec<{ overwrite?: boolean }> = {
  usage: "export <archive>",
  summary: "write the log to one Avro file, which can be verified anywhere",
  examples: ["earmark export january.avro"],
  details: "Services may go on running. The file appears whole, or not at all.",
  flags: [flag("--overwrite", "replace the file if it exists")],
  stopsCleanly: true,
  async run({ stores, flags, signal }, archive) {
    const reader = await readerOf(await stores.readOnlyJournals());
    const { overwrite, json } = flags;
    const summary = await exportArchive(reader, archive, { overwrite, progress, signal });
    const text = `Exported ${counted(summary.entries, "entry", "entries")} to ${printable(archive)}.`;
    await printResult(json, { archive, ...summary }, text, `Head hash: ${summary.head}`);
    return 0;
  },
};

export const importCommand: CommandSpec<{ head?: NotedHead }> = {
  usage: "import <archive>",
  summary: "verify an archive, and restore it into an empty log",
  examples: ["earmark import january.avro --data restored"],
  details: "If it is interrupted, run it again: services refuse the log until it has finished.",
  flags: [headFlag()],
  async run({ stores, flags }, archive) {
    const summary = await importArchive(archive, () => stores.journals(), {
      noted: flags.head,
      progress,
    });
    const { decisions, entries, head } = summary;
    const text = `Imported ${counted(decisions, "decision")} in ${counted(entries, "entry", "entries")}.`;
    await printResult(flags.json, { archive, ...summary }, text, `Head hash: ${head}`);
    return 0;
  },
};
