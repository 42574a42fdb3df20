import { isDeepStrictEqual } from "node:util";
import { decodeOutput, outputInRecord, outputToJson } from "@earmark/protocol";
import { avroStarts, type Step, stepsIn } from "@earmark/scheduler-journal";
import { AFTER_HEADER, OUTPUT_TOPICS, type OutputTopic } from "@earmark/topics";
import { Model } from "./model.js";
import type { Partition, Slot } from "./partition.js";

/**
 * `input`: a record was folded twice, or never. `order`: not as acknowledged. `rules`: the log differs
 * from the model. `output`: a topic differs from the log. `log`: two writers' entries are mixed.
 * `process`: a service gave up, hung or leaked.
 */
export type Check = "input" | "order" | "rules" | "output" | "log" | "process";

export interface Violation {
  readonly check: Check;
  readonly message: string;
}

/** All that a run has left of one partition. */
export interface Evidence {
  readonly entries: readonly Buffer[];
  /** No `withdrawals` where one topic carries both. */
  readonly inputs: { readonly withdrawals?: Partition; readonly settlements: Partition };
  readonly outputs: Record<OutputTopic, Partition>;
}

/** Judges one partition. `violations` can never be put right; `unfinished` is work still owed. */
export class Inspection {
  readonly violations: Violation[] = [];
  readonly unfinished: Violation[] = [];
  readonly seen = new Set<string>();
  private readonly model = new Model();
  /** By origin, the records that are yet to be folded. */
  private readonly owed: Record<string, Slot[]> = { withdrawals: [], settlements: [] };
  private readonly recorded = { decisions: [], activity: [], rejected: [] };

  constructor(private readonly evidence: Evidence) {
    for (const [origin, partition] of Object.entries(evidence.inputs))
      this.owed[origin] = partition.committed;
    for (const step of this.steps()) if (this.violations.length === 0) this.follow(step);
    if (this.violations.length > 0) return;
    for (const [origin, [next]] of Object.entries(this.owed))
      if (next) this.owe("input", `${origin} ${next.offset} was never folded`);
    for (const { hold } of this.model.expiring()) this.owe("rules", `${hold.id} never expired`);
    for (const topic of OUTPUT_TOPICS) this.checkPublished(topic);
  }

  /** Reads the entries by their stored layout, so that the journal's own reader is checked too. */
  private *steps(): Generator<Step> {
    let parts: Buffer[] = [];
    for (const [revision, entry] of this.evidence.entries.entries()) {
      const previous = this.evidence.entries[revision - 1];
      if (previous && !entry.subarray(16, 48).equals(previous.subarray(48, 80)))
        return this.fail("log", `entry ${revision} was not written on top of the one before it`);
      if (entry.readUInt32BE(4) === 0) {
        if (parts.length > 0) this.seen.add("commit cut short");
        parts = [];
      }
      parts.push(entry.subarray(80));
      if (entry[3] === 0) continue;
      if (parts.length > 1) this.seen.add("commit of several entries");
      yield* stepsIn(Buffer.concat(parts.splice(0)));
    }
  }

  private follow(step: Step): void {
    const { model } = this;
    if (step.origin === "start") {
      model.afterRefusal = avroStarts.decode(step.input).settings.afterRefusal;
    } else if (step.origin === "clock" && step.input.length > 0) {
      model.passTime(step.time);
    } else if (step.origin === "clock") {
      // The log's time follows the broker that is ahead.
      const leadMs = Math.max(0, this.evidence.inputs.settlements.skewMs);
      const early = Object.values(this.owed)
        .flat()
        .find((slot) => slot.acknowledgedAt + leadMs < step.time);
      if (early) this.fail("order", `the clock overtook the record at offset ${early.offset}`);
      this.seen.add("expiry by the clock");
      model.passTime(step.time);
    } else this.followRecord(step);

    const outputs = step.outputs.map((bytes) => outputToJson(decodeOutput(bytes)));
    for (const output of outputs) this.recorded[topicOf(output)].push(output);
    // The rules set no order between ledgers whose holds expire at the same instant.
    const byLedger = (a, b): number => String(a.ledger).localeCompare(b.ledger);
    const facts = outputs.flatMap(factsOf).sort(byLedger);
    const due = model.facts.splice(0).sort(byLedger);
    for (const fact of due) this.seen.add(fact.outcome ?? fact.code ?? fact.kind);
    if (this.violations.length === 0 && !isDeepStrictEqual(facts, due))
      this.fail(
        "rules",
        `${step.origin} ${step.offset} gave ${show(facts)}, and the model ${show(due)}`,
      );
  }

