import type { DecisionView, Explanation } from "../shapes.js";
import { Icon, type IconName } from "./icon.js";

export type Status = Explanation["status"];
export type Tone = "good" | "bad" | "wait" | "plain";

export const STATUSES: Record<Status, { label: string; tone: Tone; icon: IconName }> = {
  approved: { label: "Approved", tone: "good", icon: "check" },
  refused: { label: "Refused", tone: "bad", icon: "cross" },
  already_executed: { label: "Already settled", tone: "plain", icon: "repeat" },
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

/** `first` is the first answer, if this one only repeats it. */
export function Badge({ status, first }: { status: Status; first?: Status | undefined }) {
  if (!first) return <Tag {...STATUSES[status]} />;
  // A repeat reserves nothing, so it is never green.
  const tone = first === "refused" ? "bad" : "plain";
  const label = first === "already_executed" ? "Settled before" : `${STATUSES[first].label} before`;
  return <Tag tone={tone} icon="repeat" label={label} />;
}

export function Tag({ label, tone, icon }: { label: string; tone: Tone; icon?: IconName }) {
  return (
    <span class={`badge ${tone}`}>
      {icon && <Icon name={icon} />}
      <span>{label}</span>
    </span>
  );
}
