import type { Expected } from "./workload.js";

export interface Findings {
  readonly lost: number;
  readonly decidedTwice: number;
  readonly gaps: number;
  readonly overdrafts: number;
  /** Verdicts that differ from the model's, or that answer nothing that was sent. */
  readonly wrong: number;
}

export const CLEAN: Findings = { lost: 0, decidedTwice: 0, gaps: 0, overdrafts: 0, wrong: 0 };

/**
 * Judges decisions, in their JSON form and in the order read. `sends` says how often each withdrawal
 * was sent: a sender that repeats itself is rightly told `AlreadyExecuted`, but only that often.
 */
export function audit(
  decisions,
  expected: ReadonlyMap<string, Expected>,
  sends: ReadonlyMap<string, number>,
): Findings {
  const findings = { ...CLEAN };
  const sequences = new Map();
  const approved = new Map();
  const answers = new Map();
  for (const { ledger, id, outcome, sequence, reserved, original } of decisions) {
    if (sequence !== (sequences.get(ledger) ?? 0) + 1) findings.gaps++;
    sequences.set(ledger, sequence);

    const first = answers.get(id);
    if (first) {
      const isRepeat = outcome === "AlreadyExecuted" && original?.sequence === first.sequence;
      if (++first.count > sends.get(id) || !isRepeat) findings.decidedTwice++;
    } else {
      answers.set(id, { sequence, count: 1 });
      if (outcome !== expected.get(id)?.outcome) findings.wrong++;
    }

    if (outcome !== "SufficientBalance") continue;
    for (const { account, amount } of reserved) {
      const total = (approved.get(`${ledger} ${account}`) ?? 0n) + BigInt(amount);
      approved.set(`${ledger} ${account}`, total);
      if (total > (expected.get(id)?.deposited[account] ?? 0n)) findings.overdrafts++;
    }
  }
  for (const id of expected.keys()) if (!answers.has(id)) findings.lost++;
  return findings;
}
