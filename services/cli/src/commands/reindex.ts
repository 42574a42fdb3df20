import type { CommandSpec } from "../context.js";
import { counted, printResult } from "../terminal.js";
import { withAudit } from "./audit-shared.js";

export const reindexCommand: CommandSpec = {
  usage: "reindex",
  summary: "build the index that look-ups use anew, from the log",
  examples: ["earmark reindex"],
  details: "Look-ups keep it up to date by themselves. Services may go on running meanwhile.",
  run: withAudit(async (audit, { json }) => {
    const entries = await audit.rebuild();
    await printResult(json, { entries }, `Indexed ${counted(entries, "entry", "entries")}.`);
  }),
};
