import { isDeepStrictEqual } from "node:util";
import { decodeOutput, outputInRecord, outputToJson } from "@earmark/protocol";
import {
  avroNotes,
  avroStarts,
  type Bookkeeper,
  NO_OFFSET,
  type Step,
  stepsIn,
} from "@earmark/scheduler-journal";
import { AFTER_HEADER, OUTPUT_TOPICS, type OutputTopic } from "@earmark/topics";
import type { Handed } from "./doors.js";
import type { Check, Evidence, Violation } from "./evidence.js";
import { Model } from "./model.js";
import type { Slot } from "./partition.js";

import { ClockPromises, FeedPromises, trustAfter } from "./promises.js";

/** What is due within this much of the log's last time must happen before a run ends. */
const SOON_MS = 10_000;
const BALANCE_REASONS = /^(insufficient_funds|overdraft_exceeded|entire_balance_reserved|behind_)/;
const RULE_REJECTIONS = [
  "id_conflict",
  "ledger_in_doubt",
  "not_strict",
  "too_many_parked",
  "not_paid",
  "return_too_large",
];

/** Judges one partition. `violations` can never be put right; `unfinished` is work still owed. */
export class Inspection {
  readonly violations: Violation[] = [];
  readonly unfinished: Violation[] = [];
  readonly seen = new Set<string>();
  private readonly model = new Model();
  /** By origin, the records that are yet to be folded. */
  private readonly owed: Record<string, Slot[]> = { withdrawals: [], settlements: [] };
  /** What went through a door, and may yet be folded. */
  private readonly handed: Handed[];
  private readonly recorded = { decisions: [], activity: [], rejected: [] };
  private readonly feeds: FeedPromises;
  private readonly clocks: ClockPromises;
  private readonly trust = new Map<string, string>();
  /** Where the log has read the settlements topic up to. */
  private settlementsRead = 0;
  /** Since the last record. If that was a zombie, the idle owner knows nothing of its deadlines. */
  private hasNewSettings = false;

  constructor(
    private readonly evidence: Evidence,
    /** To judge what another build makes of the recorded inputs, by one check alone. */
    private readonly trial?: { readonly keeper: Bookkeeper; readonly check: Check },
  ) {
    const fail = this.fail.bind(this);
    this.feeds = new FeedPromises(evidence, fail, this.seen);
    this.clocks = new ClockPromises(evidence, fail, this.seen);
    for (const [origin, partition] of Object.entries(evidence.inputs))
      this.owed[origin] = partition.committed;
    this.handed = evidence.doors?.handed.filter(({ isGivenBack }) => !isGivenBack) ?? [];
    if (evidence.doors?.toldEarly) this.fail("output", "a caller was answered ahead of the log");
    for (const [step, at] of this.steps())
      if (this.violations.length === 0) this.follow(trial?.keeper.refold(step).step ?? step, at);
    if (this.violations.length > 0) return;
    for (const rule of this.model.reached) this.seen.add(rule);
    for (const [origin, [next]] of Object.entries(this.owed))
      if (next) this.owe("input", `${origin} ${next.offset} was never folded`);
    if (evidence.doors?.handed.some(({ entrance, isAnswered }) => entrance.isOpen && !isAnswered))
      this.owe("input", "an open door never answered");
    for (const message of this.feeds.unfinished()) this.owe("feed", message);
    for (const message of this.clocks.unfinished()) this.owe("clock", message);
    if (this.model.dueInMs() < SOON_MS && !this.hasNewSettings)
      this.owe("rules", "a deadline never came");
    for (const topic of OUTPUT_TOPICS) this.checkPublished(topic);
  }

  /** From the journal's start, with no snapshot, index or clock. */
  replay(keeper: Bookkeeper): void {
    if (this.violations.length > 0) return;
    for (const [step] of this.steps()) {
      const [again, recorded] = [keeper.refold(step).step, step].map(({ outputs }) =>
        Buffer.concat(outputs),
      );
      if (!again.equals(recorded))
        return this.fail("replay", `${step.origin} ${step.offset} gives other outputs`);
    }
  }