  private followRecord({ origin, offset, input, outputs }: Step): void {
    const [slot] = this.owed[origin];
    if (input.length === 0 && outputs.length === 0) {
      if (slot?.offset <= offset)
        this.fail("input", `${origin} ${slot.offset} was taken for a gap`);
      return;
    }
    if (slot?.offset !== offset)
      return this.fail("input", `${origin} ${offset} was folded where ${slot?.offset} was next`);
    this.owed[origin].shift();
    this.checkOrder(origin, slot);
    const { event, rejection } = slot.meaning;
    this.model.passTime(slot.time);
    if (event) this.model.fold(event);
    else if (rejection) this.model.facts.push({ kind: "rejection", code: rejection });
  }

  /** Nothing that is still owed on the other topic may have had the right to go first. */
  private checkOrder(origin: string, slot: Slot): void {
    const other = origin === "withdrawals" ? "settlements" : "withdrawals";
    const { withdrawals, settlements } = this.evidence.inputs;
    const doClocksAgree = withdrawals?.skewMs === settlements.skewMs;
    const overtaken = this.owed[other].find((each) => {
      if (each.offset < Number(slot.headers?.[AFTER_HEADER])) return true;
      const winsTie = each.time === slot.time && other === "settlements";
      const wasFirst = each.acknowledgedTurn < slot.appendedTurn;
      return doClocksAgree && wasFirst && (each.time < slot.time || winsTie);
    });
    if (overtaken)
      this.fail("order", `${origin} ${slot.offset} overtook ${other} ${overtaken.offset}`);
  }

  private checkPublished(topic: OutputTopic): void {
    const published = this.evidence.outputs[topic].committed;
    const recorded = this.recorded[topic];
    for (const [index, { value, headers, meaning }] of published.entries()) {
      const output = outputToJson(outputInRecord(value, headers));
      if (isDeepStrictEqual(output, recorded[index]) && meaning.key === (output.ledger ?? ""))
        continue;
      return this.fail(
        "output",
        `${topic} has ${show(output)} where the log has ${show(recorded[index])}`,
      );
    }
    if (published.length < recorded.length)
      this.owe("output", `${show(recorded[published.length])} never reached ${topic}`);
  }

  private fail(check: Check, message: string): void {
    this.violations.push({ check, message });
  }

  private owe(check: Check, message: string): void {
    this.unfinished.push({ check, message });
  }
}

function topicOf({ type }): OutputTopic {
  return { Decision: "decisions", Rejection: "rejected" }[type] ?? "activity";
}

/** An output in the model's terms, if the rules speak of it. */
function factsOf(output): object[] {
  const { type, ledger, id, code, outcome, sequence, reserved, account, settled, version } = output;
  if (type === "Decision") {
    const original = output.original?.sequence ?? null;
    return [{ kind: "decision", ledger, id, outcome, sequence, reserved, original }];
  }
  if (type === "Rejection")
    return [{ kind: "rejection", ...(code === "id_conflict" && { ledger, id }), code }];
  if (type === "BalanceReported") return [{ kind: "balance", ledger, account, settled, reserved }];
  if (output.status === "applied") return [{ kind: "applied", ledger, id, version }];
  return output.action === "expire" ? [{ kind: "expiry", ledger, id }] : [];
}

function show(value: unknown): string {
  return (JSON.stringify(value) ?? "nothing").slice(0, 1500);
}
