import { suggest } from "@earmark/protocol";
import { badOption } from "./errors.js";

export function checkWhole(name: string, value: number, least: number, most: number): number {
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  badOption(`${name} must be a whole number from ${least} to ${most}, not ${value}`);
}

/** A mistyped `checker` or `ledger` must not change a call's meaning in silence. */
export function checkNames<Options extends object | undefined>(
  options: Options,
  known: readonly string[],
): Options {
  const unknown = Object.keys(options ?? {}).find((name) => !known.includes(name));
  if (unknown === undefined) return options;
  badOption(`${unknown} is not an option here; ${suggest(unknown, known)}`);
}
