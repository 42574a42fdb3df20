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
      return 1;
    } finally {
      await audit.close();
    }
  };
}
