import {
  type Amend,
  type BatchItem,
  type Cap,
  type Claim,
  type LedgerEvent,
  type Limit,
  type Metadata,
  type Payout,
  type Settlement,
  sumByAccount,
  TERM_NAMES,
  unreachable,
} from "@earmark/core";
import { invalid, quote, rethrowWithin } from "./invalid-event.js";
import { LIMITS, MAX_AMOUNT } from "./limits.js";
import { isTraceparent } from "./trace.js";

/** The end of the year 9999, beyond which ISO 8601 has no plain form. */
const LATEST_TIME = 253_402_300_799_999;

/** The one validation, whichever way an event came in. Throws `InvalidEvent`. */
export function checkEvent(event: LedgerEvent): void {
  checkName("ledger", event.ledger);
  if (event.type === "batch") {
    checkInteger("version", event.version);
    return checkEach("withdrawals", event.withdrawals, checkWithdrawal);
  }
  if (event.type === "withdrawal") {
    checkInteger("version", event.version);
    return checkWithdrawal(event);
  }
  checkName("correlationId", event.correlationId);
  if (event.type === "inquiry") return checkName("account", event.account);
  checkName("id", event.id);
  switch (event.type) {
    case "settlement":
      return checkSettlement(event);
    case "resync":
      checkEach("changes", event.changes, ({ balance }) => {
        if (balance === null)
          invalid("balance", "is missing; a resync states balances, not deltas");
      });
      return checkSettlement({ ...event, type: "settlement", previous: null });
    case "amend":
      return checkAmend(event);
    case "limit":
      return checkLimit(event);
    case "commit":
      checkCount("balances", event.balances.length, LIMITS.accountsPerWithdrawal);
      return checkEach("balances", event.balances, ({ account, balance }) => {
        checkName("account", account);
        checkSigned("balance", balance);
      });
    case "return":
      checkCount("amounts", event.amounts.length, LIMITS.accountsPerWithdrawal);
      checkEach("amounts", event.amounts, checkClaim);
      return checkText("note", event.note ?? "", LIMITS.noteBytes);
    case "release":
    case "void":
    case "abort":
      return checkText("note", event.note ?? "", LIMITS.noteBytes);
    default:
      return unreachable(event);
  }
}

export function isName(value: unknown): value is string {
  return typeof value === "string" && value !== "" && textFault(value, LIMITS.nameBytes) === null;
}

function textFault(text: string, maxBytes: number): string | null {
  // Half a surrogate pair would become U+FFFD on the wire, and two names would become one.
  if (!text.isWellFormed()) return "is not valid Unicode";
  if (text.length * 3 <= maxBytes) return null;
  const bytes = Buffer.byteLength(text);
  return bytes > maxBytes ? `has ${bytes} bytes, above the limit of ${maxBytes}` : null;
}

function checkText(field: string | null, text: string, maxBytes: number): void {
  const fault = textFault(text, maxBytes);
  if (fault) invalid(field, fault);
}

function checkName(field: string | null, name: string | null): void {
  if (name === "") invalid(field, "is empty");
  if (name !== null) checkText(field, name, LIMITS.nameBytes);
}

function checkInteger(
  field: string,
  value: number | null,
  least = 0,
  most: number = LIMITS.integer,
): void {
  if (value === null || (value >= least && value <= most)) return;
  invalid(field, `must be from ${least} to ${most}, not ${value}`);
}

function checkCount(field: string, count: number, most: number): void {
  if (count > most) invalid(field, `has ${count} entries, above the limit of ${most}`);
}

function checkAmount(field: string, amount: bigint): void {
  if (amount < 1n || amount > MAX_AMOUNT)
    invalid(field, `must be from 1 to 2^256 − 1, not ${quote(amount)}`);
}

function checkSigned(field: string, amount: bigint | null): void {
  if (amount !== null && (amount > MAX_AMOUNT || -amount > MAX_AMOUNT))
    invalid(field, "is beyond ±(2^256 − 1)");
}

