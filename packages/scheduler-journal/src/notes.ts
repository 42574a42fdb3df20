import { type RetiredId, WINDOWS } from "@earmark/core";
import { avro, MessageSet } from "@earmark/protocol";

// The inputs of clock steps: what a scheduler found out for itself, so that replay need not.

/** Ties the log's time to one machine's monotonic clock, for the next scheduler that runs there. */
export interface Witness {
  readonly boot: string;
  /** The log's time less the monotonic clock's. */
  readonly offset: number;
}

/** What a scheduler made of its clocks. */
export interface ClockNote {
  readonly type: "ClockNote";
  /** The log's time moves by this, and every deadline with it. */
  readonly byMs: number;
  /** Raises an alarm. */
  readonly problem: string | null;
  /** The last records were folded at other times than they were stamped with. */
  readonly restamped: boolean;
  readonly witness: Witness | null;
}

/** Ids that had left their windows, and that the next step needs. */
export interface Recall {
  readonly type: "Recall";
  readonly ids: readonly RetiredId[];
}

const { field, optional, record } = avro;

const witness = record("Witness", "The log's time less one boot's monotonic clock.", [
  field("boot", "string"),
  field("offset", "long"),
]);

const retiredId: avro.SchemaOf<RetiredId> = record("RetiredId", "What was remembered of an id.", [
  field("window", avro.enumeration("Window", WINDOWS)),
  field("bytes", "bytes"),
  field("state", "int"),
  field("time", avro.timestamp),
  optional("createdAt", avro.timestamp),
]);

export const avroNotes = new MessageSet<ClockNote | Recall>({
  Recall: record("Recall", "Ids from the index that the next step needs.", [
    field("ids", avro.list(retiredId)),
  ]) satisfies avro.SchemaOf<Recall>,
  ClockNote: record("ClockNote", "What a scheduler made of its clocks.", [
    field("byMs", "long"),
    optional("problem", "string"),
    field("restamped", "boolean"),
    optional("witness", witness),
  ]) satisfies avro.SchemaOf<ClockNote>,
});
