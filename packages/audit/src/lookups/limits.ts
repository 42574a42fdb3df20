import { type AccountLimits, type CappedAccounts, type LogTime, limitsOf } from "@earmark/core";
import { limitsText } from "@earmark/protocol";
import type { LedgerRows } from "../index/ledger-rows.js";
import { steppedMsAt, tallyAt, termsAt } from "../index/limit-rows.js";
import type { WithLimits } from "../views.js";
import { movedSince } from "./deadlines.js";
import type { Moment } from "./moments.js";

/** To spread into a view, which has no such field where no term is in force. */
export function limitsView(limits: AccountLimits | null): WithLimits {
  if (!limits) return {};
  const orNull = (amount: bigint | null): string | null =>
    amount === null ? null : String(amount);
  const caps = limits.caps.map((cap) => ({
    ...cap,
    amount: orNull(cap.amount),
    amountLeft: orNull(cap.amountLeft),
  }));
  const [overdraft, spendable] = [String(limits.overdraft), String(limits.spendable)];
  return {
    limits: { overdraft, frozen: limits.frozen, caps, spendable, text: limitsText(limits) },
  };
}

/** Caps come free with time alone, so they are told as of a moment's own, and not of its last fact's. */
function clockAt(ledger: LedgerRows, { place, time }: Moment): LogTime {
  const row = ledger.row(place);
  const then = place === ledger.totals.place ? movedSince(ledger, row, row.at) : row.at;
  return { time: row.at + Math.max(0, (time ?? then) - then), steppedMs: steppedMsAt(ledger, row) };
}

/** How an account stood after `place`, which is the moment's unless given. */
export function limitsAt(
  ledger: LedgerRows,
  account: string,
  moment: Moment,
  place = moment.place,
): WithLimits {
  if (!ledger.totals.hasLimits || place === 0) return {};
  const terms = termsAt(ledger, account, place);
  const accounts: CappedAccounts = {
    account: () => ({ ...ledger.lineAt(account, place), entire: false, head: null }),
    terms: () => terms,
    tally: (_, windowMs, now) => tallyAt(ledger, account, windowMs, place, now),
  };
  return limitsView(limitsOf(accounts, account, clockAt(ledger, moment)));
}
