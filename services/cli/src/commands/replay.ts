import type { Decision } from "@earmark/core";
import { Folder, refoldCommit } from "@earmark/history";
import type { Command } from "commander";
import { addCommand } from "../context.js";
import { DecisionPrinter } from "../decision-printer.js";

export function addReplay(program: Command): void {
  addCommand(program, {
    usage: "replay",
    summary: "fold the log's inputs anew, and print the decisions",
    async run({ stores, flags }) {
      const journals = await stores.readOnlyJournals();
      const { partitions } = await journals.existingManifest();
      const printer = new DecisionPrinter(flags.json ?? false);
      for (let partition = 0; partition < partitions; partition++) {
        const journal = journals.journal("scheduler", partition);
        const folder = new Folder(partition);
        for await (const commit of journal.commits(journal.chain(), await journal.length())) {
          const decisions: Decision[] = [];
          refoldCommit(folder, journal.name, commit, ({ outputs }) => {
            for (const output of outputs) if (output.type === "Decision") decisions.push(output);
          });
          await printer.add(decisions);
        }
      }
      await printer.flush();
      return 0;
    },
  });
}
