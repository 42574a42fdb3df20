// The messages that kafkajs lacks, or has only in versions from before leader epochs.

import type { Api, Fetched, Request, Response } from "./messages.js";

export interface Encoder {
  writeString(value: string | null): Encoder;
  writeInt8(value: number): Encoder;
  writeInt16(value: number): Encoder;
  writeInt32(value: number): Encoder;
  writeInt64(value: number): Encoder;
  writeBytes(value: Buffer): Encoder;
}

export interface Decoder {
  readString(): string;
  readInt8(): number;
  readInt16(): number;
  readInt32(): number;
  readInt64(): { toString(): string };
  readBytes(): Buffer | null;
  readArray<T>(read: () => T): T[];
}

export interface Codec<Name extends Api> {
  /** We speak the highest of these that the broker does. They share one layout. */
  readonly versions: readonly [lowest: number, highest: number];
  encode(to: Encoder, request: Request<Name>): Encoder;
  /** Absent where kafkajs's own serves. It starts after the throttle time, which comes first. */
  decode?(from: Decoder): Response<Name>;
}

const CONSUMER = -1;
const ALL_REPLICAS = -1;
const NO_SESSION = { id: 0, epoch: -1 };
const NOTHING: Omit<Fetched, "errorCode"> = { stable: -1, aborted: [], batches: Buffer.alloc(0) };

const readLong = (from: Decoder): number => Number(from.readInt64().toString());
const readInts = (from: Decoder): number[] => from.readArray(() => from.readInt32());

/** A list of one topic, with a list of one partition, whose other fields follow. */
function writePartition(to: Encoder, { topic, partition }: { topic: string; partition: number }) {
  return to.writeInt32(1).writeString(topic).writeInt32(1).writeInt32(partition);
}

/** Moves to the first field of an answer's only partition, and says whether it has one. */
function findPartition(from: Decoder): boolean {
  if (from.readInt32() === 0) return false;
  from.readString(); // topic
  return from.readInt32() > 0;
}

function enterPartition(from: Decoder): void {
  if (!findPartition(from)) throw new Error("it names no partition");
}

export const CODECS: { [Name in Api]?: Codec<Name> } = {
  Metadata: {
    versions: [7, 7],
    encode(to, { topics }) {
      to.writeInt32(topics.length);
      for (const topic of topics) to.writeString(topic);
      return to.writeInt8(0); // creates no topic
    },
    decode: (from) => ({
      brokers: from.readArray(() => {
        const broker = { id: from.readInt32(), host: from.readString(), port: from.readInt32() };
        from.readString(); // rack
        return broker;
      }),
      clusterId: from.readString(),
      controllerId: from.readInt32(),
      topics: from.readArray(() => {
        const [errorCode, name] = [from.readInt16(), from.readString()];
        from.readInt8(); // is internal
        const partitions = from.readArray(() => {
          from.readInt16(); // an error, such as that it has no leader
          const [partition, leader, epoch] = [from.readInt32(), from.readInt32(), from.readInt32()];
          const [replicas, inSync] = [readInts(from), readInts(from)];
          readInts(from); // offline replicas
          return { partition, leader, epoch, replicas, inSync };
        });
        return { errorCode, name, partitions };
      }),
    }),
  },

  ListOffsets: {
    versions: [4, 5],
    encode: (to, request) =>
      writePartition(to.writeInt32(CONSUMER).writeInt8(request.isolationLevel), request)
        .writeInt32(request.leaderEpoch)
        .writeInt64(request.timestamp),
    decode(from) {
      enterPartition(from);
      from.readInt32(); // partition
      const errorCode = from.readInt16();
      readLong(from); // timestamp
      return { errorCode, offset: readLong(from) };
    },
  },

  OffsetForLeaderEpoch: {
    versions: [3, 3],
    encode: (to, request) =>
      writePartition(to.writeInt32(CONSUMER), request)
        .writeInt32(request.leaderEpoch)
        .writeInt32(request.epoch),
    decode(from) {
      enterPartition(from);
      const errorCode = from.readInt16();
      from.readInt32(); // partition
      return { errorCode, epoch: from.readInt32(), end: readLong(from) };
    },
  },

  Fetch: {
    versions: [11, 11],
    encode(to, request) {
      to.writeInt32(CONSUMER).writeInt32(request.waitMs);
      to.writeInt32(1).writeInt32(request.mostBytes).writeInt8(request.isolationLevel);
      to.writeInt32(NO_SESSION.id).writeInt32(NO_SESSION.epoch);
      writePartition(to, request).writeInt32(request.leaderEpoch).writeInt64(request.offset);
      to.writeInt64(-1); // first offset, which only replicas tell
      to.writeInt32(request.mostBytes);
      return to.writeInt32(0).writeString(""); // no topics to forget, and no rack
    },
    decode(from) {
      const requestErrorCode = from.readInt16();
      from.readInt32(); // session
      // A client over its quota is answered with no topics at all.
      if (!findPartition(from)) return { ...NOTHING, errorCode: requestErrorCode };
      from.readInt32(); // partition
      const errorCode = from.readInt16();
      readLong(from); // high watermark
      const stable = readLong(from);
      readLong(from); // first offset
      const aborted = from.readArray(() => ({
        producerId: BigInt(from.readInt64().toString()),
        firstOffset: readLong(from),
      }));
      from.readInt32(); // preferred replica
      return { errorCode, stable, aborted, batches: from.readBytes() ?? NOTHING.batches };
    },
  },

  Produce: {
    versions: [3, 7],
    encode(to, request) {
      to.writeString(request.transactionalId).writeInt16(ALL_REPLICAS).writeInt32(request.timeout);
      return writePartition(to, request).writeBytes(request.batch);
    },
  },
};
