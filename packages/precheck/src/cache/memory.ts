import { Batcher } from "@earmark/runtime";
import type { Figures } from "../model/port.js";
import type { Asked, Cache } from "./port.js";

/** At this, the cache starts afresh. */
const MAX_ENTRIES = 100_000;

interface Entry {
  readonly lease: string;
  isReady: boolean;
  figures: Figures | null;
}

/** Goes with the embedded read model, and forgets everything when another process writes to that. */
export class MemoryCache implements Cache {
  private readonly entries = new Map<string, Entry>();
  private leases = 0;
  private writesSeen: number | undefined;
  private readonly reads = new Batcher<string, Figures | null>(MAX_ENTRIES, async (accounts) => {
    await this.notice();
    return accounts.map((account) => {
      const entry = this.entries.get(account);
      return entry?.isReady ? entry.figures : null;
    });
  });

  constructor(private readonly foreignWrites: () => Promise<number | undefined>) {}

  get({ account }: Asked): Promise<Figures | null> {
    return this.reads.add(account);
  }

  async lease(accounts: readonly string[]): Promise<Map<string, string>> {
    await this.notice();
    if (this.entries.size >= MAX_ENTRIES) this.entries.clear();
    const lease = String(++this.leases);
    return new Map(
      accounts.map((account) => {
        const entry = this.entries.get(account) ?? { lease, isReady: false, figures: null };
        this.entries.set(account, entry);
        return [account, entry.lease];
      }),
    );
  }

  async put(all: readonly Figures[], leases?: ReadonlyMap<string, string>): Promise<Figures[]> {
    const replaced: Figures[] = [];
    for (const figures of all) {
      const entry = this.entries.get(figures.account);
      if (!entry) continue;
      if (figures.stamp >= (entry.figures?.stamp ?? 0)) {
        if (entry.isReady && entry.figures) replaced.push(entry.figures);
        entry.figures = figures;
      }
      entry.isReady ||= leases?.get(figures.account) === entry.lease;
    }
    return replaced;
  }

  async clear(): Promise<void> {
    this.entries.clear();
  }

  async close(): Promise<void> {}

  private async notice(): Promise<void> {
    const writes = await this.foreignWrites().catch(() => undefined);
    if (writes === undefined || writes !== this.writesSeen) this.entries.clear();
    this.writesSeen = writes;
  }
}
