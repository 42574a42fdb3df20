import { EarmarkError, isTransient } from "@earmark/runtime";
import type { Check, Outcome, Problem, Subject } from "./check.js";
import { doubt, history, retention, source } from "./log-checks.js";
import { rail } from "./rail-check.js";

export const CHECKS: readonly Check[] = [history, retention, source, rail, doubt];

/** What no check looks at. A check that joins takes its line out. */
const UNCOVERED = [
  {
    check: "services",
    reason: "whether they run and keep up is told by their /readyz and metrics",
  },
  { check: "entries", reason: "their hashes and replay are checked by earmark verify" },
];

export interface Status {
  /** No check found a problem. It says nothing of what is `unchecked`. */
  readonly ok: boolean;
  readonly problems: readonly Problem[];
  readonly checked: readonly { check: string; claim: string; holds: boolean }[];
  readonly unchecked: readonly { check: string; reason: string }[];
}

export async function judge(subject: Subject, checks = CHECKS): Promise<Status> {
  // Together, so that a silent store costs one deadline.
  const outcomes = await Promise.all(
    checks.map(async (check) => ({ ...check, ...(await outcomeOf(check, subject)) })),
  );
  const problems = outcomes.flatMap((outcome) => outcome.problems);
  const faults = outcomes.flatMap(({ fault }) => fault ?? []);
  // What stops several checks is told once, and by the check that looks for it if there is one.
  for (const fault of faults)
    if (!problems.some(({ message }) => message === fault.message)) problems.push(fault);
  return {
    ok: problems.length === 0,
    problems,
    checked: outcomes.flatMap(({ name, claim, unchecked, problems }) =>
      unchecked ? [] : [{ check: name, claim, holds: problems.length === 0 }],
    ),
    unchecked: [
      ...outcomes.flatMap(({ name, unchecked }) =>
        unchecked ? [{ check: name, reason: unchecked }] : [],
      ),
      ...UNCOVERED,
    ],
  };
}

async function outcomeOf(check: Check, subject: Subject): Promise<Outcome & { fault?: Problem }> {
  try {
    return await check.run(subject);
  } catch (error) {
    if (!(error instanceof EarmarkError)) throw error;
    const code = isTransient(error) ? "store_unavailable" : "store_unusable";
    const fault = { code, ledger: null, message: error.message };
    return { problems: [], unchecked: "a problem with a store stopped it", fault };
  }
}
