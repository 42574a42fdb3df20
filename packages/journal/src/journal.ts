import type { Log } from "@earmark/log-store";
import { type Clock, type EarmarkError, hasCode } from "@earmark/runtime";
import { Chain, type Commit, genesis, type JournalKind } from "./chain.js";
import { derivedLog } from "./derived.js";
import type { Head } from "./entry.js";
import { asLostHistory, hear, LostHistory, possibleLag, type Testimony } from "./loss.js";
import { Snapshots } from "./snapshots.js";
import { ChainedStream } from "./stream.js";

/** The stream beside a journal whose last commit is JSON with the `head` that its ids are indexed up to. */
export const ID_CATALOG = "ids";

const BEGUN = Buffer.from('{"begun":true}');
const RESTARTING = "If the whole store was restored to an earlier time, start this process again";

/** The history of one service on one partition. */
export class Journal extends ChainedStream {
  readonly snapshots: Snapshots;
  /** Has an entry once the journal has. Named after the manifest, so that it is not deleted with the journal. */
  private readonly mark: ChainedStream;

  constructor(
    log: Log,
    readonly logName: string,
    readonly kind: JournalKind,
    readonly partition: number,
    clock: Clock,
  ) {
    super(log, `${logName}-${kind}-${partition}`, clock);
    const derived = derivedLog(log);
    this.snapshots = new Snapshots(derived, new ChainedStream(log, this.name, clock), clock);
    this.mark = new ChainedStream(derived, `${logName}-manifest-${partition}-${kind}`, clock);
  }

  /** The replica that has just answered, if one has. */
  get replica(): string | null {
    return this.log.replica?.() ?? null;
  }

  /** A chain to read on from `head`, or from the start. */
  chain(head: Head = genesis(this.kind, this.partition)): Chain {
    return new Chain(this.name, head);
  }

  override length(): Promise<number> {
    return super.length().catch(asLostHistory);
  }

  /** Fails with `fenced` only if the journal has moved on, and not if it has become shorter. */
  override append(head: Head, payload: Buffer): Promise<Head> {
    return super.append(head, payload).catch(async (error: unknown) => {
      if (hasCode(error, "fenced")) await this.checkReaches(head);
      return asLostHistory(error);
    });
  }

  /** The start is a place too, but only with this journal's own first hash. */
  override async contains(head: Head): Promise<boolean> {
    if (head.revision === 0) return head.hash === this.chain().head.hash;
    if (await super.contains(head)) return true;
    const { replica } = this;
    if (!replica) return false;
    const length = await this.length();
    if (length >= head.revision) return super.contains(head);
    throw possibleLag(replica, this.name, length, `${head.revision} entries are known of`);
  }

  /** Fails with `LostHistory` if anything that the store still knows shows that the journal was longer. */
  async check(...others: Promise<Testimony | null>[]): Promise<number> {
    // The witnesses first: each is written after what it tells of.
    const witnesses = [...others, this.catalogued(), this.marked()].map(hear);
    const [pointers, ...testimonies] = await Promise.all([this.snapshots.kept(), ...witnesses]);
    const length = await this.length();
    const longer =
      (await this.snapshots.beyond(pointers, length)) ??
      testimonies.find((each) => each && each.length > length);
    if (longer) throw this.missing(length, longer.sign);
    return length;
  }

  /** As `check`, for a writer that goes on from `head`, and so is a witness itself. */
  async checkBefore(head: Head): Promise<void> {
    await this.check();
    if (await this.contains(head)) return;
    await this.checkReaches(head);
    const problem = "it is not the one that this process has read";
    throw new LostHistory(this.name, head.revision - 1, problem, RESTARTING);
  }

  /** Leaves word, outside the journal, that it has begun. */
  async markBegun(): Promise<void> {
    if ((await this.mark.length()) === 0) await this.mark.appendEntry(0, BEGUN);
  }

  /** The place after the last whole commit, or before one that is under way. Nothing earlier is checked. */
  async latest(): Promise<Head> {
    const length = await this.length();
    if (length === 0) return this.chain().head;
    const last = await this.entryAt(length - 1);
    return last.isLast ? last.after : (await this.entryAt(length - 1 - last.part)).before;
  }

  /** Whole commits, from the newest back. Only their own hashes are checked. */
  async *backwards(): AsyncGenerator<Commit> {
    for (let end = await this.length(); end > 0; ) {
      const { isLast, part, after, payload } = await this.entryAt(end - 1);
      end -= part + 1;
      if (!isLast) continue;
      yield part === 0 ? { revision: end, head: after, payload } : await this.commitAt(end);
    }
  }

  /** A stream for something that is derived from this journal. */
  beside(suffix: string): ChainedStream {
    return new ChainedStream(derivedLog(this.log), `${this.name}-${suffix}`, this.clock);
  }

  protected override gone(revision: number): LostHistory {
    return new LostHistory(this.name, revision, "it is missing");
  }

  /** The fault of a journal that ends at `length`, though `sign` shows more. */
  private missing(length: number, sign: string, undo?: string): EarmarkError {
    const { replica } = this;
    if (replica) return possibleLag(replica, this.name, length, sign);
    return new LostHistory(this.name, length, `it is missing: ${sign}`, undo);
  }

  private async checkReaches({ revision }: Head): Promise<void> {
    const length = await this.length();
    if (length < revision)
      throw this.missing(length, `this process has seen ${revision} entries`, RESTARTING);
  }

  private async marked(): Promise<Testimony | null> {
    if ((await this.mark.length()) === 0) return null;
    return { length: 1, sign: `${this.mark.name} records that the journal had begun` };
  }

  private async catalogued(): Promise<Testimony | null> {
    if (this.kind !== "scheduler") return null;
    const catalog = this.beside(ID_CATALOG);
    const count = await catalog.length();
    if (count === 0) return null;
    const { head }: { head: Head | null } = JSON.parse(
      String((await catalog.commitAt(count - 1)).payload),
    );
    return (
      head && { length: head.revision, sign: `its index of ids covers ${head.revision} entries` }
    );
  }
}
