import type { Log } from "@earmark/log-store";
import { backoffMs, type Clock, hasCode } from "@earmark/runtime";
import { Chain, type Commit } from "./chain.js";
import { BadEntry, type Entry, type Head, openEntry, sealCommit } from "./entry.js";

const ENTRIES_PER_READ = 1000;
/** After these the caller starts over from what the log holds, which settles the matter too. */
const APPEND_ATTEMPTS = 4;

/** One stream of the log, as hash-chained commits. */
export class ChainedStream {
  constructor(
    protected readonly log: Log,
    readonly name: string,
    protected readonly clock: Clock,
  ) {}

  length(): Promise<number> {
    return this.log.length(this.name);
  }

  /** Durable when it resolves. Fails with `fenced` if someone else has written since `head`. */
  async append(head: Head, payload: Buffer): Promise<Head> {
    let last = head;
    for (const { bytes, after } of sealCommit(head, payload)) {
      await this.appendEntry(last.revision, bytes);
      last = after;
    }
    return last;
  }

  /** Bytes as they are, such as an import's entries. An unknown outcome is settled by trying again. */
  async appendEntry(revision: number, bytes: Buffer): Promise<void> {
    for (let attempt = 1; ; attempt++) {
      try {
        return await this.log.append(this.name, revision, bytes);
      } catch (error) {
        if (attempt === APPEND_ATTEMPTS || !hasCode(error, "unavailable", "outcome_unknown"))
          throw error;
        await this.clock.sleep(backoffMs(attempt));
      }
    }
  }

  /** The next few megabytes of entries, unchecked. Empty at the end. */
  async entries(from: number, limit = ENTRIES_PER_READ): Promise<Buffer[]> {
    try {
      return await this.log.read(this.name, from, limit);
    } catch (error) {
      throw hasCode(error, "offset_out_of_range") ? this.gone(from) : error;
    }
  }

  /** The checked commits after the chain's head, up to `end` or the end of the stream. */
  async *commits(chain: Chain, end = Number.POSITIVE_INFINITY): AsyncGenerator<Commit> {
    while (chain.head.revision < end) {
      const from = chain.head.revision;
      const entries = await this.entries(from, Math.min(ENTRIES_PER_READ, end - from));
      if (entries.length === 0) return;
      for (const entry of entries) {
        const commit = chain.push(entry);
        if (commit) yield commit;
      }
      await this.clock.breathe();
    }
  }

  /** Whether `head` is the place after an entry of this very history. */
  async contains(head: Head): Promise<boolean> {
    if (!(head.revision > 0)) return false;
    const [bytes] = await this.entries(head.revision - 1, 1);
    return (
      bytes !== undefined && openEntry(this.name, head.revision - 1, bytes).after.hash === head.hash
    );
  }

  /** The commit that starts at `revision`, for a look-up. Only its own hashes are checked. */
  async commitAt(revision: number): Promise<Commit> {
    const first = await this.entryAt(revision);
    if (first.isLast && first.part === 0)
      return { revision, head: first.after, payload: first.payload };
    for await (const commit of this.commits(new Chain(this.name, first.before))) return commit;
    throw new BadEntry(this.name, revision, "its commit was never completed");
  }

  /** Drops all but the last few entries; a stream must keep one. Never for a journal. */
  async drop(kept = 1): Promise<void> {
    const length = await this.length();
    if (length <= kept) return;
    await this.log.truncate(this.name, length - kept).catch((error: unknown) => {
      // Without the right, only room is lost. Each snapshot warns of it.
      if (!hasCode(error, "bad_configuration")) throw error;
    });
  }

  /** The fault of an entry that the store has dropped, while it has later ones. */
  protected gone(revision: number): BadEntry {
    return new BadEntry(this.name, revision, "it is missing");
  }

  protected async entryAt(revision: number): Promise<Entry> {
    const [bytes] = await this.entries(revision, 1);
    if (!bytes) throw new BadEntry(this.name, revision, "it is missing");
    return openEntry(this.name, revision, bytes);
  }

  /** Until there may be an entry at `revision`. */
  waitFor(revision: number, waitMs: number, signal?: AbortSignal): Promise<void> {
    return this.log.waitFor(this.name, revision, waitMs, signal);
  }
}
