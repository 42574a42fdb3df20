import {
  type Audit,
  type BalanceDifference,
  differences,
  prefixIn,
  type ReconcileQuery,
  SortedBalances,
} from "@earmark/audit";
import { readBalancesInto } from "@earmark/files";
import type { TableOptions } from "@earmark/follower";
import { EarmarkError, misconfigured, systemClock } from "@earmark/runtime";
import type { CommandSpec } from "../context.js";
import { flag, grouped, wholeFlag } from "../flags.js";
import { csvFlag, type ListFlags, Listing } from "../listing.js";
import { progress } from "../progress.js";
import { sourceFlags } from "../services/follower.js";
import { counted, note } from "../terminal.js";
import { ledgerFlag, noteUnseen, withAudit } from "./audit-shared.js";
import { balancePages, momentFlags, prefixFlag } from "./balance.js";
import { Mending } from "./mending.js";
import { type FileFlags, fileFlags } from "./publish.js";

interface Flags extends ReconcileQuery, ListFlags, FileFlags, TableOptions {
  readonly ledger: string;
  readonly source?: string;
  readonly writeResync?: string;
  readonly timeoutMs: number;
}

const COLUMNS = {
  account: "text",
  ours: "amount",
  theirs: "amount",
  difference: "amount",
} as const;
const PRINTED_AT_ONCE = 1000;
const POLL_MS = 100;

/** Reads the source. While it is followed, gives the version that stood at that moment. */
async function readSource(
  audit: Audit,
  flags: Flags,
  theirs: SortedBalances,
): Promise<number | undefined> {
  const { source = misconfigured("give a file of balances, or --source URL") } = flags;
  if (flags.atVersion !== undefined || flags.at !== undefined)
    misconfigured("--source compares the present; for the past, give a file");
  const { readSourceBalances } = await import("@earmark/follower");
  const following = await readSourceBalances({ ...flags, source }, (account, balance) =>
    theirs.add({ account, balance, line: 0 }),
  );
  // A resync of ours would cross with what the follower has yet to send.
  if (flags.writeResync !== undefined && following.state !== "never")
    misconfigured("to mend a ledger that is followed, run earmark follow postgres with --reload");
  if (following.state === "active") return versionAt(audit, flags, following.version);
  const why =
    following.state === "broken"
      ? `the follower has given up (${following.why})`
      : "no follower is reading this source";
  note(`earmark: ${why}, so what has yet to reach Earmark shows as a difference`);
  return undefined;
}

/** The version that stood at a place in the source's log, once the ledger has passed that. */
async function versionAt(audit: Audit, flags: Flags, position: number): Promise<number> {
  const { ledger, timeoutMs } = flags;
  const { isLoad } = await import("@earmark/follower");
  const deadline = systemClock.monotonic() + timeoutMs;
  for (;;) {
    const next = await audit.settlementAfter(position, { ledger });
    // A load leaps over transactions, so what stood before it is not of our moment.
    if (next && isLoad(next))
      throw new EarmarkError("unavailable", "the ledger was loaded anew meanwhile; try again");
    if (next) break;
    if (systemClock.monotonic() > deadline) {
      const message = `the ledger has not passed the source's version ${position} within --timeout-ms, so nothing was compared; see that its scheduler runs, and that the follower has these stores`;
      throw new EarmarkError("unavailable", message);
    }
    await systemClock.sleep(POLL_MS);
  }
  const { settledVersion } = await audit.balances({ ledger, atVersion: position, limit: 1 });
  return settledVersion ?? position;
}

async function readFile(path: string, flags: Flags, theirs: SortedBalances): Promise<void> {
  // The variable may be there for the follower.
  if (flags.source !== undefined && flags.source !== process.env.EARMARK_SOURCE)
    misconfigured("give a file or --source, not both");
  for (const text of await readBalancesInto(theirs, path, { ...flags, progress })) note(text);
}

/** Prints the differences, and tells how many there are. */
async function reconcile(audit: Audit, flags: Flags, path: string): Promise<number> {
  const { ledger, at, prefix, writeResync } = flags;
  const listing = new Listing(flags, COLUMNS, (each: BalanceDifference) => [each]);
  const mending = writeResync === undefined ? null : new Mending(writeResync, flags);
  const theirs = new SortedBalances();
  try {
    let { atVersion } = flags;
    if (path) await readFile(path, flags, theirs);
    else atVersion = await readSource(audit, flags, theirs);
    if (theirs.count === 0) {
      const emptiness = `the ${path ? "file" : "source"} holds no balances`;
      if (mending) misconfigured(`${emptiness}, so its resync would make every balance 0`);
      note(`earmark: ${emptiness}`);
    }

    let [count, version] = [0, ""];
    async function* ours() {
      for await (const page of balancePages(audit, { ledger, atVersion, at, prefix })) {
        if (page.settledVersion !== null) version = `, at version ${page.settledVersion}`;
        yield page;
      }
    }
    const found: BalanceDifference[] = [];
    const flush = async (): Promise<void> => {
      const batch = found.splice(0);
      await listing.print(batch);
      await mending?.add(batch, theirs, audit);
    };
    for await (const each of differences(ours(), theirs.startingWith(prefixIn(flags)))) {
      // At once, for a reader that leaves after the first lines.
      if (count++ === 0) process.exitCode = 1;
      if (found.push(each) === PRINTED_AT_ONCE) await flush();
    }
    await flush();
    const verdict = count === 0 ? "No difference" : counted(count, "difference");
    if (!flags.json) note(`${verdict} in the ledger ${JSON.stringify(ledger)}${version}.`);
    if (count > 0) await mending?.write();
    return count;
  } finally {
    theirs.close();
    mending?.close();
  }
}

export const reconcileCommand: CommandSpec<Flags> = {
  usage: "reconcile [file]",
  summary: "compare the settled balances with a file, or with PostgreSQL",
  examples: ["earmark reconcile balances.csv --decimals 2", 'earmark reconcile --source "$DB"'],
  usual:
    "--source --ledger --at-version --at --prefix --write-resync --decimals --csv --data --log --json",
  details:
    "FILE has account,balance in CSV or JSON, as for resync; - is standard input. An account that one side lacks has 0 there.\nExit status 1 means that there is a difference, or that nothing could be compared.",
  flags: [
    ledgerFlag(),
    ...momentFlags(),
    prefixFlag(),
    flag("--write-resync <file>", "write the resync that mends the differences, for publish"),
    csvFlag(),
    ...fileFlags(),
    ...grouped("In place of a file, a PostgreSQL ledger", [
      ...sourceFlags("its database; the table is the followed one, unless you name another"),
      flag("--paid <table:column>", "is not read, but lets you repeat the follower's flags"),
      wholeFlag("--timeout-ms <ms>", "how long to wait for its follower", 1).default(120_000),
    ]),
  ],
  async run(context, path) {
    let count = 0;
    const status = await withAudit<Flags>(async (audit, flags, file) => {
      count = await reconcile(audit, flags, file);
      await noteUnseen(audit, flags);
    })(context, path);
    return count > 0 ? 1 : status;
  },
};
