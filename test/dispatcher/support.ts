import { withdrawal } from "../support/events.js";

/** A withdrawal with a payout, from a sender of its own unless one is given. */
export const payout = (id, byAccount, fields = {}, more = {}) =>
  withdrawal(id, null, byAccount, {
    payout: {
      destination: "there",
      sender: id,
      feeRate: "1000000000",
      gasLimit: 21_000,
      ...fields,
    },
    ...more,
  });

/** As a bank's: no sender, and no gas. */
export const transfer = (id, byAccount, destination = "there", more = {}) =>
  withdrawal(id, null, byAccount, { payout: { destination }, ...more });

export const totalOf = (payments) =>
  payments.flatMap(({ debits }) => debits).reduce((sum, { amount }) => sum + amount, 0n);
