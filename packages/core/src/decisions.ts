import { clearingVersion, entireOf, isHold, isUnnumbered, NEVER_CLEARED } from "./approvals.js";
import { withdrawalContent } from "./content.js";
import type { AccountAmount, Claim, Withdrawal } from "./events.js";
import {
  type Decision,
  HOLD_STATES,
  type HoldState,
  type Outcome,
  type Reason,
  type ReservationState,
  type Shortfall,
} from "./facts.js";
import { checkFunded } from "./invariants.js";
import { grantOf } from "./limits/breaches.js";
import { drawApproval } from "./limits/draws.js";
import type { Signed } from "./principal.js";
import { REMEMBERED_DECISION } from "./remembered.js";
import { openReservation } from "./reservations.js";
import type { Hold, Ledger, State } from "./state.js";
import { ByteWriter } from "./structures/bytes.js";
import { present } from "./structures/invariant.js";

const NOTHING: readonly AccountAmount[] = Object.freeze([]);
const NEVER_RESERVED = HOLD_STATES.indexOf("refused");
const body = new ByteWriter();

/** Changed in place. Each copy by spreading has a shape of its own, which slows all that read decisions. */
type Draft = { -readonly [Name in keyof Decision]: Decision[Name] };

function decisionOf(
  withdrawal: Withdrawal,
  sequence: number,
  time: number,
  outcome: Outcome,
  reason: Reason | null,
  reserved: readonly AccountAmount[],
  shortfall: Shortfall | null,
): Draft {
  const { holdMs, traceparent } = withdrawal;
  const decision: Draft = {
    type: "Decision",
    ledger: withdrawal.ledger,
    id: withdrawal.id,
    outcome,
    reason,
    sequence,
    reserved,
    shortfall,
    version: withdrawal.version,
    expiresAt: holdMs !== null && outcome === "SufficientBalance" ? time + holdMs : null,
    payout: withdrawal.payout,
    metadata: withdrawal.metadata,
    createdAt: withdrawal.createdAt,
    decidedAt: time,
    correlationId: withdrawal.correlationId,
    original: null,
  };
  if (traceparent !== undefined) decision.traceparent = traceparent;
  return decision;
}

/** The approval of a withdrawal whose claims are exact, and each on an account of its own. */
export function approvalOf(withdrawal: Withdrawal, sequence: number, time: number): Decision {
  const reserved = withdrawal.reservations as readonly AccountAmount[];
  return decisionOf(withdrawal, sequence, time, "SufficientBalance", null, reserved, null);
}

/** Emits a first decision and remembers it. Returns its ordinal. */
function record(
  state: State,
  ledger: Ledger,
  withdrawal: Withdrawal,
  claims: readonly Claim[],
  decision: Decision,
): number {
  state.facts.push(decision);
  const { id, outcome, reason, sequence, correlationId, shortfall, createdAt } = decision;
  const { reserved } = decision;
  const granted =
    reserved === claims || reserved === NOTHING
      ? NOTHING
      : reserved.filter((_, index) => !isExact(present(claims[index])));
  body.reset().block(withdrawalContent(state, withdrawal, claims));
  REMEMBERED_DECISION.write(body, { outcome, reason, sequence, correlationId, shortfall, granted });
  return state.withdrawalIds.add(ledger.number, id, body, NEVER_RESERVED, state.time, createdAt);
}

/** The first decision on a repeated id, or null if the content differs. */
export function recall(
  state: State,
  ordinal: number,
  withdrawal: Withdrawal,
  claims: readonly Claim[],
): Decision | null {
  const ids = state.withdrawalIds;
  const reader = ids.body(ordinal);
  if (!reader.matchesBlock(withdrawalContent(state, withdrawal, claims))) return null;
  const { outcome, reason, sequence, correlationId, shortfall, granted } =
    REMEMBERED_DECISION.read(reader);
  const cameTo = new Map(granted.map(({ account, amount }) => [account, amount]));
  const reserved =
    outcome === "SufficientBalance"
      ? resolve(claims, ({ account }) => present(cameTo.get(account)))
      : NOTHING;
  // The first request's trace is not remembered.
  const untraced = withdrawal.traceparent ? { ...withdrawal, traceparent: undefined } : withdrawal;
  const time = ids.time(ordinal);
  const first = decisionOf(untraced, sequence, time, outcome, reason, reserved, shortfall);
  first.correlationId = correlationId;
  first.createdAt = ids.createdAt(ordinal);
  return first;
}

