import {
  type HoldRefusal,
  LIMIT_KINDS,
  type LimitReached,
  OUTCOMES,
  REASONS,
  type Shortfall,
} from "./facts.js";
import {
  amount,
  integer,
  list,
  oneOf,
  optional,
  type Packing,
  struct,
  text,
  uint,
} from "./structures/packing.js";

// What is kept with an id, after the content that a repeat must match: all of the first answer that
// the repeat itself cannot tell us. Snapshots store these bytes, so no form may change.

const plain = struct<Omit<Shortfall, "limit">>({
  account: text,
  requested: amount,
  available: integer,
  behind: optional(text),
});

const limit = struct<LimitReached>({
  kind: oneOf(LIMIT_KINDS),
  id: optional(text),
  size: integer,
  windowMs: optional(uint),
  left: integer,
  freeAt: optional(uint),
});

/** It opens with how many of those two parts follow. */
const shortfall: Packing<Shortfall | null> = {
  write(writer, value) {
    writer.uint(value ? (value.limit ? 2 : 1) : 0);
    if (value) plain.write(writer, value);
    if (value?.limit) limit.write(writer, value.limit);
  },
  read(reader) {
    const parts = reader.uint();
    if (parts < 2) return parts === 0 ? null : plain.read(reader);
    return { ...plain.read(reader), limit: limit.read(reader) };
  },
};

export const REMEMBERED_DECISION = struct({
  outcome: oneOf(OUTCOMES),
  reason: oneOf([null, ...REASONS]),
  sequence: uint,
  correlationId: optional(text),
  shortfall,
  /** What each `all` and each `atLeast` came to. */
  granted: list(struct({ account: text, amount: integer })),
});

export const REMEMBERED_AMENDMENT = struct({
  /** Null if it was made. */
  reason: optional(text as Packing<HoldRefusal>),
  shortfall,
});

/** As an amendment's state: the sequence of the hold that it was for follows. */
export const NAMES_ITS_HOLD = 1;

/** As a settlement id's state: it came with a version, and `REMEMBERED_VERSION` follows. */
export const CAME_WITH_VERSION = 1;

export const REMEMBERED_VERSION = struct({
  version: uint,
  /** How many resyncs the ledger had had. */
  resyncs: uint,
});

/** As a withdrawal id's state, beside the positions of `HOLD_STATES`: only news of it has come. */
export const FORETOLD = { released: 60, covered: 61, releasedBy: 62 } as const;

/** With `releasedBy`: the confined tokens that released the id, each for a withdrawal of its own. */
export const REMEMBERED_RELEASERS = list(text);

/** As the state of a settled payout: its amounts are what came back, and no longer the most that may. */
export const WAS_RETURNED = 1;

export const REMEMBERED_PAYMENT = list(struct({ account: text, amount: integer }));
