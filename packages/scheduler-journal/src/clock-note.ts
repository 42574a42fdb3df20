import { avro, MessageSet } from "@earmark/protocol";

/** Ties the log's time to one machine's monotonic clock, for the next scheduler that runs there. */
export interface Witness {
  readonly boot: string;
  /** The log's time less the monotonic clock's. */
  readonly offset: number;
}

/** The input of a clock step at which a scheduler had something to say of its clocks. */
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

const { field, optional, record } = avro;

const witness = record("Witness", "The log's time less one boot's monotonic clock.", [
  field("boot", "string"),
  field("offset", "long"),
]);

export const avroClockNotes = new MessageSet<ClockNote>({
  ClockNote: record("ClockNote", "What a scheduler made of its clocks.", [
    field("byMs", "long"),
    optional("problem", "string"),
    field("restamped", "boolean"),
    optional("witness", witness),
  ]) satisfies avro.SchemaOf<ClockNote>,
});
