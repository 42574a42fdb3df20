import type { AccountAmount } from "./events.js";
import { REMEMBERED_PAYMENT, WAS_RETURNED } from "./remembered.js";
import type { Ledger, State } from "./state.js";
import { ByteWriter } from "./structures/bytes.js";

// What is kept of a settled payout. It is one record, so its return cannot be forgotten before it is.

export interface Payment {
  readonly isReturned: boolean;
  /** What came back; until then, the most that may. */
  readonly amounts: readonly AccountAmount[];
}

/** Every other key among the digests starts with a digit. */
export const paymentKey = (id: string): string => `p${id}`;

export function findPayment({ digests }: State, ledger: Ledger, id: string): Payment | null {
  const ordinal = digests.find(ledger.number, paymentKey(id));
  if (ordinal < 0) return null;
  const isReturned = digests.state(ordinal) === WAS_RETURNED;
  return { isReturned, amounts: REMEMBERED_PAYMENT.read(digests.body(ordinal)) };
}

export function rememberPayment(state: State, ledger: Ledger, id: string, payment: Payment): void {
  const { digests } = state;
  const earlier = digests.find(ledger.number, paymentKey(id));
  if (earlier >= 0) digests.remove(earlier);
  const body = new ByteWriter();
  REMEMBERED_PAYMENT.write(body, payment.amounts);
  const kept = payment.isReturned ? WAS_RETURNED : 0;
  digests.add(ledger.number, paymentKey(id), body, kept, state.time, null);
}
