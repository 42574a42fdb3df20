import { exportArchive, salvage } from "@earmark/audit";
import type { CommandSpec } from "../context.js";
import { progress } from "../progress.js";
import { counted, printable, printResult } from "../terminal.js";

const FORGOTTEN =
  "What the lost entries reserved, decided or paid is forgotten, unless the input topics still have it. Import the archive under a new --log-name, and go on as after any restore.";

export const salvageCommand: CommandSpec = {
  usage: "salvage <archive>",
  summary: "make an archive of what is left of a log that has lost history",
  examples: ["earmark salvage rest.avro"],
  details: `It writes each journal up to its first fault, and changes nothing in the log. ${FORGOTTEN}`,
  stopsCleanly: true,
  async run({ stores, flags, signal }, archive) {
    const { reader, cuts } = await salvage(await stores.uncheckedJournals(), flags.partitions);
    const summary = await exportArchive(reader, archive, { progress, signal });
    const words = [
      `Salvaged ${counted(summary.entries, "entry", "entries")} to ${archive}.`,
      ...cuts.map(({ journal, kept, cause }) => `${journal} keeps ${kept} (${cause}).`),
      cuts.length > 0 ? FORGOTTEN : "No journal was cut. Import it under a new --log-name.",
    ];
    await printResult(flags.json, { archive, ...summary, cuts }, ...words.map(printable));
    return 0;
  },
};
