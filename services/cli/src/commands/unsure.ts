import { listUnsure, reconcilePayouts, type UnsurePayout } from "@earmark/dispatcher";
import { majorUnits } from "@earmark/protocol";
import { misconfigured } from "@earmark/runtime";
import type { CommandSpec, Context } from "../context.js";
import { flag } from "../flags.js";
import { counted, note, print, printResult, Table } from "../terminal.js";
import { noteUnseenAside } from "./audit-shared.js";
import { noteOf, payoutToJson, type WordFlags, wordFlags } from "./bundles.js";

interface UnsureFlags extends WordFlags {
  readonly send?: boolean;
  readonly all?: boolean;
  readonly ledger?: string;
}

function toRow({ ledger, item, isFreed }: UnsurePayout, decimals?: number): string[] {
  const { id, payout, reserved } = item;
  const amounts = reserved
    .map(({ account, amount }) => `${majorUnits(amount, decimals)} from ${account}`)
    .join(", ");
  return [
    id,
    ledger,
    payout.sender ?? "",
    payout.destination,
    amounts,
    isFreed ? "freed" : "reserved",
  ];
}

async function list(context: Context<UnsureFlags>): Promise<number> {
  const { flags, stores, environment } = context;
  const table = new Table(["ID", "LEDGER", "SENDER", "DESTINATION", "AMOUNTS", "FUNDS"]);
  let [listed, unchecked] = [0, 0];
  for await (const found of listUnsure(await stores.readOnlyJournals(), environment)) {
    const payouts = found.payouts.filter(({ ledger }) => (flags.ledger ?? ledger) === ledger);
    const toJson = ({ ledger, item, isFreed }: UnsurePayout): string =>
      JSON.stringify({ partition: found.partition, ledger, ...payoutToJson(item), isFreed });
    await print(
      flags.json
        ? payouts.map(toJson)
        : table.lines(payouts.map((each) => toRow(each, flags.decimals))),
    );
    listed += payouts.length;
    if (!found.isWhole) unchecked++;
  }
  if (listed > 0)
    note(
      `${counted(listed, "payout")} may have been paid: ask the rail, then see earmark unsure --help.`,
    );
  if (unchecked > 0)
    note(
      "This log was restored, and no dispatcher has found all that may have been paid. Run one, with a scheduler and the rail.",
    );
  if (listed + unchecked === 0) note("No payout waits for a word.");
  if (listed === 0) await noteUnseenAside(context, flags);
  return listed + unchecked === 0 ? 0 : 1;
}

export const unsureCommand: CommandSpec<UnsureFlags> = {
  usage: "unsure [ids...]",
  summary: "list the payouts that a restore left unsure, or give their fate",
  examples: ["earmark unsure", 'earmark unsure payout-7 --paid --note "on the bank\'s statement"'],
  details:
    "Alone, it lists them, and the exit status is 1 while there are any. Find out from the rail before you say anything: --send pays them, and --unpaid frees their money.",
  flags: [
    ...wordFlags(),
    flag("--send", "the rail never got them, so pay them now"),
    flag("--all", "every one that is listed, in place of ids"),
    flag("--ledger <name>", "only those of this ledger"),
  ],
  async run(context, ...given) {
    const { flags, stores, environment } = context;
    const { receipt, paid, unpaid, send, all, ledger = null } = flags;
    const words = [paid, unpaid, send, receipt].filter(Boolean).length;
    if (words + given.length === 0) return list(context);
    if (words !== 1) misconfigured("give one of --paid, --unpaid, --send and --receipt");
    if ([given.length > 0, all, receipt].filter(Boolean).length !== 1)
      misconfigured(receipt ? "a receipt names its own payouts" : "give either ids or --all");
    const remark = noteOf(flags);
    // So that a slip in --data is reported, and leaves no empty store behind.
    await (await stores.readOnlyJournals()).existingManifest();
    const said = paid ? "paid" : unpaid ? "unpaid" : "unsent";
    const ids = receipt?.map(({ id }) => id) ?? (all ? "all" : given);
    const word = { ledger, ids, outcome: receipt ?? said, note: remark } as const;
    const { length } = await reconcilePayouts(await stores.journals(), environment, word);
    const deed = unpaid ? "release" : send ? "pay" : "settle";
    const text = `Recorded. The dispatcher will ${deed} ${counted(length, "payout")}.`;
    await printResult(flags.json, { resolved: receipt ? "receipt" : said, payouts: length }, text);
    return 0;
  },
};
