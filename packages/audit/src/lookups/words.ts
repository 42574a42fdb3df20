import { fits, type HoldChanged, type HoldRefusal } from "@earmark/core";
import { sound } from "../index/file.js";
import { amountOf } from "../index/ledger-rows.js";
import type {
  AccountAmountView,
  Cause,
  DecisionView,
  RequestView,
  ReservationView,
  ShortfallView,
  Situation,
} from "../views.js";
import { claimsView, shortfallView, timeView } from "./format.js";

/** A withdrawal may name a thousand accounts, and a sentence should not. */
const MOST_NAMED = 5;

/** Users' text goes in quotes, so that it cannot pass for a part of the sentence. */
const named = (text: string): string => JSON.stringify(text);

function amountText(amount: string): string {
  return amount === "all" ? "the entire balance" : amount;
}

function amountsText(amounts: readonly AccountAmountView[]): string {
  const parts = amounts
    .slice(0, MOST_NAMED)
    .map(({ account, amount }) => `${amountText(amount)} on ${named(account)}`);
  if (amounts.length > MOST_NAMED) parts.push(`amounts on ${amounts.length - MOST_NAMED} more`);
  return parts.length > 1 ? `${parts.slice(0, -1).join(", ")} and ${parts.at(-1)}` : parts.join("");
}

function causeText({ kind, id, version }: Cause): string {
  if (kind !== "settlement") {
    const noun = {
      release: "release",
      expire: "expiry",
      abort: "abort",
      amend: "amendment",
      void: "voiding",
    }[kind];
    return `the ${noun} of ${named(id ?? "")}`;
  }
  const parts = [id !== null && named(id), version !== null && `of version ${version}`];
  return ["the settlement", ...parts.filter(Boolean)].join(" ");
}

function obstacleText(shortfall: ShortfallView, is: "is" | "was", wasRefused = false): string {
  const { account, requested, available, behind } = shortfall;
  if (behind !== null) {
    return `${named(behind)} ${is} ${wasRefused ? "refused" : "waiting"} ahead of it on ${named(account)}`;
  }
  if (fits(amountOf(requested), BigInt(available)))
    return `the entire balance of ${named(account)} ${is} reserved by another`;
  return `${named(account)} ${is === "is" ? "has" : "had"} ${available} available, and it ${is === "is" ? "asks" : "asked"} for ${amountText(requested)}`;
}

export function waitingText(version: number, shortfall: ShortfallView | null): string {
  if (!shortfall) return `It waits for version ${version} to settle.`;
  return `It waits because ${obstacleText(shortfall, "is")}. It is decided when version ${version} settles, at the latest.`;
}

export function waitedText(version: number, shortfall: ShortfallView | null): string {
  if (!shortfall) return `It began to wait for version ${version} to settle.`;
  return `It began to wait, because ${obstacleText(shortfall, "was")}. Version ${version} had yet to settle.`;
}

export function requestText({ reservations, version, holdMs, payout }: RequestView): string {
  const terms = [
    `Asked for ${amountsText(reservations)}`,
    version !== null && `at version ${version}`,
    holdMs !== null && `as a hold for ${holdMs} ms`,
    payout && `to be paid out to ${named(String(payout.destination))}`,
  ];
  return `${terms.filter(Boolean).join(", ")}.`;
}

export function decisionText(decision: DecisionView, met: Situation, cause: Cause | null): string {
  const { reason, reserved, shortfall, version } = decision;
  const when = cause ? ` after ${causeText(cause)}` : "";
  switch (reason) {
    case null:
      return `Approved${when}: reserved ${amountsText(reserved)}.`;
    case "duplicate":
      return "Already executed: it repeats an earlier request.";
    case "version_settled":
      return `Already executed: its version, ${version}, was below the settled version, ${met.settledVersion}.`;
    case "covered":
      return "Already executed: a settlement covered it before it was decided.";
    case "released":
      return "Refused, because it was released before it was decided.";
    case "wait_expired":
      return "Refused, because it had waited as long as it may.";
    case "entire_balance_reserved":
      return `Refused${when}, because the entire balance of ${named(sound(shortfall).account)} was reserved by another.`;
    case "insufficient_funds":
    case "behind_waiting":
    case "behind_refusal":
      return `Refused${when}, because ${obstacleText(sound(shortfall), "was", reason === "behind_refusal")}.`;
  }
}

export function situationDetails({ balances, inTheWay }: Situation): string[] {
  const shown = balances.filter(
    ({ account }, index) => index < MOST_NAMED || account === inTheWay?.account,
  );
  const details = shown.map(
    ({ account, settled, reserved, available }) =>
      `${named(account)}: ${settled} settled, ${reserved} reserved, ${available} available.`,
  );
  if (!inTheWay) return details;
  const on = `on ${named(inTheWay.account)}`;
  for (const { id, amount, version, isHold } of inTheWay.reservations) {
    const terms = isHold ? ", as a hold" : version === null ? "" : `, at version ${version}`;
    details.push(`${amount} reserved ${on} by ${named(id)}${terms}.`);
  }
  if (inTheWay.otherReserved !== "0") {
    details.push(`${inTheWay.otherReserved} reserved ${on} by others.`);
  }
  for (const { id, amount } of inTheWay.waiting) {
    details.push(`${named(id)} waiting ahead, for ${amountText(amount)} ${on}.`);
  }
  if (inTheWay.moreWaiting) details.push(`More waiting ahead ${on}.`);
  return details;
}

export function reservationText({ state, reserved, expiresAt, endedBy }: ReservationView): string {
  if (endedBy?.kind === "settlement")
    return `Its reservation was cleared by ${causeText(endedBy)}.`;
  if (endedBy) return state === "expired" ? "Its hold expired." : `Its hold was ${state}.`;
  const holds = `It still holds ${amountsText(reserved)}`;
  if (state === "committed") return `${holds}, and is committed.`;
  return `${holds}, until ${expiresAt ?? "a settlement covers it"}.`;
}

const REFUSALS: Partial<Record<HoldRefusal, string>> = {
  reserved: "it is not a hold",
  payout: "it is a payout, which only the dispatcher may change",
  refused: "it was never approved",
  waiting: "it was still waiting",
};

export function holdText(change: HoldChanged): string {
  const { action, result, reason, reserved, moved, expiresAt } = change;
  const note = change.note === null ? "" : ` Note: ${named(change.note)}.`;
  if (result === "repeat") return `Asked again to ${action} it, which changed nothing.`;
  if (result === "refused") {
    const shortfall = shortfallView(change.shortfall);
    const why = shortfall ? obstacleText(shortfall, "was") : reason && REFUSALS[reason];
    return `A request to ${action} it was refused, because ${why ?? `it was ${reason}`}.`;
  }
  const holds = amountsText(claimsView(reserved));
  if (action === "commit") return "Committed: from here on it neither expires nor can be released.";
  if (action === "settle") return `Partly covered by a settlement, which left ${holds}.`;
  if (action === "amend") {
    return `Amended to ${holds}${expiresAt === null ? "" : `, until ${timeView(expiresAt)}`}.`;
  }
  const verb = { release: "Released", expire: "Expired", abort: "Aborted", void: "Voided" }[action];
  const freed = claimsView(moved.map(({ account, amount }) => ({ account, amount: -amount })));
  return `${verb}${freed.length > 0 ? `, which freed ${amountsText(freed)}` : ""}.${note}`;
}
