import type { Decision, HoldChanged } from "@earmark/core";
import type { DispatchInput } from "@earmark/dispatcher-core";
import { avroOutputs, decodeEvent, InvalidEvent, type Rejection } from "@earmark/protocol";
import type { Step } from "@earmark/scheduler-journal";

/**
 * `approvals`: what may add to the pools, and so may have to wait. `answers`: what can only drain
 * them. A hold's end is in both, since it may concern a payout that was read late.
 */
export type Reading = "approvals" | "answers" | "both";

/** What one step of the scheduler means to the dispatcher. */
export function* inputsOf(step: Step, reading: Reading): Generator<DispatchInput> {
  for (const bytes of step.outputs) {
    const type = avroOutputs.typeOf(bytes);
    if (type === "BalancesChanged" || (type === "Decision" && reading === "answers")) continue;
    const output = avroOutputs.decode(bytes);
    let input: DispatchInput | null = null;
    if (output.type === "Decision") input = fromDecision(output);
    else if (output.type === "HoldChanged") input = fromHold(output, reading);
    else if (output.type === "Rejection" && step.input.length > 0) input = fromRejection(output);
    else if (output.type === "SettlementRecorded" && output.id !== null) {
      const { ledger, id, status } = output;
      if (status === "applied" || status === "duplicate")
        input = { type: "SettlementSeen", ledger, id, rejection: null };
    }
    const skipped = reading === "answers" ? "Declined" : "SettlementSeen";
    if (input && (reading === "both" || input.type !== skipped)) yield input;
  }
}

function fromDecision(decision: Decision): DispatchInput | null {
  const { ledger, id, outcome, reserved, payout, original } = decision;
  if (!payout || original) return null;
  if (outcome === "SufficientBalance") return { type: "Approved", ledger, id, reserved, payout };
  const { sender, nonce } = payout;
  return nonce === null ? null : { type: "Declined", ledger, sender, nonce };
}

function fromHold(change: HoldChanged, reading: Reading): DispatchInput | null {
  const { ledger, id, action, result, reason, state, reserved, correlationId } = change;
  // Turned away for want of the right to settle, so it was not ours, whatever it calls itself.
  if (reason === "payout") return null;
  if (reading === "approvals" && (state === "live" || state === "committed")) return null;
  return { type: "HoldSeen", ledger, id, action, result, state, reserved, correlationId };
}

/** Of a well-formed event that the rules turned away. */
function fromRejection({ bytes, code, message }: Rejection): DispatchInput | null {
  try {
    const event = decodeEvent(bytes);
    const { ledger } = event;
    if (event.type === "settlement" && event.id !== null)
      return { type: "SettlementSeen", ledger, id: event.id, rejection: `${code}: ${message}` };
    if (event.type !== "withdrawal" || !event.payout || event.payout.nonce === null) return null;
    return { type: "Declined", ledger, sender: event.payout.sender, nonce: event.payout.nonce };
  } catch (error) {
    // Its bytes were cut short, or need a schema that only the scheduler was given. The gap times out.
    if (error instanceof InvalidEvent) return null;
    throw error;
  }
}
