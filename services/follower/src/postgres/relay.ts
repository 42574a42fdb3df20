import type { SettlementRecorded } from "@earmark/core";
import type { Clock } from "@earmark/runtime";
import { Draft } from "../draft.js";
import { checkFollows, type Feed } from "../feed.js";
import { takeMessage } from "./rows.js";
import { lsnOf, type Source } from "./source.js";
import type { Tables } from "./tables.js";
import { Wal } from "./wal.js";

/** At most twice this many settlements await their answers. */
const STRIDE = 1000;

/**
 * Makes one settlement of each transaction. Its version is where the transaction ends in the source's
 * log, and its `previous` is the one before, or else where the slot rests. So it is the same whoever
 * reads it and however often, and the scheduler itself tells a repeat from another history.
 */
export class Relay {
  /** The last version that the ledger is known to have. */
  confirmed: number;
  /** By the monotonic clock, when a transaction last came. */
  heardAt = Number.NEGATIVE_INFINITY;
  /** By the monotonic clock, when each that awaits its answer was committed. */
  private readonly committedAt = new Map<number, number>();
  private readonly wal: Wal;
  private answered: Promise<void> = Promise.resolve();

  constructor(
    private readonly source: Source,
    private readonly tables: Tables,
    private readonly feed: Feed,
    private readonly clock: Clock,
    from: number,
    private readonly onSettled: () => void,
  ) {
    this.confirmed = from;
    this.wal = new Wal(source);
  }

  get lagMs(): number {
    const [oldest] = this.committedAt.values();
    return oldest === undefined ? 0 : this.clock.monotonic() - oldest;
  }

  /** `newFrom` is where the source's log ended once we had the lock: nobody has sent what lies beyond. */
  async run(newFrom: number, signal: AbortSignal): Promise<void> {
    const { wal, feed, source } = this;
    signal.addEventListener("abort", () => wal.messages.destroy());
    let [draft, previous, isBeat] = [new Draft(feed.ledger), this.confirmed, false];
    let [count, strideAgo] = [0, this.answered];
    try {
      await wal.start();
      for await (const { parse, sentAtMs } of wal.messages) {
        const message = parse();
        takeMessage(this.tables, draft, message);
        if (draft.isFull) await draft.spill();
        if (message.tag === "message")
          isBeat ||= message.transactional && message.prefix === source.name;
        if (message.tag !== "commit" || (draft.isEmpty && !isBeat)) continue;

        const version = lsnOf(message.commitEndLsn);
        this.heardAt = this.clock.monotonic();
        const ageMs = Math.max(0, sentAtMs - Number(message.commitTime) / 1000);
        this.committedAt.set(version, this.heardAt - ageMs);
        if (draft.isPlain) {
          this.expect(feed.send(draft.settlement(version, previous), signal), version, newFrom);
        } else await this.sendLarge(draft, version, previous, newFrom, signal);
        [draft, previous, isBeat] = [new Draft(feed.ledger), version, false];
        if (++count % STRIDE !== 0) continue;
        await strideAgo;
        strideAgo = this.answered;
      }
    } catch (error) {
      if (!signal.aborted) throw error;
    } finally {
      wal.messages.destroy();
      await draft.close();
    }
  }

  /** Alone, because a resync has no `previous` to keep it in its place. */
  private async sendLarge(
    draft: Draft,
    version: number,
    previous: number,
    newFrom: number,
    signal: AbortSignal,
  ): Promise<void> {
    await this.answered;
    const postings = draft.postings(version, previous, `truncated at ${version}`);
    this.expect(this.feed.sendParts(postings, signal), version, newFrom);
    await this.answered;
    await draft.close();
  }

  /** Answers are judged in order: one is parked for a good reason if the one before was never published. */
  private expect(answer: Promise<SettlementRecorded>, version: number, newFrom: number): void {
    this.answered = Promise.all([answer, this.answered]).then(([each]) => {
      checkFollows(each, version, newFrom);
      this.committedAt.delete(version);
      this.confirmed = version;
      this.wal.confirm(version);
      this.onSettled();
    });
    this.answered.catch((error: Error) => this.wal.messages.destroy(error));
  }
}
