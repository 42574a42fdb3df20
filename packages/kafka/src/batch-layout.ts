// Kafka's record batch, format 2. Numbers are big-endian; varints are zigzag-encoded.
//
// batch  = header record*            (the records may be compressed, as one)
// record = length:varint attributes:i8 timeDelta:varint offsetDelta:varint key:bytes value:bytes
//          headerCount:varint (name:bytes value:bytes)*
// bytes  = length:varint byte*       (length -1 is null)

/** Where each field of the header starts. */
export const AT = {
  firstOffset: 0,
  length: 8,
  leaderEpoch: 12,
  magic: 16,
  crc: 17,
  attributes: 21,
  lastOffsetDelta: 23,
  firstTime: 27,
  lastTime: 35,
  producerId: 43,
  producerEpoch: 51,
  firstSequence: 53,
  count: 57,
  records: 61,
} as const;

export const MAGIC = 2;

export const ATTRIBUTES = {
  compression: 0b111,
  logAppendTime: 1 << 3,
  transactional: 1 << 4,
  control: 1 << 5,
} as const;
