import type { Door, Opening } from "@earmark/topics";
import { outcomeUnknown } from "../errors.js";
import type { Call } from "../transport.js";
import { Matcher } from "./matcher.js";
import { pack } from "./packing.js";

/** So few are answered, or told to wait, within one sync. Word that they were taken would only delay that. */
const MOST_PROMPT = 8;

/** The calls that go to one turn of a scheduler in this process, and are answered from its commits. */
export class ByDoor {
  readonly matcher = new Matcher();
  private handing: Promise<unknown> = Promise.resolve();

  constructor(
    door: Door,
    readonly opening: Opening,
  ) {
    const { matcher } = this;
    opening.listeners.add({
      committed(payload) {
        if (!matcher.isIdle) door.readAnswers(payload, (output) => matcher.take(output));
      },
      // The last calls that were handed over learn first whether they were taken.
      closed: () =>
        void this.handing.then(() => matcher.failAll(outcomeUnknown("the scheduler stopped"))),
    });
  }

  /** Resolves with the calls, if none was taken, so that they can go another way. */
  send(calls: readonly Call[]): Promise<readonly Call[]> {
    const handing = this.opening.hand(pack(calls, this.matcher, "avro")).then((isTaken) => {
      const isPrompt = calls.reduce((sum, { count }) => sum + count, 0) <= MOST_PROMPT;
      for (const call of calls) {
        if (!isTaken) this.matcher.forget(call);
        else if (!isPrompt) call.published();
      }
      return isTaken ? [] : calls;
    });
    this.handing = handing;
    return handing;
  }
}
