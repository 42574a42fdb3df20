import { forgetsIds } from "@earmark/core";
import type { DispatchInput } from "@earmark/dispatcher-core";
import type { Lag, Read } from "@earmark/dispatcher-journal";
import type { Commit, Head, Journal } from "@earmark/journal";
import type { Output } from "@earmark/protocol";
import { avroStarts, NO_OFFSET, type Step, settingsIn, stepsIn } from "@earmark/scheduler-journal";
import { goesWithApprovals, inputOf, isAnswer, outputsOf } from "./translate.js";

/** How much of the scheduler's journal is read before what came of it is made durable. */
const ROUND_BYTES = 2 * 2 ** 20;
/** Each commit of ours names the ledgers that are behind. With this many, all approvals wait. */
const MOST_BEHIND = 100;

/** An output, and where it stands in the scheduler's journal. */
export interface Source {
  readonly output: Output;
  readonly step: Step;
  /** Of its commit. */
  readonly revision: number;
}

export interface Sink {
  hasRoom(ledger: string, revision: number): boolean;
  take(input: DispatchInput, source: Source): void;
  /** Each output, the first time that it is read. */
  see(output: Output): void;
  /** The answers have been read up to `place`, and the scheduler's time was then `time`, if that shows. */
  reach(place: Read, time: number | null): void;
}

export function describeInputs(store: string, withdrawals: string, settlements: string): string {
  return `${withdrawals} and ${settlements} on ${store}`;
}

/**
 * Reads the scheduler's journal: its answers always, and each ledger's approvals for as long as that
 * ledger has room. One that has none is left behind, and is read again from there in its turn.
 */
export class Follower {
  /** The journal's length when this pass began. A busy scheduler must not keep us from its end. */
  private end: number | null = null;
  /** The length at which the last pass ended. */
  seen = 0;
  private readonly behind: Map<string, Lag>;

  constructor(
    private readonly journal: Journal,
    public place: Read,
    private readonly sink: Sink,
  ) {
    this.behind = new Map(place.behind?.map((lag) => [lag.ledger, lag]));
  }

  /** Every approval before this revision has been taken. */
  get taken(): number {
    const lags = Array.from(this.behind.values(), ({ head }) => head.revision);
    return lags.reduce((a, b) => Math.min(a, b), this.place.approvals.revision);
  }

  /** Reads on. Says whether all answers are read that there were. */
  async readAnswers(): Promise<boolean> {
    this.end ??= await this.journal.length();
    if (!(await this.scan(this.place.answers, this.end, () => true))) return false;
    this.seen = this.end;
    this.end = null;
    return true;
  }

  /** Reads some of the approvals that were left, if there is room for any. Says whether there was. */
  async readApprovals(): Promise<boolean> {
    const { approvals, answers } = this.place;
    const due = [...this.behind.values()].find(({ ledger, head }) =>
      this.sink.hasRoom(ledger, head.revision),
    );
    if (due) {
      const goesOn = (head: Head): boolean =>
        this.behind.get(due.ledger)?.head.revision === head.revision;
      await this.scan(due.head, approvals.revision, goesOn);
    }
    const mayGoOn = (): boolean => this.behind.size < MOST_BEHIND;
    if (approvals.revision === answers.revision || !mayGoOn()) return due !== undefined;
    await this.scan(approvals, answers.revision, mayGoOn);
    return true;
  }

  /** Says whether it came to the end. */
  private async scan(from: Head, end: number, goesOn: (head: Head) => boolean): Promise<boolean> {
    let [head, bytes] = [from, 0];
    for await (const commit of this.journal.commits(this.journal.chain(from), end)) {
      this.feed(commit, head);
      head = commit.head;
      bytes += commit.payload.length;
      if (bytes >= ROUND_BYTES || !goesOn(head)) return false;
    }
    return true;
  }

  /** Moves every place that is at `before` on through the commit, as far as there is room. */
  private feed({ payload, head, revision }: Commit, before: Head): void {
    const { behind, sink } = this;
    const isHere = (place: Head): boolean => place.revision === before.revision;
    const readsAnswers = isHere(this.place.answers);
    const readsAll = isHere(this.place.approvals) && behind.size < MOST_BEHIND;
    const resumed = new Map([...behind].filter(([, lag]) => isHere(lag.head)));
    const counts = new Map<string, number>();

    const steps = stepsIn(payload);
    for (const step of steps) {
      for (const output of outputsOf(step)) {
        if (readsAnswers) sink.see(output);
        const input = inputOf(output, step);
        if (!input) continue;
        const { ledger } = input;
        const count = counts.get(ledger) ?? 0;
        const lag = resumed.get(ledger);
        let isRead = lag ? count >= lag.taken : readsAll && !behind.has(ledger);
        if (input.type === "Approved") counts.set(ledger, count + 1);
        if (input.type === "Approved" && isRead && !sink.hasRoom(ledger, revision)) {
          isRead = false;
          resumed.delete(ledger);
          this.leave({ ledger, head: before, taken: count });
        }
        if ((readsAnswers && isAnswer(input)) || (isRead && goesWithApprovals(input)))
          sink.take(input, { output, step, revision });
      }
    }

    const approvals = readsAll ? head : this.place.approvals;
    for (const ledger of resumed.keys()) {
      if (head.revision === approvals.revision) behind.delete(ledger);
      else this.leave({ ledger, head, taken: 0 });
    }
    this.place = { ...this.place, approvals, behind: [...behind.values()] };
    if (readsAnswers) this.follow(steps, head);
  }

  /** Its turn comes last. */
  private leave(lag: Lag): void {
    this.behind.delete(lag.ledger);
    this.behind.set(lag.ledger, lag);
  }

  /** Notes what the scheduler reads, and how far it has come. */
  private follow(steps: readonly Step[], answers: Head): void {
    let { inputs, keepsIds = false } = this.place;
    let offsets = this.place.offsets && { ...this.place.offsets };
    let time: number | null = null;
    for (const step of steps) {
      if (step.origin !== "start") {
        time = step.time;
        if (offsets && step.origin !== "clock" && step.offset !== NO_OFFSET)
          offsets[step.origin] = step.offset + 1;
        continue;
      }
      const start = avroStarts.decode(step.input);
      const { store, withdrawals, settlements } = start;
      inputs = describeInputs(store, withdrawals.topic, settlements.topic);
      keepsIds = !forgetsIds(settingsIn(start));
      offsets = { withdrawals: withdrawals.next, settlements: settlements.next };
    }
    this.place = { ...this.place, answers, inputs, keepsIds, ...(offsets && { offsets }) };
    this.sink.reach(this.place, time);
  }
}