/** The sequence of a decided id's first decision. */
export function sequenceAt(state: State, ordinal: number): number {
  return REMEMBERED_DECISION.read(state.withdrawalIds.body(ordinal).skipBlock()).sequence;
}

function isExact(claim: Claim): claim is AccountAmount {
  return claim.amount !== "all" && claim.atLeast === undefined;
}

function resolve(claims: readonly Claim[], grant: (claim: Claim) => bigint): AccountAmount[] {
  return claims.map((claim) =>
    isExact(claim) ? claim : { account: claim.account, amount: grant(claim) },
  );
}

/** Reserves every claim at once. The caller has checked that they fit. */
export function approve(
  state: State,
  ledger: Ledger,
  withdrawal: Signed<Withdrawal>,
  claims: readonly Claim[],
  isRenumbered = false,
): void {
  const amounts = claims.every(isExact)
    ? claims
    : resolve(claims, (claim) => grantOf(ledger, claim, state));
  const entire = amounts === claims ? null : entireOf(claims);
  const sequence = ++ledger.sequence;
  const decision = decisionOf(
    withdrawal,
    sequence,
    state.time,
    "SufficientBalance",
    null,
    amounts,
    null,
  );
  const isPayout = withdrawal.payout !== null;
  const { id, expiresAt } = decision;
  const hold: Hold | null = isHold(decision)
    ? { ledger, id, sequence, isPayout, isCommitted: false, expiresAt, heapIndex: -1 }
    : null;
  openReservation(state, {
    ledger,
    version: isRenumbered ? NEVER_CLEARED : clearingVersion(decision, ledger.settledVersion),
    isUnnumbered: isUnnumbered(state.settings, decision),
    hold,
    owner: withdrawal.sentBy?.name ?? null,
    amounts,
    first: null,
    entire: entire?.length ? entire : null,
    draws: drawApproval(state, ledger, amounts),
    ordinal: record(state, ledger, withdrawal, claims, decision),
    versionIndex: -1,
  });
  checkFunded(ledger, amounts);
}

/** Decides without reserving anything. */
export function decline(
  state: State,
  ledger: Ledger,
  withdrawal: Withdrawal,
  claims: readonly Claim[],
  reason: Reason,
  shortfall: Shortfall | null,
): void {
  const outcome =
    reason === "version_settled" || reason === "covered"
      ? "AlreadyExecuted"
      : "InsufficientBalance";
  const decision = decisionOf(
    withdrawal,
    ++ledger.sequence,
    state.time,
    outcome,
    reason,
    NOTHING,
    shortfall,
  );
  record(state, ledger, withdrawal, claims, decision);
}

const TOLD_AS: Record<HoldState, ReservationState | null> = {
  live: "live",
  reserved: "live",
  committed: "committed",
  settled: "settled",
  released: "released",
  aborted: "released",
  expired: "expired",
  voided: "voided",
  refused: null,
  waiting: null,
  unknown: null,
};

export function repeat(
  state: State,
  ledger: Ledger,
  withdrawal: Withdrawal,
  original: Decision,
  standing: HoldState,
): void {
  const sequence = ++ledger.sequence;
  const decision = decisionOf(
    withdrawal,
    sequence,
    state.time,
    "AlreadyExecuted",
    "duplicate",
    NOTHING,
    null,
  );
  const since = state.settings.rules >= 2 ? TOLD_AS[standing] : null;
  decision.original = original;
  if (since) decision.state = since;
  state.facts.push(decision);
}
