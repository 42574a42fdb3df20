import { Counter, type Registry } from "prom-client";
import type { CheckAnswer } from "./messages.js";

/** Amounts are floats here, as Prometheus has nothing else. No answer depends on them. */
export class PrecheckMetrics {
  readonly failures: Counter;
  readonly reconciliations: Counter;
  private readonly drifted: Counter;
  private readonly driftAmount: Counter;
  private readonly refused: Counter;
  private readonly refusedAmount: Counter;
  /** By call, basis and answer. A labelled counter would cost a tenth of an estimated check. */
  private readonly answers = {
    check: { estimated: { yes: 0, no: 0 }, exact: { yes: 0, no: 0 } },
    charge: { estimated: { yes: 0, no: 0 }, exact: { yes: 0, no: 0 } },
  };

  constructor(registry: Registry) {
    const registers = [registry];
    const counter = (name: string, help: string): Counter =>
      new Counter({ name: `earmark_precheck_${name}_total`, help, registers });
    const { answers } = this;
    new Counter({
      name: "earmark_precheck_answers_total",
      help: "Answers to checks and charges.",
      labelNames: ["call", "basis", "answer"],
      registers,
      collect() {
        this.reset();
        for (const [call, bases] of Object.entries(answers))
          for (const [basis, counts] of Object.entries(bases))
            for (const [answer, count] of Object.entries(counts))
              this.inc({ call, basis, answer }, count);
      },
    });
    this.failures = counter("failures", "Checks and charges that could not be answered.");
    this.reconciliations = counter("reconciliations", "Reconciliations completed.");
    this.drifted = counter("drifted_accounts", "Estimates that a reconciliation corrected.");
    this.driftAmount = counter("drift_amount", "The size of those corrections, in minor units.");
    this.refused = counter("refused_charges", "Accepted charges that the scheduler turned away.");
    this.refusedAmount = counter("refused_amount", "The sum of those charges, in minor units.");
  }

  answered(call: "check" | "charge", { basis, allowed }: CheckAnswer): void {
    this.answers[call][basis][allowed ? "yes" : "no"]++;
  }

  foundDrift(amount: bigint): void {
    if (amount === 0n) return;
    this.drifted.inc();
    this.driftAmount.inc(Math.abs(Number(amount)));
  }

  schedulerRefused(amount: bigint): void {
    this.refused.inc();
    this.refusedAmount.inc(Number(amount));
  }
}
