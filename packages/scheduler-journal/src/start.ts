import { type BookSettings, RULES_VERSION, type Settings } from "@earmark/core";
import { avro, MessageSet } from "@earmark/protocol";
import { EarmarkError } from "@earmark/runtime";

export { RULES_VERSION } from "@earmark/core";

/** Where the records of one of a Kafka partition's leaders begin. */
export interface EpochStart {
  readonly epoch: number;
  readonly first: number;
}

export interface InputTopic {
  readonly topic: string;
  /** The offset from which this scheduler reads. */
  readonly next: number;
  /** The latest leader epochs of what was folded, oldest first. */
  readonly epochs?: readonly EpochStart[];
}

/**
 * Opens every scheduler's turn: it fences the one before, and records what shapes decisions. It is
 * repeated within a turn when an input's leader epoch changes.
 */
export interface Start {
  readonly type: "Start";
  readonly rules: number;
  readonly settings: Settings;
  /** The identity of the cluster or embedded store that holds the topics. */
  readonly store: string;
  readonly withdrawals: InputTopic;
  readonly settlements: InputTopic;
}

/** Refuses later rules, under which even the recorded outputs may mean something else. */
export function settingsIn({ rules, settings }: Start): BookSettings {
  if (rules <= RULES_VERSION) return { ...settings, rules };
  const message = `the log was written under rules version ${rules}, by a later release; upgrade Earmark`;
  throw new EarmarkError("unsupported_format", message);
}

const { field, record } = avro;

const epochStart = record("EpochStart", "Where the records of a leader epoch begin.", [
  field("epoch", "int"),
  field("first", "long"),
]);

const inputTopic = record("InputTopic", "An input topic, and the offset to read next.", [
  field("topic", "string"),
  field("next", "long"),
  avro.later(2, "epochs", avro.list(epochStart)),
]);

const settings: avro.SchemaOf<Settings> = record(
  "Settings",
  "What shapes decisions besides the events.",
  [
    field("scheduler", "string"),
    field("afterRefusal", "string"),
    field("strictSettlements", "boolean"),
    field("idWindow", "long"),
    field("maxWaiting", "long"),
    field("maxParked", "long"),
    field("maxSettlementItems", "long"),
    field("payoutMinFeeRate", avro.decimal),
    field("payoutMaxPayloadBytes", "long"),
    avro.later(2, "failClosed", "boolean"),
    avro.later(2, "maxGapMs", "long"),
    avro.later(2, "maxSilenceMs", "long"),
    avro.later(2, "maxWaitMs", "long"),
    avro.later(2, "forgetIds", "boolean"),
    avro.later(3, "payoutDestinations", "string"),
  ],
);

export const avroStarts = new MessageSet<Start>({
  Start: record("Start", "A scheduler takes a partition over.", [
    field("rules", "int"),
    field("settings", settings),
    field("store", "string"),
    field("withdrawals", inputTopic),
    field("settlements", inputTopic),
  ]) satisfies avro.SchemaOf<Start>,
});
