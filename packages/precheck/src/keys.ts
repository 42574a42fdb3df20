import crypto from "node:crypto";
import { sumByAccount, type Withdrawal } from "@earmark/core";

/** An account or an id, with its ledger. The length keeps any two pairs apart, whatever they contain. */
export function keyOf(ledger: string, name: string): string {
  return `${Buffer.byteLength(ledger)}:${ledger}${name}`;
}

export function ledgerKey(ledger: string): string {
  return keyOf(ledger, "");
}

/** The `ledgerKey` with which a key begins. */
export function ledgerKeyIn(key: string): string {
  return Buffer.from(key).toString("utf8", 0, key.indexOf(":") + 1 + Number.parseInt(key, 10));
}

/** For news of an id that holds only for one token's withdrawal. No other key begins with a letter. */
export function tokenKey(token: string, idKey: string): string {
  return `t${keyOf(token, idKey)}`;
}

/** The digest of every withdrawal that no charge could be a repeat of. */
export const NOT_A_CHARGE = "";

/** A withdrawal with any other field is no charge. */
const OF_CHARGES: ReadonlySet<string> = new Set<keyof Withdrawal>([
  "type",
  "ledger",
  "id",
  "reservations",
  "metadata",
  "createdAt",
  "correlationId",
  "traceparent",
  "priority",
]);

/** Equal for a charge and a withdrawal exactly when the scheduler takes one for a repeat of the other. */
export function digestOf(withdrawal: Withdrawal): string {
  const { reservations, metadata, priority } = withdrawal;
  for (const name in withdrawal)
    if (withdrawal[name as keyof Withdrawal] != null && !OF_CHARGES.has(name)) return NOT_A_CHARGE;
  const claims = sumByAccount(reservations);
  const [claim] = claims;
  if (priority || !claim || claim.atLeast || claims.length > 1) return NOT_A_CHARGE;
  const entries = metadata ? Object.entries(metadata).sort(([a], [b]) => (a < b ? -1 : 1)) : [];
  const content = JSON.stringify([claim.account, String(claim.amount), entries]);
  // In one call, from Node 20.12 on, it leaves no native object to collect.
  const digest =
    crypto.hash?.("sha256", content, "base64url") ??
    crypto.createHash("sha256").update(content).digest("base64url");
  return digest.slice(0, 22);
}
