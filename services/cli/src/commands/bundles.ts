import { listBundles, resolveBundle, resultsFrom } from "@earmark/dispatcher";
import {
  type ApprovedPayout,
  needsOperator,
  type PayoutBundle,
  type PayoutResult,
} from "@earmark/dispatcher-core";
import { parseJson } from "@earmark/protocol";
import { misconfigured } from "@earmark/runtime";
import type { CommandSpec } from "../context.js";
import { fileContent, flag, parser } from "../flags.js";
import { counted, note, print, printResult, Table } from "../terminal.js";

const LONGEST_NOTE = 250;

export function payoutToJson({ id, reserved, payout }: ApprovedPayout): object {
  const { sender, nonce, destination } = payout;
  const amounts = reserved.map(({ account, amount }) => ({ account, amount: String(amount) }));
  return { id, sender, nonce, destination, amounts };
}

function bundleToJson(partition: number, bundle: PayoutBundle): string {
  const { key, number, state, version, anchor, since, contents } = bundle;
  return JSON.stringify({
    key,
    partition,
    ledger: contents.ledger,
    number,
    state,
    version,
    anchor,
    since: new Date(since).toISOString(),
    problem: contents.problem,
    needsOperator: needsOperator(bundle),
    payouts: contents.payouts.map(payoutToJson),
  });
}

function bundleToRow({ key, state, version, since, contents }: PayoutBundle): string[] {
  const remark = contents.resolution ? "resolved; waits for the dispatcher" : contents.problem;
  const counts = [version, contents.payouts.length].map(String);
  return [key, contents.ledger, state, ...counts, new Date(since).toISOString(), remark ?? ""];
}

export const bundlesCommand: CommandSpec<{ all?: boolean }> = {
  usage: "bundles",
  summary: "list the dispatcher's open bundles",
  examples: ["earmark bundles --all"],
  details: "It reads only the log. The exit status is 1 while a bundle is unknown.",
  flags: [flag("--all", "also those that have ended and are still kept")],
  async run({ flags, stores, environment }) {
    const header = ["KEY", "LEDGER", "STATE", "VERSION", "PAYOUTS", "SINCE", "PROBLEM"];
    const table = new Table(header, [3, 4]);
    let [listed, unknown] = [0, 0];
    const journals = await stores.readOnlyJournals();
    for await (const { partition, open, ended } of listBundles(journals, environment)) {
      const bundles = flags.all ? [...ended, ...open].sort((a, b) => a.number - b.number) : open;
      listed += bundles.length;
      unknown += bundles.filter(needsOperator).length;
      await print(
        flags.json
          ? bundles.map((bundle) => bundleToJson(partition, bundle))
          : table.lines(bundles.map(bundleToRow)),
      );
    }
    if (listed === 0) note(flags.all ? "There are no bundles." : "There are no open bundles.");
    if (unknown === 0) return 0;
    note(`${counted(unknown, "bundle")} unknown: ask the rail, then see earmark resolve --help.`);
    return 1;
  },
};

const receiptIn = parser((path) => {
  const receipt = parseJson(fileContent(path));
  return resultsFrom(Array.isArray(receipt) ? receipt : Object(receipt).results);
});

/** How an operator says what became of payouts. */
export interface WordFlags {
  readonly paid?: boolean;
  readonly unpaid?: boolean;
  readonly receipt?: PayoutResult[];
  readonly note?: string;
}

export const wordFlags = () => [
  flag("--paid", "every payout was paid, at what is reserved for it"),
  flag("--unpaid", "nothing was paid, and the rail never will pay it"),
  flag("--receipt <file>", "the results, in the rail's JSON").argParser(receiptIn),
  flag("--note <text>", "how you know; recorded, and shown to users if unpaid"),
];

export function noteOf(flags: WordFlags): string {
  const remark = flags.note?.toWellFormed() ?? "no note";
  if (remark.length > LONGEST_NOTE) misconfigured(`--note takes up to ${LONGEST_NOTE} characters`);
  return remark;
}

export const resolveCommand: CommandSpec<WordFlags> = {
  usage: "resolve <key>",
  summary: "say what became of an unknown bundle",
  examples: ['earmark resolve "$KEY" --paid --note "on the bank\'s statement"'],
  details:
    "Find out from the rail first: --unpaid frees the money. Your word goes into the log, and the dispatcher acts on it wherever it runs.",
  flags: wordFlags(),
  async run({ flags, stores, environment }, key = "") {
    if ([flags.paid, flags.unpaid, flags.receipt].filter(Boolean).length !== 1)
      misconfigured("give one of --paid, --unpaid and --receipt");
    const remark = noteOf(flags);
    // So that a slip in --data is reported, and leaves no empty store behind.
    await (await stores.readOnlyJournals()).existingManifest();
    const outcome = flags.receipt ?? (flags.paid ? "paid" : "unpaid");
    const resolution = { key, outcome, note: remark } as const;
    const { contents } = await resolveBundle(await stores.journals(), environment, resolution);
    const payouts = contents.payouts.length;
    const resolved = flags.receipt ? "receipt" : outcome;
    const deed = flags.unpaid ? "release" : "settle";
    const text = `Recorded. The dispatcher will ${deed} ${counted(payouts, "payout")}.`;
    await printResult(flags.json, { key, resolved, payouts }, text);
    return 0;
  },
};