function checkCreatedAt(createdAt: number | null): void {
  checkInteger("createdAt", createdAt, 0, LATEST_TIME);
  // This would pass at first, and be rejected as too old only once ids start to be forgotten.
  if (createdAt !== null && createdAt >= 1e9 && createdAt < 1e10) {
    invalid("createdAt", `${createdAt} looks like seconds; give milliseconds since the epoch`);
  }
}

function checkEach<T>(field: string, items: readonly T[], check: (item: T) => void): void {
  let index = 0;
  try {
    for (const item of items) {
      check(item);
      index++;
    }
  } catch (error) {
    rethrowWithin(error, `${field}[${index}]`);
  }
}

function checkClaim({ account, amount, atLeast }: Claim): void {
  checkName("account", account);
  if (amount !== "all") checkAmount("amount", amount);
  if (atLeast === undefined) return;
  if (amount === "all") invalid("atLeast", 'goes with an amount, not with "all"');
  if (atLeast < 1n || atLeast > amount)
    invalid("atLeast", `must be from 1 to the amount, ${amount}, not ${quote(atLeast)}`);
}

function checkLeg(claim: Claim): void {
  if (claim.amount === 0n && claim.atLeast === undefined) checkName("account", claim.account);
  else checkClaim(claim);
}

function checkClaims(claims: readonly Claim[]): void {
  if (claims.length === 0) invalid("reservations", "is empty");
  checkCount("reservations", claims.length, LIMITS.accountsPerWithdrawal);
  // A leg of 0, such as a waived fee, is dropped if another is left.
  const hasOthers = claims.length > 1 && claims.some(({ amount }) => amount !== 0n);
  checkEach("reservations", claims, hasOthers ? checkLeg : checkClaim);
  const sums = sumByAccount(claims);
  if (sums.length === claims.length) return;
  const seen = new Map<string, Claim>();
  for (const claim of claims) {
    if (claim.amount === 0n) continue;
    const earlier = seen.get(claim.account);
    if (earlier && (earlier.amount === "all" || claim.amount === "all")) {
      invalid("reservations", `"all" stands beside another amount for ${quote(claim.account)}`);
    }
    seen.set(claim.account, claim);
  }
  for (const { account, amount } of sums) {
    if (amount === "all" || amount <= MAX_AMOUNT) continue;
    invalid("reservations", `the amounts for ${quote(account)} add up to more than 2^256 − 1`);
  }
}

function checkWithdrawal(item: BatchItem): void {
  checkName("id", item.id);
  checkClaims(item.reservations);
  checkInteger("holdMs", item.holdMs, 1, LIMITS.holdMs);
  checkInteger("waitMs", item.waitMs ?? null, 0, LIMITS.holdMs);
  checkInteger("priority", item.priority ?? null);
  checkCreatedAt(item.createdAt);
  checkName("correlationId", item.correlationId);
  if (item.traceparent !== undefined && !isTraceparent(item.traceparent))
    invalid("traceparent", `${quote(item.traceparent)} is not in the form of W3C Trace Context`);
  if (item.metadata) checkMetadata(item.metadata);
  if (item.payout) checkPayout(item.payout);
}

function checkMetadata(metadata: Metadata): void {
  const entries = Object.entries(metadata);
  checkCount("metadata", entries.length, LIMITS.metadataEntries);
  const texts = entries.flat();
  for (const text of texts) checkText("metadata", text, LIMITS.metadataBytes);
  checkText("metadata", texts.join(""), LIMITS.metadataBytes);
}

