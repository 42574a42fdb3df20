import { createHash } from "node:crypto";
import { avroPayoutFacts, avroPayoutInputs, PAYOUT_STEP_SCHEMA } from "@earmark/dispatcher-journal";
import {
  atVersion,
  avro,
  avroEvents,
  avroOutputs,
  parseSchema,
  Sink,
  versionsOf,
} from "@earmark/protocol";
import {
  avroApprovals,
  avroNotes,
  avroSenders,
  avroStarts,
  STEP_SCHEMA,
} from "@earmark/scheduler-journal";

export const ARCHIVE_FORMAT = 1;
/** That of an archive which also has the operators' journal. */
export const WITH_OPERATORS = 3;
/** In the container's header too, where it can be read whatever becomes of the schema. */
export const FORMAT_KEY = "earmark.format";

export interface ArchiveStart {
  readonly format: number;
  readonly logName: string;
  readonly partitions: number;
  readonly lengths: readonly number[];
  readonly schemas: readonly string[];
}

/** Exactly one of the three is set. */
export interface ArchiveRecord {
  readonly start: ArchiveStart | null;
  readonly entry: { kind: string; partition: number; revision: number; bytes: Buffer } | null;
  readonly end: { head: string; startHash: string } | null;
}

// Without docs or defaults: nothing in the header can then change and leave the schema the same.
const part = (name: string, fields: Record<string, unknown>): object => ({
  type: "record",
  name: `${avro.NAMESPACE}.${name}`,
  fields: Object.entries(fields).map(([name, type]) => ({ name, type })),
});

export const ARCHIVE_SCHEMA = part("ArchiveRecord", {
  start: [
    "null",
    part("ArchiveStart", {
      format: "int",
      logName: "string",
      partitions: "int",
      lengths: avro.list("long"),
      schemas: avro.list("string"),
    }),
  ],
  entry: [
    "null",
    part("ArchiveEntry", { kind: "string", partition: "int", revision: "long", bytes: "bytes" }),
  ],
  end: ["null", part("ArchiveEnd", { head: "string", startHash: "string" })],
});

export const recordType = parseSchema(ARCHIVE_SCHEMA);

export function encodeRecord(record: Partial<ArchiveRecord>): Buffer {
  const sink = new Sink();
  recordType._write(sink, { start: null, entry: null, end: null, ...record });
  return sink.take();
}

export function hashOfStart(start: ArchiveStart): string {
  return createHash("sha256").update(encodeRecord({ start })).digest("hex");
}

/** Every schema that an entry's payload can be written with, in each of its versions, as .avsc text. */
export function payloadSchemas(): string[] {
  const sets = [
    avroStarts,
    avroNotes,
    avroSenders,
    avroApprovals,
    avroEvents,
    avroOutputs,
    avroPayoutInputs,
    avroPayoutFacts,
  ];
  const schemas = [
    STEP_SCHEMA,
    PAYOUT_STEP_SCHEMA,
    ...sets.flatMap((set) => Object.values(set.schemas)),
  ];
  return schemas.flatMap((schema) =>
    versionsOf(schema).map((version) => JSON.stringify(avro.toAvsc(atVersion(schema, version)))),
  );
}
