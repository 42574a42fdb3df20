import { sumByAccount } from "./accounts.js";
import { applyChanges } from "./apply-settlement.js";
import type { AccountAmount, Return } from "./events.js";
import type { HoldState, PayoutReturned } from "./facts.js";
import { findPayment, rememberPayment } from "./payments.js";
import { reject } from "./rejections.js";
import { standingOf } from "./reservations.js";
import type { State } from "./state.js";
import { retryWaiting } from "./waiting.js";

/** Credits what came back of a settled payout: once, and never more than it can have cost. */
export function takeReturn(state: State, event: Return): void {
  const { id, note, correlationId } = event;
  const ledger = state.peekLedger(event.ledger);
  const name = JSON.stringify(id);
  const payment = findPayment(state, ledger, id);
  if (!payment)
    return reject(state, event, "not_paid", whyNotPaid(name, standingOf(state, ledger, id).state));

  const amounts = sumByAccount(event.amounts);
  const report = (status: PayoutReturned["status"]): void => {
    const about = { ledger: ledger.name, id, status, amounts, note };
    state.facts.push({ type: "PayoutReturned", ...about, at: state.time, correlationId });
  };
  if (payment.isReturned) {
    if (!excessOf(amounts, payment.amounts) && !excessOf(payment.amounts, amounts))
      return report("duplicate");
    return reject(state, event, "id_conflict", `${name} was returned before, with other amounts`);
  }
  const excess = excessOf(amounts, payment.amounts);
  if (excess) {
    const message = `${name} took at most ${excess.most} from ${JSON.stringify(excess.account)}, so ${excess.amount} cannot come back`;
    return reject(state, event, "return_too_large", message);
  }

  rememberPayment(state, ledger, id, { isReturned: true, amounts });
  report("applied");
  const changes = amounts.map(({ account, amount }) => ({ account, delta: amount, balance: null }));
  const credit = { ledger: ledger.name, id: null, version: null, changes, covers: null };
  retryWaiting(state, ledger, applyChanges(state, ledger, credit, null));
}

function excessOf(
  amounts: readonly AccountAmount[],
  bounds: readonly AccountAmount[],
): (AccountAmount & { most: bigint }) | undefined {
  const most = new Map(bounds.map(({ account, amount }) => [account, amount]));
  return amounts
    .map((each) => ({ ...each, most: most.get(each.account) ?? 0n }))
    .find((each) => each.amount > each.most);
}

function whyNotPaid(name: string, standing: HoldState): string {
  if (standing === "live" || standing === "committed")
    return `${name} is ${standing}, and not yet settled; send the return again once it is`;
  if (standing === "settled")
    return `${name} is no payout, or was settled by an earlier release; credit it with a settlement`;
  return `${name} is ${standing}, so nothing was paid that could come back`;
}
