import type { Erosion, Journal, Journals, Testimony } from "@earmark/journal";

// The journals' codecs load on demand: most commands never need them here.

/** A dispatcher notes how far it has read with most of its commits. */
const COMMITS_SEARCHED = 32;

/** How much of its scheduler's journal a dispatcher has read. */
export async function followedBy(dispatcher: Journal): Promise<Testimony | null> {
  const { entriesReadIn } = await import("@earmark/dispatcher-journal");
  let searched = 0;
  for await (const { payload } of dispatcher.backwards()) {
    const length = entriesReadIn(payload);
    if (length > 0) return { length, sign: `${dispatcher.name} has read ${length} entries` };
    if (++searched === COMMITS_SEARCHED) break;
  }
  return null;
}

/** Says that answers come from a replica, and how new it is. Never rejects. */
export async function describeReplica(host: string, log: Promise<Journals>): Promise<string> {
  const age = await log.then(newestTime).then(
    (time) =>
      time === null ? "has no entry" : `has its newest entry from ${new Date(time).toISOString()}`,
    () => "cannot tell the time of its newest entry",
  );
  return `reading the replica at ${host}, which ${age}; the leader or the primary may have more`;
}

async function newestTime(log: Journals): Promise<number | null> {
  const { manifest } = await log.lastManifest();
  const times: number[] = [];
  for (const journal of log.all(manifest?.partitions ?? 0)) {
    for await (const { payload } of journal.backwards()) {
      const steps =
        journal.kind === "scheduler"
          ? (await import("@earmark/scheduler-journal")).stepsIn(payload)
          : (await import("@earmark/dispatcher-journal")).payoutStepsIn(payload);
      times.push(...steps.slice(-1).map(({ time }) => time));
      break;
    }
  }
  return times.length > 0 ? Math.max(...times) : null;
}

export interface Warning {
  readonly code: "log_retention" | "log_start_missing";
  readonly stream: string;
  readonly setting?: string;
  readonly message: string;
}

export function warningsOf({ stream, settings, hasLostStart }: Erosion): Warning[] {
  const warnings = Object.entries(settings ?? {}).map(
    ([setting, value]): Warning => ({
      code: "log_retention",
      stream,
      setting,
      message: `stream ${stream} has ${setting} ${value} in its metadata, which destroys the start of the audit trail; remove that setting before the next scavenge`,
    }),
  );
  const message = `stream ${stream} has lost its first entries, so the log cannot be verified or exported, and a restart needs a snapshot; bring them back, from a backup if need be`;
  return hasLostStart ? [...warnings, { code: "log_start_missing", stream, message }] : warnings;
}
