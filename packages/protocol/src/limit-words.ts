import type { AccountLimits, Cap, CapStanding, LimitReached } from "@earmark/core";
import { majorUnits } from "./decimals.js";

// Limits in words, for messages, the command line and explanations alike.

const UNITS = [
  [86_400_000, "d"],
  [3_600_000, "h"],
  [60_000, "min"],
  [1000, "s"],
] as const;

function windowText(windowMs: number | null): string {
  if (windowMs === null) return "in one withdrawal";
  const [ms, unit] = UNITS.find(([each]) => windowMs % each === 0) ?? [1, "ms"];
  return `in ${windowMs / ms} ${unit}`;
}

const countText = (count: number | bigint): string =>
  `${count} withdrawal${Number(count) === 1 ? "" : "s"}`;

function capText({ amount, count, windowMs }: Cap, decimals: number): string {
  const sizes = [
    amount === null ? [] : majorUnits(amount, decimals),
    count === null ? [] : countText(count),
  ].flat();
  return `${sizes.join(" and ")} ${windowText(windowMs)}`;
}

/** What stood in the way. */
export function limitText(
  { kind, id, size, windowMs, left, freeAt }: LimitReached,
  decimals = 0,
): string {
  const shown = (amount: bigint): string => majorUnits(amount, kind === "count" ? 0 : decimals);
  const by = `the limit ${JSON.stringify(id)}`;
  if (kind === "frozen") return `${by} freezes the account`;
  if (kind === "overdraft")
    return `${by} allows an overdraft of ${shown(size)}, with ${shown(left)} left`;
  const cap = `${kind === "count" ? countText(size) : shown(size)} ${windowText(windowMs)}`;
  const free = freeAt === null ? "" : `, and enough is free at ${new Date(freeAt).toISOString()}`;
  return `${by} allows ${cap}, with ${shown(left)} left${free}`;
}

function standingText(cap: CapStanding, decimals: number): string {
  const left = [
    cap.amountLeft === null ? [] : majorUnits(cap.amountLeft, decimals),
    cap.countLeft ?? [],
  ]
    .flat()
    .join(" and ");
  return `at most ${capText(cap, decimals)}${cap.windowMs === null ? "" : ` (${left} left)`}`;
}

/** How an account stands against its terms. */
export function limitsText(
  { overdraft, frozen, caps, spendable }: AccountLimits,
  decimals = 0,
): string {
  const terms = [
    frozen ? "frozen" : [],
    overdraft > 0n ? `overdraft ${majorUnits(overdraft, decimals)}` : [],
    caps.map((cap) => standingText(cap, decimals)),
  ];
  return `${terms.flat().join(", ")}; ${majorUnits(spendable, decimals)} spendable`;
}
