import type { Decision } from "@earmark/core";
import { payoutKey, type Restore } from "@earmark/dispatcher-core";
import type { Output } from "@earmark/protocol";
import { eventIn, requestsIn, type Step } from "@earmark/scheduler-journal";
import { CLOCK_TOLERANCE_MS } from "@earmark/topic-store";

/** Tells which approvals after a restore were asked for before it, and so may have been approved once already. */
export class OldRequests {
  /** Withdrawals with no `createdAt` are known to be new only by this: they were seen to begin their wait. */
  private readonly waiting = new Set<string>();
  private requests: { step: Step; ids: Set<string> } | null = null;

  /** Given each output that follows the restore. */
  see(output: Output): void {
    if (output.type === "WithdrawalWaiting" && !output.repeat)
      this.waiting.add(payoutKey(output.ledger, output.id));
    if (output.type === "Decision" && !(output.payout && output.outcome === "SufficientBalance"))
      this.waiting.delete(payoutKey(output.ledger, output.id));
  }

  has({ ledger, id, createdAt }: Decision, step: Step, { noticedAt }: Restore): boolean {
    const beganSince = this.waiting.delete(payoutKey(ledger, id));
    // A restore that was noticed in the log's future was noticed by a wrong clock.
    if (createdAt !== null && noticedAt <= step.time + CLOCK_TOLERANCE_MS)
      return createdAt < noticedAt;
    if (this.requests?.step !== step)
      this.requests = { step, ids: new Set(requestsIn(eventIn(step)).map((each) => each.id)) };
    return !beganSince && !this.requests.ids.has(id);
  }
}
