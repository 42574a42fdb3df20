import {
  type Audit,
  type Caveated,
  DEFAULT_LEDGER,
  NotFound,
  openAudit,
  type Period,
  parseHead,
} from "@earmark/audit";
import { InvalidEvent, timeFrom } from "@earmark/protocol";
import { EarmarkError } from "@earmark/runtime";
import { InvalidArgumentError, type Option } from "commander";
import type { CommandSpec, Context } from "../context.js";
import { flag, parser, wholeFlag } from "../flags.js";
import { progress } from "../progress.js";
import { note } from "../terminal.js";

export const ledgerFlag = (description = "the ledger to look in"): Option =>
  flag("--ledger <name>", description).default(DEFAULT_LEDGER);

export function time(text: string): number {
  try {
    return timeFrom(text);
  } catch (error) {
    if (!(error instanceof InvalidEvent)) throw error;
    throw new InvalidArgumentError("Expected a time with its zone, such as 2026-01-31T12:00:00Z.");
  }
}

export const periodFlags = (): Option[] => [
  wholeFlag("--from-version <n>", "from this version on", 0),
  wholeFlag("--to-version <n>", "up to and including this version", 0),
  flag("--since <time>", "from this time on, such as 2026-01-31T00:00:00Z").argParser(time),
  flag("--until <time>", "up to and including this time").argParser(time),
];

export function periodOf({ fromVersion, toVersion, since, until }: Period): Period {
  return { fromVersion, toVersion, since, until };
}

export function noteCaveats({ caveats = [] }: Caveated): void {
  for (const caveat of caveats) note(`earmark: ${caveat}`);
}

export const headFlag = (): Option =>
  flag("--head <hash>", "a head hash noted earlier, which the history must have had").argParser(
    parser(parseHead),
  );

interface Names {
  readonly ledger?: string | undefined;
  readonly account?: string | undefined;
}

/** Zeros and empty lists are true of any name, so a mistyped one must be pointed out. */
export async function noteUnseen(
  audit: Audit,
  { ledger = DEFAULT_LEDGER, account }: Names,
): Promise<void> {
  const unseen = await audit.unseen({ ledger, account });
  if (!unseen) return;
  const { kind, nearest, elsewhere } = unseen;
  const inLedger = `the ledger ${JSON.stringify(ledger)}`;
  const parts = [
    kind === "ledger"
      ? `${inLedger} has never been seen`
      : `the account ${JSON.stringify(account)} has never been seen in ${inLedger}`,
    elsewhere !== undefined && `the ledger ${JSON.stringify(elsewhere)} has it`,
    nearest !== null && `the nearest name is ${JSON.stringify(nearest)}`,
  ];
  note(`earmark: ${parts.filter(Boolean).join("; ")}`);
}

/** For a command that has found nothing without the index, and so does not fail for want of one. */
export async function noteUnseenAside(
  { stores, environment }: Context,
  names: Names,
): Promise<void> {
  if (names.ledger === undefined && names.account === undefined) return;
  const audit = openAudit(stores, environment, { progress });
  try {
    // Without a ledger it has looked in all, and an account that any of them has is known.
    const [first] = names.ledger === undefined ? (await audit.ledgers()).ledgers : [];
    const asked = { ledger: names.ledger ?? first?.ledger, account: names.account };
    if (!first || (await audit.unseen(asked))?.elsewhere === undefined)
      await noteUnseen(audit, asked);
  } catch (error) {
    if (!(error instanceof EarmarkError || error instanceof InvalidEvent)) throw error;
    environment.logger.debug({ cause: error.message }, "cannot look the names up");
  } finally {
    await audit.close();
  }
}

/** The `run` of a command that makes look-ups. */
export function withAudit<Flags>(
  work: (audit: Audit, flags: Context<Flags>["flags"], argument: string) => Promise<void>,
): CommandSpec<Flags>["run"] {
  return async ({ stores, environment, flags }, argument = "") => {
    // Whoever names Kafka and no log may get some other system's, lying in the default --data.
    const { kafka, log } = stores.options;
    const layout = kafka && log === undefined ? () => stores.existingLayout() : undefined;
    const audit = openAudit(stores, environment, { progress, layout });
    try {
      await work(audit, flags, argument);
      return 0;
    } catch (error) {
      if (!(error instanceof NotFound)) throw error;
      const { replica } = await stores.readOnlyJournals();
      const lag = `. That may be lag: this is the replica at ${replica}, so ask the leader or the primary`;
      note(`earmark: ${error.message}${replica ? lag : ""}`);
      await noteUnseen(audit, { ledger: (flags as Names).ledger });
      return 1;
    } finally {
      await audit.close();
    }
  };
}
