import type { Alarm, Decision, HoldChanged, Payout, SettlementRecorded } from "@earmark/core";
import type { DispatchInput } from "@earmark/dispatcher-core";
import {
  avroOutputs,
  decodeEvent,
  InvalidEvent,
  type Output,
  type Rejection,
} from "@earmark/protocol";
import type { Step } from "@earmark/scheduler-journal";

export type LedgerInput = Extract<DispatchInput, { readonly ledger: string }>;

/** What can only drain the pools, and so never waits. */
export function isAnswer({ type }: LedgerInput): boolean {
  return type !== "Approved" && type !== "Declined";
}

/** What is read in order with a ledger's approvals. A hold's end may concern a payout that was read late. */
export function goesWithApprovals(input: LedgerInput): boolean {
  if (input.type === "HoldSeen") return input.state !== "live" && input.state !== "committed";
  return input.type === "CoverSeen" || !isAnswer(input);
}

/** But for balances, which are many and mean nothing here. */
export function* outputsOf({ outputs }: Step): Generator<Output> {
  for (const bytes of outputs)
    if (avroOutputs.typeOf(bytes) !== "BalancesChanged") yield avroOutputs.decode(bytes);
}

/** What one of a step's outputs means to the dispatcher. */
export function inputOf(output: Output, step: Step): LedgerInput | null {
  switch (output.type) {
    case "Decision":
      return fromDecision(output);
    case "HoldChanged":
      return fromHold(output);
    case "Rejection":
      return step.input.length > 0 ? fromRejection(output) : null;
    case "SettlementRecorded":
      return fromSettlement(output, step);
    case "Alarm": {
      const { ledger, halted } = output;
      if (isCoverOfFreed(output)) return { type: "CoverSeen", ledger, id: output.id };
      return halted === undefined ? null : { type: "HaltSeen", ledger, halted };
    }
    default:
      return null;
  }
}

function fromSettlement(recorded: SettlementRecorded, step: Step): LedgerInput | null {
  const { ledger, id, status, resync } = recorded;
  if (resync && status === "applied")
    return { type: "ResyncSeen", ledger, covered: coveredIn(step) };
  const isApplied = id !== null && (status === "applied" || status === "duplicate");
  return isApplied ? { type: "SettlementSeen", ledger, id, rejection: null } : null;
}

function coveredIn(step: Step): string[] {
  return [...outputsOf(step)].flatMap((output) => {
    if (output.type === "HoldChanged") return output.state === "settled" ? output.id : [];
    return output.type === "Alarm" && isCoverOfFreed(output) ? output.id : [];
  });
}

/** A settlement has covered a withdrawal whose reservation was gone. */
function isCoverOfFreed(alarm: Alarm): alarm is Alarm & { id: string } {
  return alarm.code === "cover_expired" || alarm.code === "cover_not_reserved";
}

function fromDecision(decision: Decision): LedgerInput | null {
  const { ledger, id, outcome, reserved, payout, original } = decision;
  if (!payout || original) return null;
  if (outcome === "SufficientBalance") return { type: "Approved", ledger, id, reserved, payout };
  return declined(ledger, payout);
}

function declined(ledger: string, { sender, nonce }: Payout): LedgerInput | null {
  return sender === null || nonce === null ? null : { type: "Declined", ledger, sender, nonce };
}

function fromHold(change: HoldChanged): LedgerInput | null {
  const { ledger, id, action, result, reason, state, reserved, correlationId } = change;
  // Turned away for want of the right to settle, so it was not ours, whatever it calls itself.
  if (reason === "payout") return null;
  // That is no verdict on the hold, and the commit is sent again after the halt.
  if (reason === "ledger_in_doubt") return { type: "HaltSeen", ledger, halted: true };
  const seen = { ledger, id, action, result, state, reserved, correlationId };
  return { type: "HoldSeen", ...seen, ...(reason === "account_frozen" && { isFrozen: true }) };
}

/** Of a well-formed event that the rules turned away. */
function fromRejection({ bytes, code, message }: Rejection): LedgerInput | null {
  // It is to be sent again, so its nonce is still waited for.
  if (code === "ledger_in_doubt") return null;
  try {
    const event = decodeEvent(bytes);
    const { ledger } = event;
    if (event.type === "settlement" && event.id !== null)
      return { type: "SettlementSeen", ledger, id: event.id, rejection: `${code}: ${message}` };
    return event.type === "withdrawal" && event.payout ? declined(ledger, event.payout) : null;
  } catch (error) {
    // Its bytes were cut short, or need a schema that only the scheduler was given. The gap times out.
    if (error instanceof InvalidEvent) return null;
    throw error;
  }
}
