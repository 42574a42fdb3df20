import type { Decision } from "@earmark/core";
import type { Output } from "@earmark/protocol";
import { DecisionPrinter } from "../decision-printer.js";
import { counted, note } from "../terminal.js";

/** Of each kind of remark. The activity and rejected topics have them all. */
const MOST_SHOWN = 20;

/** Prints the decisions that a file caused, and remarks on whatever else its sender should know. */
export class RunReport {
  private readonly printer: DecisionPrinter;
  private readonly waiting = new Map<string, string>();
  private readonly parked = new Map<string, string>();
  private readonly remarks = {
    waiting: new Remarks(),
    parked: new Remarks(),
    rejected: new Remarks(),
    alarm: new Remarks(),
    "not applied": new Remarks(),
    unchanged: new Remarks(),
  };

  constructor(json: boolean) {
    this.printer = new DecisionPrinter(json);
  }

  get hasRejections(): boolean {
    return this.remarks.rejected.count > 0;
  }

  async add(outputs: readonly Output[]): Promise<void> {
    const decisions: Decision[] = [];
    for (const output of outputs) {
      if (output.type === "Decision") decisions.push(output);
      this.notice(output);
    }
    await this.printer.add(decisions);
  }

  async finish(): Promise<void> {
    await this.printer.flush();
    for (const text of this.waiting.values()) this.remarks.waiting.add(text);
    for (const text of this.parked.values()) this.remarks.parked.add(text);
    for (const [kind, { shown, count }] of Object.entries(this.remarks)) {
      for (const text of shown) note(`${kind}: ${text}`);
      if (count > shown.length)
        note(`${kind}: and ${counted(count - shown.length, "more", "more")}`);
    }
  }

  private notice(output: Output): void {
    const key = (name: unknown): string => JSON.stringify([output.ledger, name]);
    switch (output.type) {
      case "Decision":
        if (this.waiting.size > 0) this.waiting.delete(key(output.id));
        return;
      case "WithdrawalWaiting":
        this.waiting.set(
          key(output.id),
          `${JSON.stringify(output.id)}, until funds come or version ${output.version} settles`,
        );
        return;
      case "Rejection":
        return this.remarks.rejected.add(
          `${output.id ? `${JSON.stringify(output.id)}: ` : ""}${output.message} (${output.code})`,
        );
      case "Alarm":
        return this.remarks.alarm.add(`${output.message} (${output.code})`);
      case "HoldChanged":
        if (output.result !== "refused") return;
        return this.remarks.unchanged.add(
          `the ${output.action} of ${JSON.stringify(output.id)} was refused (${output.reason})`,
        );
      case "SettlementRecorded": {
        const name = `settlement ${output.version ?? JSON.stringify(output.id)}`;
        this.parked.delete(key(name));
        if (output.status === "parked")
          this.parked.set(key(name), `${name}, until version ${output.previous} settles`);
        if (output.status === "partial")
          this.parked.set(key(name), `${name}, until its other parts come`);
        if (output.status === "stale")
          this.remarks["not applied"].add(
            `${name}; the ledger is at version ${output.settledVersion}`,
          );
        if (output.status === "duplicate")
          this.remarks["not applied"].add(`${name}; it was applied before`);
        return;
      }
    }
  }
}

class Remarks {
  readonly shown: string[] = [];
  count = 0;

  add(text: string): void {
    if (this.count++ < MOST_SHOWN) this.shown.push(text);
  }
}
