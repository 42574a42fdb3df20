import { Folder, replayCommit } from "@earmark/history";
import type { Command } from "commander";
import { addCommand } from "../context.js";
import { counted, print } from "../terminal.js";

export function addVerify(program: Command): void {
  addCommand(program, {
    usage: "verify",
    summary: "check the hash chain, and that replay gives what was recorded",
    async run({ stores, flags }) {
      const journals = await stores.readOnlyJournals();
      const { partitions } = await journals.existingManifest();
      let decisions = 0;
      for (let partition = 0; partition < partitions; partition++) {
        const journal = journals.journal("scheduler", partition);
        const folder = new Folder(partition);
        for await (const commit of journal.commits(journal.chain(), await journal.length())) {
          replayCommit(folder, journal.name, commit, ({ outputs }) => {
            for (const output of outputs) if (output.type === "Decision") decisions++;
          });
        }
      }
      await print([
        flags.json
          ? JSON.stringify({ ok: true, decisions })
          : `Verified ${counted(decisions, "decision")}.`,
      ]);
      return 0;
    },
  });
}
