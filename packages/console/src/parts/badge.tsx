import type { DecisionView, Explanation } from "../shapes.js";
import { Icon, type IconName } from "./icon.js";

export type Status = Explanation["status"];
export type Tone = "good" | "bad" | "wait" | "plain";

export const STATUSES: Record<Status, { label: string; tone: Tone; icon: IconName }> = {
  approved: { label: "Approved", tone: "good", icon: "check" },
  refused: { label: "Refused", tone: "bad", icon: "cross" },
  already_executed: { label: "Already done", tone: "plain", icon: "repeat" },
  waiting: { label: "Waiting", tone: "wait", icon: "waiting" },
  rejected: { label: "Rejected", tone: "bad", icon: "rejections" },
};

const OF_OUTCOME = {
  SufficientBalance: "approved",
  InsufficientBalance: "refused",
  AlreadyExecuted: "already_executed",
} as const;

export const statusOf = (outcome: DecisionView["outcome"] | null): Status =>
  outcome ? OF_OUTCOME[outcome] : "waiting";

export function Badge({ status }: { status: Status }) {
  const { label, tone, icon } = STATUSES[status];
  return (
    <span class={`badge ${tone}`}>
      <Icon name={icon} />
      <span>{label}</span>
    </span>
  );
}
