import type { AccountAmount, Payout } from "@earmark/core";

/** A withdrawal with a payout, whose money is reserved. */
export interface ApprovedPayout {
  readonly id: string;
  readonly reserved: readonly AccountAmount[];
  readonly payout: Payout;
}

/** Payouts without a sender share the empty name, which no sender has. */
export const senderOf = ({ payout }: ApprovedPayout): string => payout.sender ?? "";

const FIXED_BYTES = 256;
const AMOUNT_BYTES = 64;

/** Roughly what it takes to keep or to send. */
export function weightOf({ id, reserved, payout }: ApprovedPayout): number {
  let bytes = FIXED_BYTES + Buffer.byteLength(id + (payout.sender ?? "") + payout.destination);
  bytes += Buffer.byteLength(payout.payload);
  for (const { account } of reserved) bytes += AMOUNT_BYTES + Buffer.byteLength(account);
  for (const keys of Object.values(payout.footprint ?? {})) {
    if (Array.isArray(keys)) for (const key of keys) bytes += 4 + Buffer.byteLength(key);
  }
  return bytes;
}
