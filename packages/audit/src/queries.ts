import { InvalidEvent, isName, quote, timeFrom } from "@earmark/protocol";
import { EarmarkError } from "@earmark/runtime";

/** ISO 8601 with a zone, a `Date`, or milliseconds since the epoch. */
export type TimeInput = string | Date | number;

export interface InLedger {
  /** By default, `main`. */
  readonly ledger?: string | undefined;
}

export interface Limited {
  /** By default 50, and at most 1,000. */
  readonly limit?: number | undefined;
}

export interface Worded {
  /** Sentences give amounts in major units, with so many decimals. Fields are always in minor units. */
  readonly decimals?: number | undefined;
}

export interface ExplainQuery extends InLedger, Worded {
  /** For an id that was used more than once: the use with this decision. By default, the latest. */
  readonly sequence?: number | undefined;
}

/** With neither, the present. */
export interface BalanceQuery extends InLedger {
  readonly atVersion?: number | undefined;
  readonly at?: TimeInput | undefined;
}

/** Every bound is inclusive. */
export interface Period {
  readonly fromVersion?: number | undefined;
  readonly toVersion?: number | undefined;
  readonly since?: TimeInput | undefined;
  readonly until?: TimeInput | undefined;
}

export interface StatementQuery extends InLedger, Limited, Period {
  /** The `next` of the page before. */
  readonly after?: number | undefined;
}

/** `overdrawn`: more is reserved than is settled, or the balance is negative. */
export const BALANCE_FILTERS = ["nonzero", "reserved", "overdrawn"] as const;
export const OPEN_STATES = ["reserved", "live", "committed"] as const;

export interface ReconcileQuery extends BalanceQuery {
  /** Only the accounts whose names start with it. */
  readonly prefix?: string | undefined;
}

export interface BalancesQuery extends ReconcileQuery, Limited {
  readonly only?: (typeof BALANCE_FILTERS)[number] | undefined;
  /** The `next` of the page before. */
  readonly after?: string | undefined;
}

/** Each list has its own choices of `sort`, `only` and `state`, and some of the other filters. */
export interface ListQuery extends InLedger, Limited {
  readonly sort?: string | undefined;
  readonly order?: string | undefined;
  readonly only?: string | undefined;
  readonly state?: string | undefined;
  readonly prefix?: string | undefined;
  readonly account?: string | undefined;
  readonly bundle?: string | undefined;
  readonly fromVersion?: number | undefined;
  readonly toVersion?: number | undefined;
  /** The `next` of the page before. */
  readonly after?: string | undefined;
}

export interface DecisionsQuery extends InLedger, Limited, Pick<Period, "since" | "until"> {
  readonly account?: string | undefined;
  readonly outcome?: string | undefined;
  readonly reason?: string | undefined;
  /** The `next` of the page before. */
  readonly before?: number | undefined;
}

export interface ReservationsQuery extends InLedger, Limited {
  /** By default `asc`: oldest first. */
  readonly order?: "asc" | "desc" | undefined;
  readonly account?: string | undefined;
  readonly state?: (typeof OPEN_STATES)[number] | undefined;
  readonly minAgeMs?: number | undefined;
  /** The `next` of the page before. */
  readonly after?: number | undefined;
}

export const DEFAULT_LEDGER = "main";
const DEFAULT_LIMIT = 50;
export const DEFAULT_POINTS = 200;
export const MOST_DECIMALS = 77;
export const MAX_LIMIT = 1000;
/** A page looks at no more rows than this, however few of them pass its filter. */
export const MOST_SCANNED = 2000;

/** A question that is well put, about something that the log does not hold. */
export class NotFound extends Error {
  override name = "NotFound";

  constructor(
    readonly code: "unknown_id" | "unknown_alarm" | "version_not_settled",
    message: string,
  ) {
    super(message);
  }
}

export function refuse(message: string): never {
  throw new EarmarkError("invalid_input", message);
}

export function nameIn(field: string, value: unknown): string {
  if (isName(value)) return value;
  return refuse(`${field}: expected text of 1 to 256 bytes, found ${quote(value)}`);
}

export function wholeIn(
  field: string,
  value: number | undefined,
  least = 0,
  most = Number.MAX_SAFE_INTEGER,
): number | undefined {
  if (value === undefined || (Number.isInteger(value) && value >= least && value <= most)) {
    return value;
  }
  return refuse(
    `${field}: expected a whole number from ${least} to ${most}, found ${quote(value)}`,
  );
}

export function choiceIn<Choice extends string>(
  field: string,
  value: string | undefined,
  choices: readonly Choice[],
): Choice | undefined {
  if (value === undefined || choices.includes(value as Choice)) return value as Choice | undefined;
  return refuse(`${field}: expected one of ${choices.join(", ")}, found ${quote(value)}`);
}

export function prefixIn({ prefix = "" }: ReconcileQuery): string {
  return prefix === "" ? prefix : nameIn("prefix", prefix);
}

export function limitIn({ limit }: Limited): number {
  return wholeIn("limit", limit, 1, MAX_LIMIT) ?? DEFAULT_LIMIT;
}

export function decimalsIn({ decimals }: Worded): number {
  return wholeIn("decimals", decimals, 0, MOST_DECIMALS) ?? 0;
}

export function timeIn(field: string, value: TimeInput | undefined): number | undefined {
  try {
    return value === undefined ? undefined : timeFrom(value);
  } catch (error) {
    if (!(error instanceof InvalidEvent)) throw error;
    return refuse(`${field}: ${error.problem}`);
  }
}

export type Bounds = Readonly<Record<keyof Period, number | undefined>>;

export function boundsIn(period: Period): Bounds {
  const fromVersion = wholeIn("fromVersion", period.fromVersion);
  const toVersion = wholeIn("toVersion", period.toVersion);
  const since = timeIn("since", period.since);
  const until = timeIn("until", period.until);
  if ((fromVersion ?? 0) > (toVersion ?? Number.POSITIVE_INFINITY)) {
    refuse(`the versions run backwards, from ${fromVersion} to ${toVersion}`);
  }
  if (since !== undefined && until !== undefined && since > until) {
    refuse("the period ends before it begins");
  }
  return { fromVersion, toVersion, since, until };
}