  /** Reads the entries by their stored layout, so that the journal's own reader is checked too. */
  private *steps(): Generator<[step: Step, durableAt: number]> {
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
      for (const step of stepsIn(Buffer.concat(parts.splice(0))))
        yield [step, this.evidence.times[revision]];
    }
  }

  private follow(step: Step, at: number): void {
    const { model } = this;
    let slot: Slot | undefined;
    if (step.origin === "start") this.followStart(avroStarts.decode(step.input));
    else if (step.offset === NO_OFFSET) slot = this.followHanded(step);
    else if (step.origin !== "clock") slot = this.followRecord(step);
    else if (step.input.length > 0) this.followNote(step);
    else this.followTick(step);

    const outputs = step.outputs.map((bytes) => outputToJson(decodeOutput(bytes)));
    for (const output of outputs) this.recorded[topicOf(output)].push(output);
    this.feeds.follow(outputs, slot);
    this.clocks.follow(outputs, slot, step.time, at);
    // The rules set no order between ledgers whose deadlines come at the same instant.
    const byLedger = (a, b): number => String(a.ledger).localeCompare(b.ledger);
    const facts = outputs.flatMap((output) => factsOf(output, this.trust)).sort(byLedger);
    const due = model.facts.splice(0).sort(byLedger);
    for (const { code } of due) if (code) this.seen.add(code);
    if (this.violations.length === 0 && !isDeepStrictEqual(facts, due))
      this.fail(
        "rules",
        `${step.origin} ${step.offset} gave ${show(facts)}, and the model ${show(due)}`,
      );
  }

  private followStart({ settings, settlements: { next } }): void {
    // Only what is really gone may be passed over.
    const gone = Math.min(next, this.evidence.inputs.settlements.first);
    const hasLostInput = gone > this.settlementsRead;
    if (hasLostInput) {
      this.owed.settlements = this.owed.settlements.filter(({ offset }) => offset >= gone);
      this.settlementsRead = gone;
    }
    if (this.model.start(settings, hasLostInput)) this.hasNewSettings = true;
    this.feeds.failsClosed = settings.failClosed;
    this.feeds.hasLostInput ||= hasLostInput;
  }

  private followNote({ input, time }: Step): void {
    const note = avroNotes.decode(input);
    if (note.type === "Recall") return void this.seen.add("recall");
    this.model.passTime(time);
    this.model.setByMs += note.byMs;
    this.clocks.isWitnessed ||= note.witness !== null;
    if (note.byMs !== 0) this.seen.add(`log's time set ${note.byMs > 0 ? "forward" : "back"}`);
  }

  private followTick({ time }: Step): void {
    // The log's time follows the broker that is ahead.
    const leadMs = Math.max(0, this.evidence.inputs.settlements.skewMs);
    const early = Object.values(this.owed)
      .flat()
      .find((slot) => slot.acknowledgedAt + leadMs < time);
    if (early && this.areStampsRight)
      this.fail("order", `the clock overtook the record at offset ${early.offset}`);
    this.seen.add("expiry by the clock");
    this.model.passTime(time);
  }

  private followRecord({ origin, offset, time, input, outputs }: Step): Slot | undefined {
    const [slot] = this.owed[origin];
    if (origin === "settlements") this.settlementsRead = offset + 1;
    if (input.length === 0 && outputs.length === 0) {
      if (slot?.offset <= offset)
        this.fail("input", `${origin} ${slot.offset} was taken for a gap`);
      return;
    }
    if (slot?.offset !== offset)
      return void this.fail(
        "input",
        `${origin} ${offset} was folded where ${slot?.offset} was next`,
      );
    this.owed[origin].shift();
    this.checkOrder(origin, slot);
    this.hasNewSettings = false;
    if (time !== slot.time) this.seen.add("stamp ignored");
    if (time !== slot.time && this.areStampsRight)
      this.fail("clock", `${origin} ${offset} was folded ${time - slot.time} ms after its stamp`);
    const { event, rejection, unreadable } = slot.meaning;
    this.model.passTime(time);
    if (event) this.model.fold(event);
    if (unreadable) this.model.foldUnreadable(unreadable);
    if (rejection) this.model.facts.push({ kind: "rejection", code: rejection });
    return slot;
  }

  /** Gives as much of a record as the promises need. */
  private followHanded({ input, time }: Step): Slot | undefined {
    const index = this.handed.findIndex(({ value }) => value.equals(input));
    if (index < 0)
      return void this.fail("input", "a call was folded twice, or though it was given back");
    const [{ event, turn, at }] = this.handed.splice(index, 1);
    const overtaken = Object.values(this.owed)
      .flat()
      .find(({ acknowledgedTurn }) => acknowledgedTurn < turn);
    if (overtaken) this.fail("order", `a call overtook the record at offset ${overtaken.offset}`);
    this.hasNewSettings = false;
    this.seen.add("call through the door");
    this.model.passTime(time);
    this.model.fold(event);
    return { appendedAt: at, meaning: { event } } as Slot;
  }

  private get areStampsRight(): boolean {
    return (this.evidence.suspect ?? "wall") === "wall";
  }

  /** Nothing that is still owed on the other topic may have had the right to go first. */
  private checkOrder(origin: string, slot: Slot): void {
    const other = origin === "withdrawals" ? "settlements" : "withdrawals";
    const { withdrawals, settlements } = this.evidence.inputs;
    const doClocksAgree = !this.evidence.suspect && withdrawals?.skewMs === settlements.skewMs;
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
    if (check === (this.trial?.check ?? check)) this.violations.push({ check, message });
  }

  private owe(check: Check, message: string): void {
    this.unfinished.push({ check, message });
  }
}

