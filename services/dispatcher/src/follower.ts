import { forgetsIds } from "@earmark/core";
import type { DispatchInput } from "@earmark/dispatcher-core";
import type { Read } from "@earmark/dispatcher-journal";
import type { Commit, Journal } from "@earmark/journal";
import { avroStarts, type Start, settingsIn, stepsIn } from "@earmark/scheduler-journal";
import { inputsOf, type Reading } from "./translate.js";

/** How much of the scheduler's journal is read before what came of it is made durable. */
const ROUND_BYTES = 2 * 2 ** 20;

export interface Sink {
  hasRoom(): boolean;
  take(input: DispatchInput): void;
  /** The scheduler's time at the last step read. */
  hear(time: number): void;
}

export function describeInputs(store: string, withdrawals: string, settlements: string): string {
  return `${withdrawals} and ${settlements} on ${store}`;
}

/** Reads the scheduler's journal at two places, which are one for as long as there is room. */
export class Follower {
  /** The journal's length when this pass began. A busy scheduler must not keep us from its end. */
  private end: number | null = null;
  /** The length at which the last pass ended. */
  seen = 0;

  constructor(
    private readonly journal: Journal,
    public place: Read,
  ) {}

  /** Reads on. Says whether all is read that there was, as far as there is room. */
  async read(sink: Sink): Promise<boolean> {
    this.end ??= await this.journal.length();
    if (!(await this.readAnswers(sink, this.end)) || !(await this.readApprovals(sink)))
      return false;
    this.seen = this.end;
    this.end = null;
    return true;
  }

  private async readAnswers(sink: Sink, end: number): Promise<boolean> {
    let bytes = 0;
    for await (const commit of this.journal.commits(this.journal.chain(this.place.answers), end)) {
      const { approvals, answers } = this.place;
      const isTogether = approvals.revision === answers.revision && sink.hasRoom();
      this.feed(sink, commit, isTogether ? "both" : "answers");
      const { head } = commit;
      this.place = { ...this.place, approvals: isTogether ? head : approvals, answers: head };
      bytes += commit.payload.length;
      if (bytes >= ROUND_BYTES) return false;
    }
    return true;
  }

  private async readApprovals(sink: Sink): Promise<boolean> {
    if (!sink.hasRoom()) return true;
    const { approvals, answers } = this.place;
    let bytes = 0;
    for await (const commit of this.journal.commits(
      this.journal.chain(approvals),
      answers.revision,
    )) {
      this.feed(sink, commit, "approvals");
      this.place = { ...this.place, approvals: commit.head };
      bytes += commit.payload.length;
      if (bytes >= ROUND_BYTES) return false;
      if (!sink.hasRoom()) break;
    }
    return true;
  }

  private feed(sink: Sink, { payload }: Commit, reading: Reading): void {
    for (const step of stepsIn(payload)) {
      for (const input of inputsOf(step, reading)) sink.take(input);
      if (reading === "approvals") continue;
      if (step.origin === "start") this.follow(avroStarts.decode(step.input));
      else sink.hear(step.time);
    }
  }

  private follow(start: Start): void {
    const inputs = describeInputs(start.store, start.withdrawals.topic, start.settlements.topic);
    this.place = { ...this.place, inputs, keepsIds: !forgetsIds(settingsIn(start)) };
  }
}
