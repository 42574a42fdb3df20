import { EarmarkError } from "@earmark/runtime";
import { MAX_RECORD_BYTES, type OutgoingRecord, type TopicSpec } from "./port.js";

const MOST_PARTITIONS = 10_000;
const LONGEST_UTF8_PER_UNIT = 3;

/** Kafka's rules, applied by every adapter, so that what works embedded also works on a broker. */
export function checkSpecs(topics: readonly TopicSpec[], partitions: number): void {
  if (!Number.isInteger(partitions) || partitions < 1 || partitions > MOST_PARTITIONS) {
    throw new EarmarkError(
      "bad_configuration",
      `The number of partitions must be from 1 to ${MOST_PARTITIONS}, not ${partitions}.`,
    );
  }
  for (const { name } of topics) {
    if (!/^[\w.-]{1,249}$/.test(name) || name === "." || name === "..") {
      throw new EarmarkError(
        "bad_configuration",
        `${JSON.stringify(name)} cannot name a topic: use up to 249 of a-z, A-Z, 0-9, ".", "_" and "-".`,
      );
    }
  }
}

export function checkSizes(topic: string, records: readonly OutgoingRecord[]): void {
  for (const { key, value, headers } of records) {
    if (!headers && value.length + key.length * LONGEST_UTF8_PER_UNIT <= MAX_RECORD_BYTES) continue;
    let bytes = value.length + Buffer.byteLength(key);
    for (const [name, text] of Object.entries(headers ?? {})) {
      bytes += Buffer.byteLength(name) + Buffer.byteLength(text);
    }
    if (bytes > MAX_RECORD_BYTES) {
      throw new EarmarkError(
        "too_large",
        `A record for ${topic} has ${bytes} bytes; the limit is ${MAX_RECORD_BYTES}. Nothing was published.`,
      );
    }
  }
}

export function noSuchPartition(topic: string, partition: number): EarmarkError {
  return new EarmarkError(
    "bad_configuration",
    `Topic ${topic} does not exist, or has no partition ${partition}.`,
  );
}

export function outOfRange(topic: string, partition: number, offset: number): EarmarkError {
  return new EarmarkError(
    "offset_out_of_range",
    `Offset ${offset} is not on partition ${partition} of ${topic}: its records were deleted, or the topic was replaced.`,
  );
}

export function truncated(topic: string, partition: number, next: number): EarmarkError {
  return new EarmarkError(
    "offset_out_of_range",
    `Partition ${partition} of ${topic} no longer holds what was read up to offset ${next - 1}: it lost records, as in an unclean leader election, or the topic was replaced.`,
  );
}

/** The store's access rules refuse a call. */
export class Forbidden extends EarmarkError {
  constructor(message: string) {
    super("bad_configuration", message);
  }
}

export function alreadyClosed(): EarmarkError {
  return new EarmarkError("unavailable", "The topics were closed.");
}

export function spentWriter(): EarmarkError {
  return new EarmarkError("fenced", "This writer has failed or was closed; open another.");
}

/** The one partition count of a group's topics. */
export function commonCount(topics: readonly string[], counts: readonly number[]): number {
  const [count = 0] = counts;
  if (count > 0 && counts.every((other) => other === count)) return count;
  const found = topics.map((topic, index) => `${topic} has ${counts[index]}`).join(", ");
  throw new EarmarkError(
    "bad_configuration",
    `A group's topics must exist and have the same number of partitions, but ${found}.`,
  );
}
