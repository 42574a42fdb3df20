import {
  type LedgerEvent,
  needsSettlementRight,
  type RetiredId,
  type Unreadable,
} from "@earmark/core";
import type { IdIndex } from "@earmark/id-index";
import {
  decodeEvent,
  encodeEvent,
  InvalidEvent,
  type RejectionCode,
  type Sender,
  senderOf,
  settlementIn,
  TRACE_HEADER,
  traced,
  traceparentIn,
} from "@earmark/protocol";
import { isTransient, type Logger, messageOf } from "@earmark/runtime";
import type { Arrival, Bookkeeper, Folded, InputOrigin } from "@earmark/scheduler-journal";
import { type OutgoingRecord, partitionFor, type TopicRecord } from "@earmark/topic-store";
import { DOUBT_HEADER, type Layout, principalIn } from "@earmark/topics";
import type { Unframer } from "./framing/unframer.js";

const NO_BYTES = Buffer.alloc(0);

/** Marks one scheduler's word to another that it rejected a settlement of the other's. Says where. */
const MISROUTED_HEADER = "earmark-misrouted";

type Fault = readonly [code: RejectionCode, message: string];

/** Folds a topic's records, or rejects them with their cause. No record can stop a partition. */
export class Intake {
  private readonly notices = new Map<number, OutgoingRecord[]>();

  constructor(
    private readonly keeper: Bookkeeper,
    private readonly ids: IdIndex | null,
    private readonly unframer: Unframer,
    private readonly layout: Layout,
    private readonly logger: Logger,
    private readonly add: (folded: Folded) => void,
  ) {}

  /** Gives a promise if the record must wait for the index of ids. Nothing else may be folded meanwhile. */
  fold(origin: InputOrigin, read: TopicRecord): Promise<void> | void {
    const value = read.value ?? NO_BYTES;
    // From here on a framed record is in our own form, so that no reader of the log needs a registry.
    let bytes = value;
    let record: TopicRecord & Arrival = read;
    let event: LedgerEvent;
    try {
      const sentBy = principalIn(read.headers);
      if (sentBy) record = { ...read, sentBy };
      bytes = this.unframer.unframe(origin, value);
      event = decodeEvent(bytes, value.length);
    } catch (error) {
      if (!(error instanceof InvalidEvent)) throw error;
      const fault = faultOf(record) ?? [error.code, error.message];
      const isUnread = error.code === "malformed" || error.code === "too_large";
      return this.reject(origin, record, isUnread ? value : bytes, senderOf(bytes), fault);
    }
    const fault = this.misdelivery(origin, event);
    if (fault)
      return this.reject(
        origin,
        record,
        bytes,
        { ...senderOf(bytes), ledger: event.ledger },
        fault,
      );
    const trace = traceparentIn(read.headers?.[TRACE_HEADER]);
    if (trace && (event.type === "withdrawal" || event.type === "batch")) {
      // The log keeps no headers, so it goes into the event.
      event = traced(event, trace);
      bytes = encodeEvent(event, "avro");
    }
    const { keeper } = this;
    const retired = this.ids?.lookUp(keeper.book.retired, event);
    if (!retired) return this.add(keeper.event(origin, record, event, bytes));
    const foldAfter = (ids: readonly RetiredId[]): void => {
      if (ids.length > 0) this.add(keeper.recall(ids));
      this.add(keeper.event(origin, record, event, bytes));
    };
    return Array.isArray(retired) ? foldAfter(retired) : retired.then(foldAfter);
  }

  /** Before the rejections are durable, so that a crash sends a notice twice and never loses one. */
  async sendNotices(): Promise<void> {
    const { topics, names } = this.layout;
    for (const [home, notices] of this.notices) {
      await topics.publish(names.settlements, home, notices).catch((error: unknown) => {
        if (isTransient(error)) throw error;
        const fields = { ledger: notices[0]?.key, cause: messageOf(error) };
        this.logger.error(
          fields,
          "cannot put a ledger in doubt, though its settlement was rejected",
        );
      });
    }
    this.notices.clear();
  }

  private reject(
    origin: InputOrigin,
    record: TopicRecord,
    bytes: Buffer,
    sender: Sender,
    fault: Fault,
  ): void {
    const settlement = origin === "settlements" ? settlementIn(bytes, record.key) : null;
    const doubted = settlement && this.passOn(settlement, record) ? null : settlement;
    this.add(this.keeper.invalid(origin, record, sender, ...fault, bytes, doubted));
  }

  /** Leaves a notice for the partition that the settlement's ledger lives on, if that is another. */
  private passOn({ ledger, ...name }: Unreadable, { offset }: TopicRecord): boolean {
    if (ledger === null) return false;
    const home = partitionFor(ledger, this.layout.partitions);
    if (home === this.keeper.partition) return false;
    const notices = this.notices.get(home) ?? [];
    this.notices.set(home, notices);
    notices.push({
      key: ledger,
      value: Buffer.from(JSON.stringify({ type: "misrouted", ledger, ...name })),
      headers: { [MISROUTED_HEADER]: `offset ${offset} of partition ${this.keeper.partition}` },
    });
    return true;
  }

  private misdelivery(origin: InputOrigin, event: LedgerEvent): Fault | null {
    const { names, partitions } = this.layout;
    const { partition } = this.keeper;
    if (origin === "withdrawals" && needsSettlementRight(event)) {
      const what = "payout" in event ? `a payout's ${event.type}` : `a ${event.type}`;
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
}

/** Of a record that only stands for others. */
function faultOf({ unreadable, offset, headers }: TopicRecord): Fault | null {
  if (unreadable) {
    const { first, cause } = unreadable;
    return ["malformed", `the batch at offsets ${first} to ${offset} cannot be read: ${cause}`];
  }
  const why = headers?.[DOUBT_HEADER];
  if (why !== undefined) return ["feed_broken", why.slice(0, 1000).toWellFormed()];
  const place = headers?.[MISROUTED_HEADER]?.slice(0, 100);
  if (place === undefined) return null;
  return [
    "wrong_partition",
    `a settlement of this ledger was rejected at ${place}, where it does not belong`,
  ];
}
