import type { Type } from "avsc";

const EMPTY = 0xc15d213aa4d7a795n;
const TABLE = Array.from({ length: 256 }, (_, byte) => {
  let crc = BigInt(byte);
  for (let bit = 0; bit < 8; bit++) crc = (crc >> 1n) ^ (crc & 1n ? EMPTY : 0n);
  return crc;
});

/** The ten bytes that open a single-object record: `C3 01`, then the schema's CRC-64-AVRO. */
export function singleObjectHeader(type: Type): Buffer {
  let crc = EMPTY;
  // Without options, avsc spells a schema in Avro's Parsing Canonical Form.
  for (const byte of Buffer.from(JSON.stringify(type.schema())))
    crc = (crc >> 8n) ^ (TABLE[Number(crc & 255n) ^ byte] ?? 0n);
  const header = Buffer.from([0xc3, 0x01, 0, 0, 0, 0, 0, 0, 0, 0]);
  header.writeBigUInt64LE(crc, 2);
  return header;
}
