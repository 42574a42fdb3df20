import { stored } from "./file.js";

const mirrored = (digits: string): string =>
  digits.replace(/\d/g, (digit) => String(9 - Number(digit)));

/** Text that sorts as amounts do: a sign, two digits of length, and the digits. Below 0 they are mirrored. */
export function sortKey(amount: bigint): string {
  const digits = String(amount < 0n ? -amount : amount);
  const key = `${100 + digits.length}${digits}`;
  return amount < 0n ? `0${mirrored(key.slice(1))}` : key;
}

export function amountIn(key: string): bigint {
  return stored(() => (key[0] === "0" ? -BigInt(mirrored(key.slice(3))) : BigInt(key.slice(3))));
}

export const ZERO_KEY = sortKey(0n);

export const totalKey = (amounts: readonly { amount: bigint }[]): string =>
  sortKey(amounts.reduce((sum, { amount }) => sum + amount, 0n));
