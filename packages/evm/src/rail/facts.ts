import type { Hex } from "../options.js";

// The rail's record, as it is stored. Amounts are strings of digits.

export interface Order {
  readonly id: string;
  readonly wave: number;
  readonly destination: string;
  readonly amounts: readonly { readonly account: string; readonly amount: string }[];
  /** Why it cannot be paid on any chain. */
  readonly fault: string | null;
}

export interface PayoutName {
  readonly key: string;
  readonly id: string;
}

export interface Ending {
  /** `cancelled`: something else is final under its nonce. `unclear`: the chain does not show whether it was paid. */
  readonly outcome: "paid" | "failed" | "cancelled" | "unclear";
  readonly reason: string;
}

/** A final payment that has our seal, and that the record knew nothing of. */
export interface Lost {
  readonly nonce: number;
  readonly to: Hex;
  readonly value: string;
  readonly data: Hex;
  readonly tag: string;
  readonly ending: Ending;
}

export interface Closed {
  readonly type: "closed";
  readonly key: string;
  readonly payouts: readonly (Pick<Order, "id" | "amounts"> & Ending)[];
}

export type Fact =
  | { readonly type: "salted"; readonly salt: string }
  | {
      readonly type: "taken";
      readonly key: string;
      readonly ledger: string;
      readonly orders: readonly Order[];
    }
  | { readonly type: "barred"; readonly key: string }
  /** The first under its nonce, or a replacement. One with no payout only fills a gap. */
  | {
      readonly type: "signed";
      readonly nonce: number;
      readonly payout: PayoutName | null;
      readonly hash: Hex;
      readonly raw: Hex;
    }
  /** Every nonce up to this one is used for good, and no later one is in a block before `block`. */
  | { readonly type: "final"; readonly nonce: number; readonly block: number }
  /** Its transaction is final and paid nothing, or never can be. It waits for its turn again. */
  | ({ readonly type: "setback"; readonly payout: PayoutName } & Ending)
  /** `claims` is the nonce of a lost payment that was this payout. */
  | ({ readonly type: "ended"; readonly payout: PayoutName; readonly claims?: number } & Ending)
  | ({ readonly type: "lost" } & Lost)
  | Closed;