function topicOf({ type }): OutputTopic {
  return { Decision: "decisions", Rejection: "rejected" }[type] ?? "activity";
}

/** An output in the model's terms, if the rules speak of it. `trust` has each ledger's, so far. */
function factsOf(output, trust: Map<string, string>): object[] {
  const { type, ledger, id, code, reserved, state = null } = output;
  if (type === "Decision") {
    const { outcome, sequence } = output;
    const reason = BALANCE_REASONS.test(output.reason) ? "balance" : output.reason;
    const original = output.original?.sequence ?? null;
    const { size, windowMs, ...reached } = output.shortfall?.limit ?? {};
    const limit = reason === "cap_exceeded" || reason === "account_frozen" ? reached : null;
    return [
      { kind: "decision", ledger, id, outcome, reason, sequence, reserved, original, state, limit },
    ];
  }
  if (type === "Rejection")
    return [{ kind: "rejection", ...(RULE_REJECTIONS.includes(code) && { ledger, id }), code }];
  const { account, settled, status, version, action, result } = output;
  if (type === "BalanceReported") {
    const spendable = output.limits?.spendable ?? output.available.replace(/^-.*/, "0");
    return [{ kind: "balance", ledger, account, settled, reserved, spendable }];
  }
  if (code === "negative_balance") return [{ kind: "overdrawn", ledger, account }];
  if (type === "LimitChanged") return [{ kind: "limit", ledger, id, status }];
  if (type === "PayoutReturned") return [{ kind: "return", ledger, id, status }];
  if (status === "applied") return [{ kind: "applied", ledger, id, version }];
  if (action && action !== "settle") return [{ kind: "hold", ledger, id, action, result, state }];
  const next = trustAfter(output);
  if (!next || next === trust.get(ledger)) return [];
  trust.set(ledger, next);
  return [{ kind: "trust", ledger, trust: next }];
}

function show(value: unknown): string {
  return (JSON.stringify(value) ?? "nothing").slice(0, 1500);
}
