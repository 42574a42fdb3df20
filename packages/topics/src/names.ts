import type { Output } from "@earmark/protocol";
import { EarmarkError } from "@earmark/runtime";

export const DEFAULT_TOPIC_PREFIX = "earmark";

export interface TopicNames {
  readonly prefix: string;
  /** May be the same topic as `settlements`. */
  readonly withdrawals: string;
  readonly settlements: string;
  readonly decisions: string;
  readonly activity: string;
  readonly rejected: string;
  /** Where the projector keeps its place, in the same transaction as what it publishes. */
  readonly checkpoints: string;
}

export type OutputTopic = "decisions" | "activity" | "rejected";
export const OUTPUT_TOPICS: readonly OutputTopic[] = ["decisions", "activity", "rejected"];

export interface TopicNameOptions {
  readonly topicPrefix?: string | undefined;
  readonly withdrawalsTopic?: string | undefined;
  readonly settlementsTopic?: string | undefined;
}

export function topicNames(options: TopicNameOptions = {}): TopicNames {
  const prefix = options.topicPrefix ?? DEFAULT_TOPIC_PREFIX;
  const names: TopicNames = {
    prefix,
    withdrawals: options.withdrawalsTopic ?? `${prefix}.withdrawals`,
    settlements: options.settlementsTopic ?? `${prefix}.settlements`,
    decisions: `${prefix}.decisions`,
    activity: `${prefix}.activity`,
    rejected: `${prefix}.rejected`,
    checkpoints: `${prefix}.checkpoints`,
  };
  for (const name of Object.values(names)) {
    if (/^[\w.-]{1,249}$/.test(name)) continue;
    const message = `${JSON.stringify(name)} cannot be in a topic's name: use up to 249 letters, digits, dots, hyphens and underscores`;
    throw new EarmarkError("bad_configuration", message);
  }
  const written = [names.decisions, names.activity, names.rejected, names.checkpoints];
  const loop = inputTopics(names).find((name) => written.includes(name));
  if (loop)
    throw new EarmarkError(
      "bad_configuration",
      `${loop} cannot be both an input and an output topic`,
    );
  return names;
}

export function inputTopics(names: TopicNames): string[] {
  return [...new Set([names.withdrawals, names.settlements])];
}

export function topicOfOutput(type: Output["type"]): OutputTopic {
  if (type === "Decision") return "decisions";
  return type === "Rejection" ? "rejected" : "activity";
}
