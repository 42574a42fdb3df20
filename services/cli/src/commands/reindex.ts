import type { Command } from "commander";
import { addCommand } from "../context.js";
import { counted, print } from "../terminal.js";
import { withAudit } from "./audit-shared.js";

export function addReindex(program: Command): void {
  addCommand(program, {
    usage: "reindex",
    summary: "build the index that look-ups use anew, from the log",
    details: "Look-ups keep it up to date by themselves. Services may go on running meanwhile.",
    run: (context) =>
      withAudit(context, async (audit) => {
        const entries = await audit.rebuild();
        const text = `Indexed ${counted(entries, "entry", "entries")}.`;
        await print([context.flags.json ? JSON.stringify({ entries }) : text]);
      }),
  });
}
