import type { Clock } from "@earmark/runtime";
import type { Draft } from "../draft.js";
import { checkFollows, type Feed } from "../feed.js";
import type { Assembler } from "./assembler.js";
import { draftOf } from "./opening.js";
import type { Progress, Standings } from "./standing.js";

/** At most this many settlements await their answers. */
const STRIDE = 1000;
const SAVE_MS = 1000;
/** Transactions of other tables make an empty settlement this often at most, which shows that the way is open. */
const BEAT_MS = 1000;

interface Ready {
  readonly draft: Draft;
  readonly version: number;
  readonly previous: number;
}

/**
 * Makes one settlement of each transaction. Its version is the offset after its END, and nothing in it
 * depends on who reads or when. So what is sent again after a crash is an exact repeat.
 */
export class Relay {
  /** When the source committed the oldest transaction that awaits its answer. */
  committedAt: number | null = null;
  private last: Pick<Progress, "version" | "time">;

  /** `newFrom` is where the transaction topic ended once we had taken over: nobody has sent what lies beyond. */
  constructor(
    private readonly assembler: Assembler,
    private readonly feed: Feed,
    private readonly standings: Standings,
    private readonly clock: Clock,
    from: Progress,
    private readonly newFrom: number,
  ) {
    this.last = { version: from.version, time: from.time };
  }

  /** `idle` waits for more to come. */
  async run(idle: () => Promise<void>, signal: AbortSignal): Promise<void> {
    const { assembler, standings, clock } = this;
    let saved = { at: clock.monotonic(), cursor: JSON.stringify(assembler.cursor) };
    while (!signal.aborted) {
      const batch = await this.nextBatch();
      if (batch.length > 0) await this.send(batch, signal);
      else await idle();
      if (clock.monotonic() - saved.at < SAVE_MS) continue;
      const { cursor } = assembler;
      const now = { at: clock.monotonic(), cursor: JSON.stringify(cursor) };
      if (now.cursor === saved.cursor) await standings.checkOurs();
      else await standings.save({ state: "following", cursor, ...this.last });
      saved = now;
    }
  }

  /** A large transaction ends a batch. */
  private async nextBatch(): Promise<Ready[]> {
    const batch: Ready[] = [];
    while (batch.length < STRIDE) {
      const whole = this.assembler.next();
      if (!whole) break;
      const { version, time } = whole;
      const draft = await draftOf(this.feed.ledger, whole.effects);
      if (draft.isEmpty && Math.abs(time - this.last.time) < BEAT_MS) continue;
      this.committedAt ??= whole.committedAt;
      batch.push({ draft, version, previous: this.last.version });
      this.last = { version, time };
      if (!draft.isPlain) break;
    }
    return batch;
  }

  private async send(batch: readonly Ready[], signal: AbortSignal): Promise<void> {
    const { feed, newFrom } = this;
    try {
      await this.standings.checkOurs();
      // Answers are judged in order: one is parked for a good reason if the one before was never published.
      let answered = Promise.resolve();
      for (const { draft, version, previous } of batch) {
        const resyncId = `truncated at ${version} after the snapshot of ${this.assembler.cursor.since}`;
        // Alone, because a resync has no `previous` to keep it in its place.
        if (!draft.isPlain) await answered;
        const answer = draft.isPlain
          ? feed.send(draft.settlement(version, previous), signal)
          : feed.sendParts(draft.postings(version, previous, resyncId), signal);
        answered = Promise.all([answer, answered]).then(([each]) =>
          checkFollows(each, version, newFrom),
        );
      }
      await answered;
      this.committedAt = null;
    } finally {
      await batch.at(-1)?.draft.close();
    }
  }
}
