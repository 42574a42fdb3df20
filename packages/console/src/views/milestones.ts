import type { Explanation } from "../shapes.js";

export interface Milestone {
  readonly label: string;
  /** `underway`: it stands here now. `failed` and `doubtful` end the way, for good or for now. */
  readonly state: "done" | "underway" | "ahead" | "failed" | "doubtful";
  readonly at: string | null;
  readonly note: string | null;
}

/** Each milestone, and the dispatcher's stages that show it reached. */
const WAY: readonly (readonly [label: string, stages: readonly string[]])[] = [
  ["Approved", []],
  ["In the pool", ["backlog", "queued", "pending"]],
  ["Bundled", ["bundled", "committed", "ready", "requeued"]],
  ["Submitted", ["submitted"]],
  ["Guaranteed", ["guaranteed"]],
  ["Paid", ["paid"]],
  ["Settled", []],
];

const ENDINGS: Readonly<Record<string, string>> = {
  released: "Released",
  expired: "Expired",
  aborted: "Not paid",
};

/** How far an approved payout has come. Empty for anything else. */
export function milestonesOf({ decision, payout, reservation }: Explanation): Milestone[] {
  if (!decision?.payout || decision.outcome !== "SufficientBalance") return [];
  const timeOf = (...stages: readonly string[]): string | null =>
    payout.find(({ stage }) => stages.includes(stage))?.at ?? null;
  const state = reservation?.state ?? "unknown";
  const endedAt = reservation?.endedBy?.at ?? null;
  const times = [decision.decidedAt, ...WAY.slice(1).map(([, stages]) => timeOf(...stages))];
  const reached = times.findLastIndex((at) => at !== null);
  const attempts = payout.filter(({ stage }) => stage === "submitted").length;
  const way = WAY.map(
    ([label], index): Milestone => ({
      label,
      state: index <= reached ? "done" : "ahead",
      at: times[index] ?? null,
      note: label === "Submitted" && attempts > 1 ? `${attempts} attempts` : null,
    }),
  );
  const endWith = (label: string, how: Milestone["state"], at: string | null): Milestone[] => [
    ...way.slice(0, reached + 1),
    { label, state: how, at, note: null },
  ];

  const chargedAt = timeOf("charged");
  if (chargedAt) return endWith("Charged, not paid", "failed", chargedAt);
  const returnedAt = timeOf("returned");
  if (state === "settled") {
    const settled = endWith("Settled", "done", endedAt);
    const returned = { label: "Returned", state: "failed", at: returnedAt, note: null } as const;
    return returnedAt ? [...settled, returned] : settled;
  }
  const ending = ENDINGS[state];
  if (ending) return endWith(ending, "failed", endedAt);
  const last = payout.findLast(({ stage }) => stage !== "alarm");
  if (last?.stage === "unknown") return endWith("Outcome unknown", "doubtful", last.at);
  return way.map((each, index) => (index === reached ? { ...each, state: "underway" } : each));
}
