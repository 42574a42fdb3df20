import {
  type Alarm,
  type Decision,
  type DoubtCause,
  fits,
  type HoldChanged,
  type HoldRefusal,
  type PayoutReturned,
  type ReservationState,
  type SettlementRecorded,
} from "@earmark/core";
import { limitsText, limitText, majorUnits } from "@earmark/protocol";
import { sound } from "../index/file.js";
import { amountOf } from "../index/ledger-rows.js";
import type {
  Cause,
  ClaimView,
  DecisionView,
  LimitsView,
  PayoutStage,
  RequestView,
  ReservationView,
  ShortfallView,
  Situation,
} from "../views.js";
import { claimsView, shortfallView, timeView } from "./format.js";
import type { Prospect } from "./situation.js";

/** A withdrawal may name a thousand accounts, and a sentence should not. */
const MOST_NAMED = 5;

/** Users' text goes in quotes, so that it cannot pass for a part of the sentence. */
const named = (text: string): string => JSON.stringify(text);

function amountText(amount: string, decimals: number): string {
  return amount === "all" ? "the entire balance" : majorUnits(amount, decimals);
}

function amountsText(amounts: readonly ClaimView[], decimals: number): string {
  const parts = amounts
    .slice(0, MOST_NAMED)
    .map(
      ({ account, amount, atLeast }) =>
        `${amountText(amount, decimals)}${atLeast ? ` (at least ${amountText(atLeast, decimals)})` : ""} on ${named(account)}`,
    );
  if (amounts.length > MOST_NAMED) parts.push(`amounts on ${amounts.length - MOST_NAMED} more`);
  return parts.length > 1 ? `${parts.slice(0, -1).join(", ")} and ${parts.at(-1)}` : parts.join("");
}

const ENDINGS = {
  release: "release",
  expire: "expiry",
  abort: "abort",
  amend: "amendment",
  void: "voiding",
  wait_expired: "expired wait",
  lapse: "lapse",
  return: "return",
};

export function causeText({ kind, id, version }: Cause): string {
  if (kind === "resume") return "the ledger's doubt no longer stopped it";
  if (kind === "limit") return `the limit ${named(id ?? "")}`;
  if (kind !== "settlement" && kind !== "resync")
    return `the ${ENDINGS[kind]} of ${named(id ?? "")}`;
  const parts = [id !== null && named(id), version !== null && `of version ${version}`];
  return [`the ${kind}`, ...parts.filter(Boolean)].join(" ");
}

function obstacleText(
  shortfall: ShortfallView,
  decimals: number,
  is: "is" | "was",
  wasRefused = false,
): string {
  const { account, requested, available, behind, limit } = shortfall;
  if (limit) {
    const freeAt = limit.freeAt === null ? null : Date.parse(limit.freeAt);
    const why = limitText(
      { ...limit, size: BigInt(limit.size), left: BigInt(limit.left), freeAt },
      decimals,
    );
    const has =
      limit.kind === "overdraft"
        ? `, which ${is === "is" ? "has" : "had"} ${amountText(available, decimals)} available`
        : "";
    return `it ${is === "is" ? "asks" : "asked"} for ${amountText(requested, decimals)} on ${named(account)}${has}, and ${why}`;
  }
  if (behind !== null) {
    return `${named(behind)} ${is} ${wasRefused ? "refused" : "waiting"} ahead of it on ${named(account)}`;
  }
  if (fits(amountOf(requested), BigInt(available)))
    return `the entire balance of ${named(account)} ${is} reserved by another`;
  return `${named(account)} ${is === "is" ? "has" : "had"} ${amountText(available, decimals)} available, and it ${is === "is" ? "asks" : "asked"} for ${amountText(requested, decimals)}`;
}

export function waitingText(
  version: number,
  shortfall: ShortfallView | null,
  prospect: Prospect | null,
  decimals: number,
): string {
  const limit = prospect?.until ? ` If it still waits at ${prospect.until}, it is refused.` : "";
  if (prospect?.isHalted)
    return `It waits because the ledger is in doubt, and is judged again when that ends.${limit}`;
  if (!shortfall) return `It waits for version ${version} to settle.${limit}`;
  return `It waits because ${obstacleText(shortfall, decimals, "is")}. It is decided when version ${version} settles, at the latest.${limit}`;
}

export function waitedText(
  version: number,
  shortfall: ShortfallView | null,
  decimals: number,
): string {
  if (!shortfall) return `It began to wait for version ${version} to settle.`;
  return `It began to wait, because ${obstacleText(shortfall, decimals, "was")}. Version ${version} had yet to settle.`;
}