function checkPayout(payout: Payout): void {
  checkName("payout.destination", payout.destination);
  checkName("payout.sender", payout.sender);
  checkInteger("payout.nonce", payout.nonce);
  if (payout.nonce !== null && payout.sender === null)
    invalid("payout.sender", "is missing; a nonce needs one");
  checkInteger("payout.gasLimit", payout.gasLimit);
  if (payout.feeRate) checkAmount("payout.feeRate", payout.feeRate);
  checkText("payout.payload", payout.payload, LIMITS.payloadBytes);
  if (!payout.footprint) return;
  const { factorMask, ...sets } = payout.footprint;
  if (factorMask !== null && BigInt.asUintN(64, factorMask) !== factorMask) {
    invalid("payout.footprint.factorMask", "must be from 0 to 2^64 − 1");
  }
  for (const [name, keys] of Object.entries(sets)) {
    checkEach(`payout.footprint.${name}`, keys, (key) => checkName(null, key));
  }
  const keys = Object.values(sets).flat();
  checkCount("payout.footprint", keys.length, LIMITS.footprintKeys);
  checkText("payout.footprint", keys.join(""), LIMITS.footprintBytes);
}

function checkSettlement({
  id,
  version,
  previous,
  changes,
  covers,
  part,
  createdAt,
}: Settlement): void {
  checkInteger("version", version);
  checkInteger("previous", previous);
  checkCreatedAt(createdAt);
  if (version === null && id === null) invalid("id", "a settlement without a version needs an id");
  if (previous !== null && (version === null || previous >= version)) {
    invalid("previous", "needs a version, and must be below it");
  }
  checkEach("changes", changes, ({ account, delta, balance, revision = null }) => {
    checkName("account", account);
    if ((delta === null) === (balance === null))
      invalid(null, "needs either delta or balance, not both");
    if (revision !== null && balance === null)
      invalid("revision", "goes with a balance, not with a delta");
    checkInteger("revision", revision);
    checkSigned("delta", delta);
    checkSigned("balance", balance);
  });
  if (part) {
    checkInteger("part.count", part.count, 1, LIMITS.settlementParts);
    checkInteger("part.index", part.index, 0, part.count - 1);
  }
  if (!covers) return;
  checkInteger("covers.through", covers.through);
  checkEach("covers.ids", covers.ids, (covered) => checkName(null, covered));
  checkEach("covers.amounts", covers.amounts, (covered) => {
    checkName("id", covered.id);
    checkClaim(covered);
  });
}

function checkAmend({ amendmentId, holdMs, reservations }: Amend): void {
  checkName("amendmentId", amendmentId);
  checkInteger("holdMs", holdMs, 1, LIMITS.holdMs);
  if (reservations) checkClaims(reservations);
  else if (holdMs === null) invalid(null, "an amendment needs holdMs, reservations or both");
}

function checkSize(field: string, amount: bigint | null): void {
  if (amount !== null && (amount < 0n || amount > MAX_AMOUNT))
    invalid(field, `must be from 0 to 2^256 − 1, not ${quote(amount)}`);
}

function checkCap({ amount, count, windowMs }: Cap): void {
  checkSize("amount", amount);
  checkInteger("count", count);
  checkInteger("windowMs", windowMs, 1, LIMITS.holdMs);
  if (amount === null && count === null) invalid(null, "a cap needs amount, count or both");
  if (count !== null && windowMs === null) invalid("windowMs", "is missing; a count needs one");
}

function checkLimit(limit: Limit): void {
  const { account, defaults, caps, clear } = limit;
  checkName("account", account);
  if (account === null && !defaults)
    invalid("account", "is missing; for all of a ledger's accounts, set defaults to true");
  if (account !== null && defaults)
    invalid("defaults", "stands beside an account; give one of them");
  checkSize("overdraft", limit.overdraft);
  checkCount("caps", caps?.length ?? 0, LIMITS.caps);
  checkEach("caps", caps ?? [], checkCap);
  checkInteger("forMs", limit.forMs, 1, LIMITS.holdMs);
  checkCreatedAt(limit.createdAt);
  checkCount("clear", clear.length, TERM_NAMES.length);
  const both = clear.find((name) => limit[name] !== null);
  if (both) invalid("clear", `names ${both}, which the limit also sets`);
  if (clear.length === 0 && TERM_NAMES.every((name) => limit[name] === null))
    invalid(null, "a limit needs overdraft, caps, frozen or clear");
}
