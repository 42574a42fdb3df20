import type { Change, Resync, Settlement } from "@earmark/core";
import { Spool } from "@earmark/files";

export type Posting = Settlement | Resync;

/** Of a part in JSON, the larger form. One more item still fits in a record. */
const PART_BYTES = 500_000;
const ITEM_BYTES = 40;

/**
 * What one transaction of a source does to a ledger, gathered in bounded memory. The same calls always
 * give the same events, so that a transaction which is read twice is an exact repeat.
 */
export class Draft {
  private changes = new Map<string, Change>();
  private ids = new Set<string>();
  private bytes = 0;
  private spool: Spool | null = null;
  /** How many parts came before the last `clear`. */
  private clearedParts: number | null = null;
  /** A resync takes no deltas, so after `clear` they are summed. */
  private readonly sums = new Map<string, bigint>();

  constructor(private readonly ledger: string) {}

  get isEmpty(): boolean {
    return this.bytes === 0 && this.isPlain;
  }

  /** Whether it is one record, and a settlement. */
  get isPlain(): boolean {
    return this.spool === null && this.clearedParts === null;
  }

  get isFull(): boolean {
    return this.bytes >= PART_BYTES;
  }

  set(account: string, balance: bigint): void {
    this.put({ account, delta: null, balance });
  }

  add(account: string, amount: bigint): void {
    if (this.clearedParts === null) {
      const delta = (this.changes.get(account)?.delta ?? 0n) + amount;
      return this.put({ account, delta, balance: null });
    }
    const sum = (this.sums.get(account) ?? 0n) + amount;
    this.sums.set(account, sum);
    this.set(account, sum);
  }

  cover(id: string): void {
    if (!this.ids.has(id)) this.bytes += ITEM_BYTES + Buffer.byteLength(JSON.stringify(id));
    this.ids.add(id);
  }

  /** Every balance becomes 0, which takes a resync. */
  clear(): void {
    this.changes.clear();
    this.sums.clear();
    this.clearedParts = this.spool?.count ?? 0;
  }

  /** Call it whenever `isFull`. */
  async spill(): Promise<void> {
    this.spool ??= new Spool();
    this.spool.add(this.settlement(0, null));
    [this.changes, this.ids, this.bytes] = [new Map(), new Set(), 0];
    await this.spool.spill();
  }

  /** All of it, if `isPlain`. */
  settlement(version: number, previous: number | null): Settlement {
    return {
      type: "settlement",
      ledger: this.ledger,
      id: null,
      version,
      previous,
      changes: [...this.changes.values()],
      covers: { through: null, ids: [...this.ids], amounts: [] },
      part: null,
      createdAt: null,
      correlationId: null,
    };
  }

  /** Its records, in order. `resyncId` serves after a `clear`. */
  async *postings(
    version: number,
    previous: number | null,
    resyncId: string,
  ): AsyncGenerator<Posting> {
    const { clearedParts } = this;
    const count = (this.spool?.count ?? 0) + 1;
    let index = 0;
    for await (const { previous: _, changes, ...rest } of this.pieces()) {
      const common = { ...rest, version, part: count > 1 ? { index, count } : null };
      if (clearedParts === null) yield { ...common, previous, changes };
      else {
        const kept = index < clearedParts ? [] : changes;
        yield { ...common, type: "resync", id: resyncId, whole: true, changes: kept };
      }
      index++;
    }
  }

  async close(): Promise<void> {
    await this.spool?.close();
  }

  private async *pieces(): AsyncGenerator<Settlement> {
    for await (const batch of this.spool?.batches() ?? []) yield* batch as Settlement[];
    yield this.settlement(0, null);
  }

  private put(change: Change): void {
    const { account } = change;
    // An amount has at most 78 digits.
    if (!this.changes.has(account))
      this.bytes += ITEM_BYTES + 78 + Buffer.byteLength(JSON.stringify(account));
    this.changes.set(account, change);
  }
}
