import { closest, distance } from "fastest-levenshtein";

export const INVALID_CODES = [
  "malformed",
  "unknown_schema",
  "unknown_field",
  "invalid_field",
  "too_large",
] as const;
export type InvalidCode = (typeof INVALID_CODES)[number];

/** An event that cannot be folded, and why. `field` is a path such as `reservations[0].amount`. */
export class InvalidEvent extends Error {
  override name = "InvalidEvent";

  constructor(
    readonly code: InvalidCode,
    readonly field: string | null,
    readonly problem: string,
  ) {
    super(field ? `${field}: ${problem}` : problem);
  }

  /** The same fault, seen from the value that holds this one. */
  within(parent: string): InvalidEvent {
    const separator = this.field === null || this.field.startsWith("[") ? "" : ".";
    return new InvalidEvent(this.code, `${parent}${separator}${this.field ?? ""}`, this.problem);
  }
}

export function invalid(field: string | null, problem: string): never {
  throw new InvalidEvent("invalid_field", field, problem);
}

export function rethrowWithin(error: unknown, parent: string): never {
  throw error instanceof InvalidEvent ? error.within(parent) : error;
}

const LONGEST_QUOTED = 90;

export function shorten(text: string): string {
  return (text.length > LONGEST_QUOTED ? `${text.slice(0, LONGEST_QUOTED)}…` : text).toWellFormed();
}

/** A sender's value, short enough for a message. */
export function quote(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(shorten(value));
  if (Array.isArray(value)) return "a list";
  return typeof value === "object" && value !== null ? "an object" : shorten(String(value));
}

/** Names the nearest known name, and lists them all when none is near. */
export function suggest(name: string, known: readonly string[]): string {
  if (known.length === 0) return "there are none";
  const lowered = known.map((each) => each.toLowerCase());
  const typed = shorten(name).toLowerCase();
  const nearest = closest(typed, lowered);
  const hint = `did you mean "${known[lowered.indexOf(nearest)]}"?`;
  return distance(typed, nearest) <= 3 ? hint : `${hint} Known: ${known.join(", ")}`;
}
