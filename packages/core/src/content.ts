import type { Amend, Claim, Limit, Metadata, Payout, Withdrawal } from "./events.js";
import type { Posting, State } from "./state.js";
import { ByteReader, ByteWriter } from "./structures/bytes.js";

// An event's content, as bytes that are equal exactly when the content is. Each result is valid
// until the next call. Snapshots store them, so a new field adds bytes only where it is used: see
// `begin`. A test names any field of a schema that is left out here.

const LONGEST_KEPT_WHOLE = 64;
const FIRST_TAG = 0;
const DIGEST_TAG = 1;
const LATER_TAG = 2;
const scratch = new ByteWriter();

/** `later` has the values of the fields that came after version 1, by name. */
function begin(later?: Record<string, unknown>): ByteWriter {
  scratch.reset();
  for (const name in later) {
    if (later[name] !== undefined) scratch.uint(LATER_TAG).text(name).text(String(later[name]));
  }
  return scratch.uint(FIRST_TAG);
}

function finish(state: State): ByteWriter {
  if (scratch.length <= LONGEST_KEPT_WHOLE) return scratch;
  const digest = state.primitives.digest(scratch.bytes.subarray(0, scratch.length));
  return scratch.reset().uint(DIGEST_TAG).raw(digest, 0, digest.length);
}

function byAccount(claims: readonly Claim[]): readonly Claim[] {
  return claims.length < 2 ? claims : claims.toSorted((a, b) => (a.account < b.account ? -1 : 1));
}

function writeClaims(claims: readonly Claim[]): void {
  const sorted = byAccount(claims);
  scratch.uint(sorted.length);
  for (const { account, amount } of sorted) scratch.text(account).amount(amount);
}

function writeTexts(texts: readonly string[]): void {
  scratch.uint(texts.length);
  for (const text of texts) scratch.text(text);
}

function writeMetadata(metadata: Metadata | null): void {
  if (!metadata) return void scratch.uint(0);
  writeTexts(
    Object.entries(metadata)
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .flat(),
  );
}

function writePayout({ footprint, ...payout }: Payout): void {
  const { destination, sender, nonce, feeRate, gasLimit, payload } = payout;
  // No sender is empty and no fee rate negative. A gas limit can be 0, so that is marked in front.
  if (gasLimit === null) scratch.text("");
  scratch
    .text(destination)
    .text(sender ?? "")
    .optionalUint(nonce);
  scratch
    .integer(feeRate ?? -1n)
    .uint(gasLimit ?? 0)
    .text(payload);
  if (!footprint) return;
  writeTexts(footprint.nodeReads);
  writeTexts(footprint.nodeWrites);
  writeTexts(footprint.edgeReads);
  writeTexts(footprint.edgeWrites);
  writeTexts(footprint.attachmentReads);
  writeTexts(footprint.attachmentWrites);
  writeTexts(footprint.portsIn);
  writeTexts(footprint.portsOut);
  scratch.integer(footprint.factorMask ?? -1n);
}

export function withdrawalContent(
  state: State,
  withdrawal: Withdrawal,
  claims: readonly Claim[],
): ByteWriter {
  const { waitMs } = withdrawal;
  const priority = withdrawal.priority || undefined;
  const atLeast = claims.some((claim) => claim.atLeast)
    ? byAccount(claims).map((claim) => claim.atLeast)
    : undefined;
  begin(waitMs !== undefined || priority || atLeast ? { waitMs, priority, atLeast } : undefined)
    .optionalUint(withdrawal.version)
    .optionalUint(withdrawal.holdMs);
  writeClaims(claims);
  writeMetadata(withdrawal.metadata);
  if (withdrawal.payout) writePayout(withdrawal.payout);
  return finish(state);
}

/** What it does to money. `place` is what else must agree for the purpose at hand. */
export function settlementContent(
  state: State,
  { changes, covers, resync }: Posting,
  place?: Record<string, unknown>,
): ByteWriter {
  const revisions = changes.some(({ revision }) => revision !== undefined)
    ? changes.map(({ revision }) => revision)
    : undefined;
  begin({ resync, revisions, ...place }).uint(changes.length);
  for (const { account, delta, balance } of changes) {
    scratch
      .text(account)
      .uint(delta === null ? 1 : 0)
      .integer(delta ?? balance ?? 0n);
  }
  scratch.optionalUint(covers?.through ?? null);
  writeTexts(covers?.ids ?? []);
  for (const { id, account, amount } of covers?.amounts ?? []) {
    scratch.text(id).text(account).integer(amount);
  }
  return finish(state);
}

export function amendmentContent(state: State, amend: Amend): ByteWriter {
  begin().optionalUint(amend.holdMs);
  writeClaims(amend.reservations ?? []);
  return finish(state);
}

export function limitContent(state: State, limit: Limit): ByteWriter {
  const { account, overdraft, caps, frozen, clear, forMs } = limit;
  begin()
    .text(account ?? "")
    .uint(Number(limit.defaults))
    .integer(overdraft ?? -1n);
  scratch.optionalUint(frozen === null ? null : Number(frozen)).optionalUint(forMs);
  writeTexts(clear.toSorted());
  scratch.optionalUint(caps?.length ?? null);
  for (const { amount, count, windowMs } of caps ?? [])
    scratch
      .integer(amount ?? -1n)
      .optionalUint(count)
      .optionalUint(windowMs);
  return finish(state);
}

/** A copy that outlives the next call, to compare with `isKept`. */
export function keep(content: ByteWriter): Uint8Array {
  const { bytes, length } = new ByteWriter().block(content);
  return bytes.slice(0, length);
}

export function isKept(kept: Uint8Array, content: ByteWriter): boolean {
  return new ByteReader(kept, 0).matchesBlock(content);
}
