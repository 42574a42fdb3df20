import { type HoldRefusal, OUTCOMES, REASONS, type Shortfall } from "./facts.js";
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

const shortfall = optional(
  struct<Shortfall>({
    account: text,
    requested: amount,
    available: integer,
    behind: optional(text),
  }),
);

export const REMEMBERED_DECISION = struct({
  outcome: oneOf(OUTCOMES),
  reason: oneOf([null, ...REASONS]),
  sequence: uint,
  correlationId: optional(text),
  shortfall,
  /** What each `all` came to. */
  entire: list(struct({ account: text, amount: integer })),
});

export const REMEMBERED_AMENDMENT = struct({
  /** Null if it was made. */
  reason: optional(text as Packing<HoldRefusal>),
  shortfall,
});
