import { createHash } from "node:crypto";
import { MAX_ENTRY_BYTES } from "@earmark/log-store";
import { EarmarkError } from "@earmark/runtime";

/*
 *  0  "EM"
 *  2  format      u8
 *  3  last        u8    1 on the entry that completes its commit
 *  4  part        u32   from 0 within the commit
 *  8  revision    u64
 * 16  previous    32    the hash of the entry before
 * 48  hash        32    SHA-256 of bytes 0 to 47 and the payload
 * 80  payload
 */
export const JOURNAL_FORMAT = 1;
const MAGIC = 0x454d;
const PREVIOUS_AT = 16;
const HASH_AT = 48;
const PAYLOAD_AT = 80;
export const MAX_PAYLOAD_BYTES = MAX_ENTRY_BYTES - PAYLOAD_AT;

/** A place in a chain: how many entries lie before it, and the hash of the last of them. */
export interface Head {
  readonly revision: number;
  readonly hash: string;
}

export interface Entry {
  readonly before: Head;
  readonly after: Head;
  readonly part: number;
  readonly isLast: boolean;
  readonly payload: Buffer;
}

/** Stored history is not what was written, and this is the first place that shows it. */
export class BadEntry extends EarmarkError {
  constructor(
    readonly journal: string,
    readonly revision: number,
    readonly problem: string,
  ) {
    super("corrupt", `entry ${revision} of ${journal} is bad: ${problem}`);
  }
}

function hashOf(bytes: Buffer): string {
  return createHash("sha256")
    .update(bytes.subarray(0, HASH_AT))
    .update(bytes.subarray(PAYLOAD_AT))
    .digest("hex");
}

/** The entries of one commit, each with the head that it leads to. */
export function* sealCommit(
  head: Head,
  payload: Buffer,
): Generator<{ bytes: Buffer; after: Head }> {
  const parts = Math.max(1, Math.ceil(payload.length / MAX_PAYLOAD_BYTES));
  let after = head;
  for (let part = 0; part < parts; part++) {
    const piece = payload.subarray(part * MAX_PAYLOAD_BYTES, (part + 1) * MAX_PAYLOAD_BYTES);
    const bytes = Buffer.allocUnsafe(PAYLOAD_AT + piece.length);
    bytes.writeUInt16BE(MAGIC, 0);
    bytes.writeUInt8(JOURNAL_FORMAT, 2);
    bytes.writeUInt8(part === parts - 1 ? 1 : 0, 3);
    bytes.writeUInt32BE(part, 4);
    bytes.writeBigUInt64BE(BigInt(after.revision), 8);
    bytes.write(after.hash, PREVIOUS_AT, "hex");
    piece.copy(bytes, PAYLOAD_AT);
    after = { revision: after.revision + 1, hash: hashOf(bytes) };
    bytes.write(after.hash, HASH_AT, "hex");
    yield { bytes, after };
  }
}

/** The hash that an entry claims for itself, unchecked. */
export function claimedHash(bytes: Buffer): string {
  return bytes.toString("hex", HASH_AT, PAYLOAD_AT);
}

/** Checks the entry found at `revision` against its own hash. Its link is the chain's to check. */
export function openEntry(journal: string, revision: number, bytes: Buffer): Entry {
  const bad = (problem: string): never => {
    throw new BadEntry(journal, revision, problem);
  };
  if (bytes.length < PAYLOAD_AT || bytes.readUInt16BE(0) !== MAGIC)
    bad("it is not an Earmark entry");
  // Every format keeps the hash where it is, so damage is never mistaken for a later format.
  const hash = claimedHash(bytes);
  if (hash !== hashOf(bytes)) bad("its content does not match its hash");
  if (bytes[2] !== JOURNAL_FORMAT) {
    const message = `entry ${revision} of ${journal} has format ${bytes[2]}, from a later release; upgrade Earmark`;
    throw new EarmarkError("unsupported_format", message);
  }
  const written = bytes.readBigUInt64BE(8);
  if (written !== BigInt(revision))
    bad(`it was written as entry ${written}: entries were removed or reordered`);
  return {
    before: { revision, hash: bytes.toString("hex", PREVIOUS_AT, HASH_AT) },
    after: { revision: revision + 1, hash },
    part: bytes.readUInt32BE(4),
    isLast: bytes[3] === 1,
    payload: bytes.subarray(PAYLOAD_AT),
  };
}
