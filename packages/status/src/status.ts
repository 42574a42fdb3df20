import type { Ages, Audit } from "@earmark/audit";
import { LostHistory } from "@earmark/journal";
import { type Clock, EarmarkError, hideSecrets, isTransient } from "@earmark/runtime";
import type { Stores } from "@earmark/stores";
import type { Check, Outcome, Subject } from "./check.js";
import { index, input, output } from "./flow-checks.js";
import { Laggards, PATIENCE_MS } from "./laggards.js";
import { commits, doubt, feeds, gaps, payouts, waits } from "./ledger-checks.js";
import { history, retention, source } from "./log-checks.js";
import { readRoll } from "./roll.js";
import { followers, projector, rail, scheduler } from "./service-checks.js";
import { PROBLEM_CODES, type Problem, type Status } from "./views.js";

const CHECKS: readonly Check[] = [
  ...[history, retention, source],
  ...[scheduler, input, projector, output, index],
  ...[doubt, gaps, feeds, followers, waits, commits],
  ...[payouts, rail],
];

/** What no check looks at. */
const UNCOVERED = {
  check: "entries",
  reason: "their hashes and replay are checked by earmark verify",
};

export const DEFAULT_AGES: Ages = {
  gapMs: 5000,
  settlementMs: 3_600_000,
  waitMs: 900_000,
  commitMs: 3_600_000,
};

const MOST_OF_A_CODE = 100;
/** A command may have to build the index first. */
const INDEXING_MS = 20_000;
/** For a gateway's check: patience with the index, then with the input, and a little more. */
const DEADLINE_MS = 2 * PATIENCE_MS + 2000;

export interface JudgeOptions {
  readonly stores: Stores;
  readonly audit: Audit;
  readonly clock: Clock;
  readonly ages: Ages;
  /** In a gateway, which must answer soon whatever its stores do. */
  readonly isServing: boolean;
}

/** Every problem of every ledger. */
export interface Findings {
  readonly outcomes: readonly (Pick<Check, "name" | "claim"> & Outcome)[];
  readonly problems: readonly Problem[];
  readonly at: number;
}

export class Judge {
  private readonly laggards: Laggards;

  constructor(private readonly options: JudgeOptions) {
    this.laggards = new Laggards(options.clock);
  }

  async examine(): Promise<Findings> {
    const { stores, audit, clock, ages, isServing } = this.options;
    const subject: Subject = {
      ...this.options,
      laggards: this.laggards,
      survey: once(() => audit.survey(ages, isServing ? PATIENCE_MS : INDEXING_MS)),
      roll: once(async () => {
        const log = await stores.readOnlyJournals();
        await log.existingManifest();
        return readRoll(log, clock.now());
      }),
    };
    const ended = new AbortController();
    const late = async (): Promise<never> => {
      await clock.sleep(DEADLINE_MS, ended.signal);
      const message = `the log or the topics gave no answer within ${DEADLINE_MS / 1000} s. Check their servers, and the way there`;
      throw new EarmarkError("unavailable", message);
    };
    const deadlines = isServing ? [late()] : [];
    // Together, so that a silent store costs one deadline.
    const outcomes = await Promise.all(
      CHECKS.map(async (check) => ({
        ...check,
        ...(await Promise.race([check.run(subject), ...deadlines]).catch(asFault)),
      })),
    ).finally(() => ended.abort());
    const problems = outcomes.flatMap((outcome) => outcome.problems);
    // What stops several checks is told once, and by the check that looks for it if there is one.
    for (const outcome of outcomes) {
      const { fault } = outcome as { fault?: Problem };
      const tells = ({ code, message }: Problem): boolean =>
        message === fault?.message ||
        (code === "log_start_missing" && fault?.code === "log_history_lost");
      if (fault && !problems.some(tells)) problems.push(fault);
    }
    const rank = ({ code }: Problem): number => PROBLEM_CODES.indexOf(code);
    return { outcomes, problems: problems.sort((a, b) => rank(a) - rank(b)), at: clock.now() };
  }
}

/** For one who may see only some ledgers, or with null, all. */
export function statusOf(findings: Findings, among: ReadonlySet<string> | null = null): Status {
  const isSeen = ({ ledger }: Problem): boolean => ledger === null || !among || among.has(ledger);
  const seen = findings.problems.filter(isSeen);
  const problems = seen
    .filter(({ code }, at) => seen[at - MOST_OF_A_CODE]?.code !== code)
    .map((problem) => ({ ...problem, message: hideSecrets(problem.message) }));
  return {
    ok: seen.length === 0,
    problems,
    omitted: seen.length - problems.length,
    checked: findings.outcomes.flatMap(({ name, claim, unchecked, problems }) =>
      unchecked ? [] : [{ check: name, claim, holds: !problems.some(isSeen) }],
    ),
    unchecked: [
      ...findings.outcomes.flatMap(({ name, unchecked }) =>
        unchecked ? [{ check: name, reason: hideSecrets(unchecked) }] : [],
      ),
      UNCOVERED,
    ],
    at: new Date(findings.at).toISOString(),
  };
}

function asFault(error: unknown): Outcome & { fault: Problem } {
  if (!(error instanceof EarmarkError)) throw error;
  const lasting = error instanceof LostHistory ? "log_history_lost" : "store_unusable";
  const code = isTransient(error) ? "store_unavailable" : lasting;
  const fault: Problem = { code, ledger: null, message: error.message };
  return { problems: [], unchecked: "a problem with a store stopped it", fault };
}

function once<T>(make: () => Promise<T>): () => Promise<T> {
  let made: Promise<T> | undefined;
  return () => (made ??= make());
}
