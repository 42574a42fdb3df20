import { createHash } from "node:crypto";
import type { Principal } from "@earmark/core";
import { isName, parseJson, suggest } from "@earmark/protocol";
import { misconfigured, registerSecret } from "@earmark/runtime";

export type Scope = "read" | "withdraw" | "settle" | "acknowledge";

/** What one token allows. */
export interface Grant {
  /** Null on a gateway without tokens. */
  readonly sentBy: Principal | null;
  readonly scopes: ReadonlySet<Scope>;
  /** Null for every ledger. */
  readonly ledgers: ReadonlySet<string> | null;
  /** Whether its withdrawals may carry a payout. */
  readonly payouts: boolean;
  readonly maxPriority: number;
}

export const SCOPES: readonly Scope[] = ["read", "withdraw", "settle", "acknowledge"];
const FIELDS = [
  "name",
  "token",
  "sha256",
  "scopes",
  "ledgers",
  "ownOnly",
  "payouts",
  "maxPriority",
];
const SHORTEST_TOKEN = 16;

const digestOf = (token: string): string => createHash("sha256").update(token).digest("hex");

function refuse(problem: string): never {
  misconfigured(`tokens: ${problem}`);
}

/** Tokens are looked up by their hash, so the time taken says nothing of a guess. */
export class Tokens {
  private readonly grants = new Map<string, Grant>();

  /** From a JSON list of objects with `FIELDS`. No message quotes a secret. */
  constructor(json: string) {
    let entries: unknown;
    try {
      entries = parseJson(json.replace(/^\uFEFF/, ""));
    } catch {
      refuse("not valid JSON, or a key is given twice");
    }
    if (!Array.isArray(entries) || entries.length === 0) {
      refuse('expected a list of one or more, as in [{"token":"…","scopes":["read"]}]');
    }
    const placed = entries.map((entry, index) => [Object(entry), `entry ${index + 1}`] as const);
    // Names go into the log, which is kept for ever.
    const isSecret = (name: string): boolean =>
      placed.some(
        ([{ token, sha256 }]) =>
          (typeof token === "string" && name.includes(token)) ||
          (typeof sha256 === "string" && digestOf(name) === sha256.toLowerCase()),
      );
    for (const [entry, place] of placed) this.add(entry, place, isSecret);
  }

  get size(): number {
    return this.grants.size;
  }

  find(token: string): Grant | undefined {
    return this.grants.get(digestOf(token));
  }

  private add(
    entry: Record<string, unknown>,
    place: string,
    isSecret: (name: string) => boolean,
  ): void {
    // A mistyped `ledgers` would open every ledger.
    const unknown = Object.keys(entry).find((key) => !FIELDS.includes(key));
    if (unknown !== undefined) refuse(`${place} has an unknown field; ${suggest(unknown, FIELDS)}`);
    const {
      name = place,
      scopes,
      ledgers,
      ownOnly = false,
      payouts = true,
      maxPriority = 0,
    } = entry;
    if (!isName(name)) refuse(`${place}: name must be short text`);
    if (!isListOf(scopes, (scope): scope is Scope => SCOPES.includes(scope as Scope))) {
      refuse(`${place}: scopes must list one or more of ${SCOPES.join(", ")}`);
    }
    if (ledgers !== undefined && !isListOf(ledgers, isName)) {
      refuse(`${place}: ledgers must list one or more names, or be left out for all`);
    }
    if (typeof ownOnly !== "boolean" || typeof payouts !== "boolean") {
      refuse(`${place}: ownOnly and payouts must be true or false`);
    }
    if (typeof maxPriority !== "number" || !Number.isSafeInteger(maxPriority) || maxPriority < 0) {
      refuse(`${place}: maxPriority must be a whole number, 0 or more`);
    }
    const digest = digestIn(entry, place);
    if (this.grants.has(digest)) refuse(`${place} repeats an earlier token`);
    const isNamed = name !== place && !isSecret(name);
    if (ownOnly && !isNamed) {
      refuse(`${place}: ownOnly needs a name, which says what is its own and must hold no token`);
    }
    this.grants.set(digest, {
      sentBy: { name: isNamed ? name : place, ownOnly },
      payouts,
      maxPriority,
      scopes: new Set(scopes),
      ledgers: ledgers ? new Set(ledgers) : null,
    });
  }
}

/** Whether `now` allows all that `before` did. */
export function covers(now: Grant, before: Grant): boolean {
  const hasAll = <T>(set: ReadonlySet<T> | null, items: ReadonlySet<T> | null): boolean =>
    !set || (items !== null && [...items].every((item) => set.has(item)));
  return hasAll(now.scopes, before.scopes) && hasAll(now.ledgers, before.ledgers);
}

function digestIn({ token, sha256 }: Record<string, unknown>, place: string): string {
  if (typeof sha256 === "string" && token === undefined && /^[\da-f]{64}$/i.test(sha256)) {
    return sha256.toLowerCase();
  }
  if (typeof token !== "string" || sha256 !== undefined) {
    refuse(`${place} needs either token, or sha256 as 64 hexadecimal digits`);
  }
  if (token.length < SHORTEST_TOKEN || !/^[\x21-\x7e]+$/.test(token)) {
    refuse(`${place}: a token is ${SHORTEST_TOKEN} or more ASCII characters, without spaces`);
  }
  registerSecret(token);
  return digestOf(token);
}

function isListOf<T>(value: unknown, is: (item: unknown) => item is T): value is T[] {
  return Array.isArray(value) && value.length > 0 && value.every(is);
}
