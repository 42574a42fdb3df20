import { encodeBatch } from "../src/batch-encoder.js";
import { AT } from "../src/batch-layout.js";
import { crc32c } from "../src/crc32c.js";

/** A batch as a producer without idempotence sends it, and its records apart. */
export function plainBatch(values) {
  const origin = { producerId: "-1", producerEpoch: -1, firstSequence: -1, transactional: false };
  const records = values.map((value) => ({ key: "main", value }));
  const { bytes } = encodeBatch(records, 0, Infinity, { ...origin, time: Date.now() });
  return { batch: bytes, body: bytes.subarray(AT.records) };
}

/** The batch with these changes, under a sound length and checksum. */
export function sealed(batch, { body = batch.subarray(AT.records), codec = 0, offset = 0 }) {
  const bytes = Buffer.concat([batch.subarray(0, AT.records), body]);
  bytes.writeBigInt64BE(BigInt(offset), AT.firstOffset);
  bytes.writeInt32BE(bytes.length - AT.leaderEpoch, AT.length);
  bytes.writeInt16BE(codec, AT.attributes);
  bytes.writeUInt32BE(crc32c(bytes.subarray(AT.attributes)), AT.crc);
  return bytes;
}