export function requestText(request: RequestView, decimals: number): string {
  const { reservations, version, holdMs, waitMs, priority, payout } = request;
  const terms = [
    `Asked for ${amountsText(reservations, decimals)}`,
    version !== null && `at version ${version}`,
    holdMs !== null && `as a hold for ${holdMs} ms`,
    waitMs !== undefined && `waiting at most ${waitMs} ms`,
    priority && `with priority ${priority}`,
    payout && `to be paid out to ${named(String(payout.destination))}`,
  ];
  const hasZero = reservations.some(({ amount }) => amount === "0");
  return `${terms.filter(Boolean).join(", ")}.${hasZero ? " A leg of 0 is dropped." : ""}`;
}

export function decisionText(
  decision: DecisionView,
  met: Situation,
  cause: Cause | null,
  hasWaited: boolean,
  decimals: number,
): string {
  const { reason, reserved, shortfall, version } = decision;
  const when = cause ? ` after ${causeText(cause)}` : "";
  const early = hasWaited ? "while it waited" : "before it came";
  switch (reason) {
    case null:
      return `Approved${when}: reserved ${amountsText(reserved, decimals)}.`;
    case "duplicate":
      return "Already executed: it repeats an earlier request.";
    case "version_settled":
      return `Already executed: its version, ${version}, was below the settled version, ${met.settledVersion}.`;
    case "covered":
      return `Already executed: ${cause ? causeText(cause) : "a settlement"} covered it ${early}.`;
    case "released":
      return `Refused, because it was ${cause?.kind === "abort" ? "aborted" : cause?.kind === "void" ? "voided" : "released"} ${early}.`;
    case "wait_expired":
      return hasWaited
        ? "Refused, because it had waited as long as it may."
        : "Refused, because it could not be approved at once, and was not to wait.";
    case "entire_balance_reserved":
      return `Refused${when}, because the entire balance of ${named(sound(shortfall).account)} was reserved by another.`;
    case "insufficient_funds":
    case "overdraft_exceeded":
    case "cap_exceeded":
    case "account_frozen":
    case "behind_waiting":
    case "behind_refusal":
      return `Refused${when}, because ${obstacleText(sound(shortfall), decimals, "was", reason === "behind_refusal")}.`;
  }
}

function termsText({ overdraft, frozen, caps, spendable }: LimitsView, decimals: number): string {
  const orNull = (amount: string | null): bigint | null =>
    amount === null ? null : BigInt(amount);
  const standings = caps.map((cap) => ({
    ...cap,
    amount: orNull(cap.amount),
    amountLeft: orNull(cap.amountLeft),
  }));
  const amounts = { overdraft: BigInt(overdraft), spendable: BigInt(spendable) };
  return limitsText({ ...amounts, frozen, caps: standings }, decimals);
}

/** The dispatcher's sentence has its debits in minor units. */
export function payoutText({ text, details }: PayoutStage, decimals: number): string {
  const debits = (details.debits ?? []) as readonly ClaimView[];
  const cost = (places: number): string =>
    debits.map(({ account, amount }) => `${majorUnits(amount, places)} from ${account}`).join(", ");
  return text.replace(cost(0), () => cost(decimals));
}

export function situationDetails(
  { balances, inTheWay, inDoubt }: Situation,
  decimals: number,
): string[] {
  const shown = balances.filter(
    ({ account }, index) => index < MOST_NAMED || account === inTheWay?.account,
  );
  const details = shown.map(
    ({ account, settled, reserved, available, limits }) =>
      `${named(account)}: ${amountText(settled, decimals)} settled, ${amountText(reserved, decimals)} reserved, ${amountText(available, decimals)} available${limits ? `; ${termsText(limits, decimals)}` : ""}.`,
  );
  if (inDoubt) details.push("The ledger was in doubt, so these balances may have been wrong.");
  if (!inTheWay) return details;
  const on = `on ${named(inTheWay.account)}`;
  for (const { id, amount, version, isHold } of inTheWay.reservations) {
    const terms = isHold ? ", as a hold" : version === null ? "" : `, at version ${version}`;
    details.push(`${amountText(amount, decimals)} reserved ${on} by ${named(id)}${terms}.`);
  }
  if (inTheWay.otherReserved !== "0") {
    details.push(`${amountText(inTheWay.otherReserved, decimals)} reserved ${on} by others.`);
  }
  for (const { id, amount } of inTheWay.waiting) {
    details.push(`${named(id)} waiting ahead, for ${amountText(amount, decimals)} ${on}.`);
  }
  if (inTheWay.moreWaiting) details.push(`More waiting ahead ${on}.`);
  return details;
}

const BEYOND_THROUGH = {
  resync: "after a resync, covers.through does not clear it",
  no_version: "it has no version, so under --fail-closed covers.through does not clear it",
};

