import { quote } from "@earmark/protocol";
import type { OutputTopic } from "@earmark/topics";
import { badField } from "../errors.js";

// A position is the topic's initial, the format's version, and the next offset of each partition
// that has been read: d1.0-12.3-40. Users store it, and treat it as opaque.

export function formatPosition(topic: OutputTopic, offsets: ReadonlyMap<number, number>): string {
  let position = `${topic[0]}1`;
  for (const [partition, offset] of offsets) position += `.${partition}-${offset}`;
  return position;
}

export function parsePosition(
  topic: OutputTopic,
  position: string,
  partitions: number,
): Map<number, number> {
  const [tag, ...pairs] = String(position).split(".");
  const offsets = new Map<number, number>();
  for (const pair of pairs) {
    const [, partition, offset] = /^(\d{1,5})-(\d{1,15})$/.exec(pair) ?? [];
    if (Number(partition) < partitions) offsets.set(Number(partition), Number(offset));
  }
  if (tag === `${topic[0]}1` && offsets.size === pairs.length) return offsets;
  const problem = `${quote(position)} is not "start", "now" or a position on this ${topic} topic`;
  badField("from", problem);
}
