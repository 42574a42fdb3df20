import { invalid, quote } from "../invalid-event.js";

const DIGITS = /^[+-]?\d{1,100}$/;
const ISO_TIME = /^(\d{4}-\d\d-\d\d)T\d\d:\d\d:\d\d(?:\.\d{1,9})?(?:Z|[+-]\d\d:\d\d)$/;

export function decimalFrom(value: unknown): bigint {
  if (typeof value === "bigint") return value;
  if (typeof value === "string" && DIGITS.test(value)) {
    // By way of a number, where that is exact, it takes half the time.
    return value.length < 16 ? BigInt(Number(value)) : BigInt(value);
  }
  if (typeof value === "number" && Number.isInteger(value)) {
    if (Number.isSafeInteger(value)) return BigInt(value);
    invalid(
      null,
      "a JSON number above 2^53 − 1 may have lost digits; write the amount as a string",
    );
  }
  return invalid(null, `${quote(value)} is not a whole number of minor units, such as "1500"`);
}

export function integerFrom(value: unknown): number {
  if (typeof value === "number" && Number.isSafeInteger(value)) return value + 0;
  return invalid(null, `expected a whole number below 2^53, found ${quote(value)}`);
}

/** Milliseconds since the epoch, from those, a `Date`, or ISO 8601 with a time zone. */
export function timeFrom(value: unknown): number {
  if (typeof value === "number") return integerFrom(value);
  if (value instanceof Date && !Number.isNaN(value.getTime())) return value.getTime();
  const [text = "", day = ""] = (typeof value === "string" && ISO_TIME.exec(value)) || [];
  const time = Date.parse(text);
  // Date.parse would take 30 February for a day in March.
  if (!Number.isNaN(time) && new Date(day).toISOString().startsWith(day)) return time;
  return invalid(
    null,
    `expected a time with its zone, such as "2026-01-31T12:00:00Z", found ${quote(value)}`,
  );
}