export function reservationText(reservation: ReservationView, decimals: number): string {
  const { state, reserved, expiresAt, endedBy, beyondThrough } = reservation;
  if (endedBy && state === "settled")
    return `Its reservation was cleared by ${causeText(endedBy)}.`;
  if (state === "voided") return "Its reservation was voided.";
  if (endedBy) return state === "expired" ? "Its hold expired." : `Its hold was ${state}.`;
  const holds = `It still holds ${amountsText(reserved, decimals)}`;
  if (state === "committed") return `${holds}, and is committed.`;
  if (beyondThrough)
    return `${holds}, until a settlement covers it by its id or it is voided: ${BEYOND_THROUGH[beyondThrough]}.`;
  return `${holds}, until ${expiresAt ?? "a settlement covers it"}.`;
}

const REPEATED: Record<ReservationState, string> = {
  live: "was still live",
  committed: "was committed",
  settled: "had been settled",
  released: "had been released, so this was no leave to pay",
  expired: "had expired, so this was no leave to pay",
  voided: "had been voided, so this was no leave to pay",
};

export function repeatText({ sequence, state, original }: Decision): string {
  const first = original?.outcome === "InsufficientBalance" ? ", which refused it" : "";
  const since = state ? ` Its reservation ${REPEATED[state]}.` : "";
  return `Sent again, and answered with the first decision${first} (sequence ${sequence}, AlreadyExecuted).${since}`;
}

export function resyncText({ id, version, resync }: SettlementRecorded): string {
  const set = resync === "whole" ? "every balance" : "the balances that it names";
  return `The resync ${named(id ?? "")} set ${set}${version === null ? "" : `, and the settled version to ${version}`}.`;
}

const DOUBTS: Record<DoubtCause, string> = {
  conflict: "its feed contradicted itself",
  rejected: "a settlement was rejected",
  overtaken: "a parked settlement was overtaken",
  parts_dropped: "parts of a settlement were dropped",
  input_lost: "settlements were deleted unread",
  feed_broken: "its follower could not go on",
  gap: "a settlement was missing for too long",
  silence: "its feed was silent for too long",
};

export function doubtText({ cause, halted }: Alarm): string {
  if (!cause) return "The ledger's doubt ended.";
  return `The ledger was in doubt, because ${DOUBTS[cause]}. Approvals ${halted ? "stopped" : "went on"}.`;
}

export function clockText(byMs: number): string {
  return `The log's clock was set ${byMs < 0 ? "back" : "forward"} by ${Math.abs(byMs)} ms, and every deadline with it.`;
}

const REFUSALS: Partial<Record<HoldRefusal, string>> = {
  reserved: "it is not a hold",
  live: "it is a hold, which a release frees",
  payout: "it is a payout, which only the dispatcher may change",
  refused: "it was never approved",
  waiting: "it was still waiting",
  ledger_in_doubt: "the ledger was in doubt",
};

export function holdText(change: HoldChanged, decimals: number): string {
  const { action, result, reason, reserved, moved, expiresAt } = change;
  const note = change.note === null ? "" : ` Note: ${named(change.note)}.`;
  if (result === "repeat") return `Asked again to ${action} it, which changed nothing.`;
  if (change.remembered)
    return `A request to ${action} it found no such withdrawal, and was remembered.${note}`;
  if (result === "refused") {
    const shortfall = shortfallView(change.shortfall);
    const why = shortfall ? obstacleText(shortfall, decimals, "was") : reason && REFUSALS[reason];
    return `A request to ${action} it was refused, because ${why ?? `it was ${reason}`}.`;
  }
  const holds = amountsText(claimsView(reserved), decimals);
  if (action === "commit") return "Committed: from here on it neither expires nor can be released.";
  if (action === "settle") return `Partly covered by a settlement, which left ${holds}.`;
  if (action === "amend") {
    return `Amended to ${holds}${expiresAt === null ? "" : `, until ${timeView(expiresAt)}`}.`;
  }
  const verb = { release: "Released", expire: "Expired", abort: "Aborted", void: "Voided" }[action];
  const freed = claimsView(moved.map(({ account, amount }) => ({ account, amount: -amount })));
  return `${verb}${freed.length > 0 ? `, which freed ${amountsText(freed, decimals)}` : ""}.${note}`;
}

export function returnText({ status, amounts, note }: PayoutReturned, decimals: number): string {
  if (status === "duplicate") return "Its return was reported again, which changed nothing.";
  const credit = amountsText(claimsView(amounts), decimals) || "nothing";
  return `It came back, which credited ${credit}.${note === null ? "" : ` Note: ${named(note)}.`}`;
}
