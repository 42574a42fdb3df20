import { Recovery } from "@earmark/history";
import { partitionFor } from "@earmark/topics";
import type { Command } from "commander";
import { addCommand } from "../context.js";
import { flag } from "../flags.js";
import { print } from "../terminal.js";

export function addBalance(program: Command): void {
  addCommand<{ ledger: string }>(program, {
    usage: "balance <account>",
    summary: "print an account's settled, reserved and available amounts",
    flags: [flag("--ledger <name>", "the account's ledger").default("main")],
    async run({ stores, flags, environment }, account) {
      const journals = await stores.readOnlyJournals();
      const { partitions } = await journals.existingManifest();
      const journal = journals.journal("scheduler", partitionFor(flags.ledger, partitions));
      const recovery = await Recovery.begin(journal, environment.logger);
      await recovery.catchUp();
      const balance = recovery.folder.book.balance(flags.ledger, account);
      await print([
        JSON.stringify(balance, (_, value) => (typeof value === "bigint" ? String(value) : value)),
      ]);
      return 0;
    },
  });
}
