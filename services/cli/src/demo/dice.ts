import { randomBytes } from "node:crypto";
import { present } from "@earmark/core";

export const chance = (probability: number): boolean => Math.random() < probability;

/** A whole number from `least` to `most`. */
export const between = (least: number, most: number): number =>
  least + Math.floor(Math.random() * (most - least + 1));

/** Favours the first items, as real traffic favours a few accounts. */
export const pick = <T>(items: readonly T[]): T =>
  present(items[Math.floor(Math.random() ** 1.7 * items.length)]);

/** From `least` to `most` times `amount`, and at least 1. Small multiples are the commonest. */
export function around(amount: bigint, least: number, most: number): bigint {
  const factor = least * (most / least) ** Math.random();
  return (amount * BigInt(Math.round(factor * 2 ** 48))) / 2n ** 48n + 1n;
}

export const hex = (digits: number): string => randomBytes(digits / 2).toString("hex");
