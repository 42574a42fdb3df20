import { type LedgerEvent, needsSettlementRight } from "@earmark/core";
import { decodeEvent, InvalidEvent, type RejectionCode, senderOf } from "@earmark/protocol";
import type { Bookkeeper, Folded, InputOrigin } from "@earmark/scheduler-journal";
import { partitionFor, type TopicRecord } from "@earmark/topic-store";
import type { Layout } from "@earmark/topics";

const NO_BYTES = Buffer.alloc(0);

/** Folds a topic's record, or rejects it with its cause. No record can stop a partition. */
export function intake(
  keeper: Bookkeeper,
  layout: Layout,
  origin: InputOrigin,
  record: TopicRecord,
): Folded {
  const bytes = record.value ?? NO_BYTES;
  let event: LedgerEvent;
  try {
    event = decodeEvent(bytes);
  } catch (error) {
    if (!(error instanceof InvalidEvent)) throw error;
    return keeper.invalid(origin, record, senderOf(bytes), error.code, error.message, bytes);
  }
  const fault = misdelivery(layout, keeper.partition, origin, event);
  if (!fault) return keeper.event(origin, record, event, bytes);
  return keeper.invalid(
    origin,
    record,
    { ...senderOf(bytes), ledger: event.ledger },
    ...fault,
    bytes,
  );
}

function misdelivery(
  { names, partitions }: Layout,
  partition: number,
  origin: InputOrigin,
  event: LedgerEvent,
): [RejectionCode, string] | null {
  if (origin === "withdrawals" && needsSettlementRight(event)) {
    const what = event.type === "settlement" ? "a settlement" : `a payout's ${event.type}`;
    return [
      "wrong_topic",
      `${what} is not taken from ${names.withdrawals}; publish it to ${names.settlements}`,
    ];
  }
  const home = partitionFor(event.ledger, partitions);
  if (home === partition) return null;
  // Forwarding would fold it out of the order in which it was acknowledged.
  return [
    "wrong_partition",
    `the ledger ${JSON.stringify(event.ledger)} lives on partition ${home}, not ${partition}; give the record the ledger's name as its key, and use Java's partitioner (in librdkafka and kcat, partitioner=murmur2_random)`,
  ];
}
