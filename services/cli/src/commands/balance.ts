import type { Amounts, Audit, BalanceQuery } from "@earmark/audit";
import type { CommandSpec } from "../context.js";
import { flag, wholeFlag } from "../flags.js";
import { note, print } from "../terminal.js";
import { ledgerFlag, noteCaveats, time, withAudit } from "./audit-shared.js";

export const balanceCommand: CommandSpec<BalanceQuery> = {
  usage: "balance <account>",
  summary: "print an account's settled, reserved and available amounts, now or in the past",
  details:
    "At a version, they are as that version's settlement left them, with the waiting withdrawals that it decided. A resync takes the place of its version and those above it.",
  flags: [
    ledgerFlag(),
    wholeFlag("--at-version <n>", "as of this settled version", 0).conflicts("at"),
    flag("--at <time>", "as of this time, such as 2026-01-31T12:00:00Z").argParser(time),
  ],
  run: withAudit(async (audit, { ledger, atVersion, at }, account) => {
    const { settled, reserved, available } = await (atVersion === undefined && at === undefined
      ? audit.currentAmounts(account, { ledger })
      : pastAmounts(audit, account, { ledger, atVersion, at }));
    await print([JSON.stringify({ settled, reserved, available })]);
  }),
};

async function pastAmounts(audit: Audit, account: string, query: BalanceQuery): Promise<Amounts> {
  const balance = await audit.balance(account, query);
  const { settledVersion } = balance;
  if (query.atVersion !== undefined && settledVersion !== query.atVersion) {
    const shown = settledVersion === null ? "the empty ledger" : `version ${settledVersion}`;
    note(`earmark: no settlement had version ${query.atVersion}; this is ${shown}`);
  }
  noteCaveats(balance);
  return balance;
}
