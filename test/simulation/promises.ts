// What Earmark promises of feeds and clocks. These judge the log by what really happened, not by the model.
import { isDeepStrictEqual } from "node:util";
import type { Evidence, Fail } from "./evidence.js";
import type { Slot } from "./partition.js";

/** A clock that is off by less is not told from a right one. */
const TOLERANCE_MS = 10_000;
/** Of the hold of one second that is asked for once the clocks are right again. */
const PROBE_MS = [900, 1200];

/** What an alarm says of its ledger from then on, if it speaks of doubt. */
export function trustAfter({ type, code, halted }): string | null {
  if (type !== "Alarm") return null;
  if (code === "doubt_ended") return "trusted";
  return code === "ledger_in_doubt" ? (halted ? "halted" : "doubted") : null;
}

function promisesMoney({ outcome, action, result, moved }): boolean {
  if (outcome) return outcome === "SufficientBalance";
  const isRaise = moved?.some(({ amount }) => BigInt(amount) > 0n);
  return isRaise || (action === "commit" && result === "done");
}

export class FeedPromises {
  failsClosed = false;
  /** Then no feed is whole, however honest. */
  hasLostInput = false;
  private readonly trust = new Map<string, string>();

  constructor(
    private readonly evidence: Evidence,
    private readonly fail: Fail,
    private readonly seen: Set<string>,
  ) {}

  /** One step's outputs, and the record that they came of. */
  follow(outputs, slot: Slot | undefined): void {
    const { event, unreadable, isEvidence, truth } = slot?.meaning ?? {};
    const isBlameless = this.hasLostInput || unreadable?.ledger === null;
    for (const output of outputs) {
      const { ledger, cause, type, settled } = output;
      const trust = trustAfter(output);
      const before = this.trust.get(ledger) ?? "trusted";
      if (trust) this.trust.set(ledger, trust);
      const isBlamed = before === "trusted" && cause && !["gap", "silence"].includes(cause);
      if (isBlamed && !isBlameless && this.evidence.honest.includes(ledger))
        this.fail("feed", `the honest feed of ${ledger} caused doubt: ${output.message}`);
      if (before !== "trusted" && this.failsClosed && promisesMoney(output))
        this.fail("feed", `${output.id} of ${ledger} went ahead in doubt`);
      if (type !== "BalanceReported" || !truth || before !== "trusted" || this.hasLostInput)
        continue;
      this.seen.add(
        `true balance of ${this.evidence.honest.includes(ledger) ? "an honest" : "a faulty"} feed`,
      );
      if (settled !== truth)
        this.fail(
          "feed",
          `${output.account} of ${ledger} has ${truth}, not ${settled}, and there is no doubt`,
        );
    }
    if (!isEvidence || this.hasLostInput) return;
    const { ledger } = event ?? unreadable;
    this.seen.add("evidence of a fault");
    if ((this.trust.get(ledger) ?? "trusted") === "trusted")
      this.fail("feed", `offset ${slot.offset} showed a fault of ${ledger}, and caused no doubt`);
  }

  /** What is still owed at the end. */
  unfinished(): string[] {
    const { inputs, misrouted } = this.evidence;
    const told = inputs.settlements.committed.map(({ meaning }) => meaning.notice);
    return misrouted
      .filter((name) => !told.some((notice) => isDeepStrictEqual(notice, name)))
      .map((name) => `nothing told of the misrouted ${JSON.stringify(name)}`);
  }
}

export class ClockPromises {
  /** Until the log is tied to a monotonic clock, nothing can gainsay stamps that the wall clock bears out. */
  isWitnessed = false;
  private hasLagged = false;
  private hasAlarmed = false;
  /** By ledger, id and kind: the true time before which that deadline cannot have come. */
  private readonly earliest = new Map<string, number>();
  private probe: { askedAt: number; approvedAt: number } | null = null;

  constructor(
    private readonly evidence: Evidence,
    private readonly fail: Fail,
    private readonly seen: Set<string>,
  ) {}

  /** `time` is the step's own, and `at` the true time at which it became durable. */
  follow(outputs, slot: Slot | undefined, time: number, at: number): void {
    // If the log went by a broker that was behind, its correction looks like an outage to another machine.
    if (this.evidence.suspect === "broker" && time < slot?.appendedAt - TOLERANCE_MS)
      this.hasLagged = true;
    const { event, isProbe } = slot?.meaning ?? {};
    if (isProbe) this.probe = { askedAt: slot.appendedAt, approvedAt: at };
    for (const output of outputs) {
      const { type, ledger, id, code, action, reason, result } = output;
      const name = `${ledger} ${id}`;
      if (code === "clock_wrong") this.hear(output.message);
      const isAsked = event?.ledger === ledger && !output.repeat && !output.original;
      const request = isAsked && (event.withdrawals ?? [event]).find((each) => each.id === id);
      const isTaken =
        type === "Decision" ||
        type === "WithdrawalWaiting" ||
        (action === "amend" && result === "done");
      for (const kind of ["holdMs", "waitMs"])
        if (isTaken && request?.[kind] && (action || !this.earliest.has(`${name} ${kind}`)))
          this.earliest.set(`${name} ${kind}`, slot.appendedAt + request[kind]);

      const kind = action === "expire" ? "holdMs" : reason === "wait_expired" ? "waitMs" : null;
      const earlyMs = this.earliest.get(`${name} ${kind}`) - at;
      const canTell = this.evidence.suspect === "both" ? this.isWitnessed : !this.hasLagged;
      if (earlyMs > TOLERANCE_MS && canTell)
        this.fail("clock", `the ${kind} of ${name} ran out ${earlyMs} ms early`);
      if (action === "expire" && id === "probe") this.judgeProbe(at);
    }
  }

  unfinished(): string[] {
    return this.probe ? ["the hold of one second never expired"] : [];
  }

  private hear(message: string): void {
    this.hasAlarmed = true;
    this.seen.add(`alarm of ${this.evidence.suspect}`);
    if (!this.evidence.suspect) this.fail("clock", `the clocks were right, and yet: ${message}`);
  }

  private judgeProbe(at: number): void {
    const { askedAt, approvedAt } = this.probe;
    this.probe = null;
    this.seen.add("hold of one second");
    if (!this.hasAlarmed) this.fail("clock", "a clock was wrong, and raised no alarm");
    if (at - askedAt < PROBE_MS[0] || at - approvedAt > PROBE_MS[1])
      this.fail(
        "clock",
        `with the clocks set right, a hold of one second lived ${at - askedAt} ms`,
      );
  }
}
