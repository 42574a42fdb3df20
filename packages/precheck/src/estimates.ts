import { Shares } from "@earmark/core";
import { Batcher } from "@earmark/runtime";
import { type Asked, type Cache, forCache } from "./cache/port.js";
import type { PrecheckMetrics } from "./metrics.js";
import type { Figures } from "./model/port.js";

const ACCOUNTS_PER_CALL = 1000;
/** Accounts past a ledger's share of this are not reconciled: their entries expire, and are read anew. */
const MAX_IN_USE = 100_000;
/** A larger change empties the cache, which is quicker than moving each entry. */
const MAX_MOVED = 20_000;

export function availableIn({ rollup, difference }: Figures): bigint {
  return rollup + difference;
}

/** Keeps the cache in step with one shard. */
export class Estimates {
  private inUse = new Set<string>();
  private shares = new Shares();
  private readonly seeds = new Batcher<Asked, void>(
    ACCOUNTS_PER_CALL,
    async (all) => {
      // Whoever missed is on the exact path by now, and hears of any failure there.
      await this.renew([...new Set(all.map(({ account }) => account))]).catch(() => {});
      return [];
    },
    ({ holder }) => holder,
  );

  constructor(
    private readonly cache: Cache,
    private readonly read: (accounts: readonly string[]) => Promise<Figures[]>,
    private readonly metrics: PrecheckMetrics,
  ) {}

  /** Null for an account with limits, and if there is none yet: the next call will then find one, unless a store is down. */
  async get(asked: Asked): Promise<Figures | null> {
    const { account, holder } = asked;
    if (!this.inUse.has(account) && this.shares.admits(holder, MAX_IN_USE)) {
      this.inUse.add(account);
      this.shares.add(holder);
    }
    const figures = await this.cache.get(asked);
    if (figures?.block === "limited") return null;
    // The end of a doubt moves no entry.
    if (figures && figures.block !== "ledger_in_doubt") return figures;
    await this.seeds.add(asked);
    return null;
  }

  /** After a write to these accounts. */
  async move(accounts: readonly string[]): Promise<void> {
    if (accounts.length > MAX_MOVED) return this.cache.clear();
    try {
      for (const some of chunks(accounts)) await this.cache.put(forCache(await this.read(some)));
    } catch (error) {
      await this.cache.clear();
      throw error;
    }
  }

  /** Reads anew each account that was asked about since the last time. */
  async reconcile(): Promise<void> {
    const accounts = [...this.inUse];
    this.inUse = new Set();
    this.shares = new Shares();
    for (const some of chunks(accounts)) {
      for (const drift of await this.renew(some)) this.metrics.foundDrift(drift);
    }
  }

  /** Gives how far each entry that it replaced was off. */
  private async renew(accounts: readonly string[]): Promise<bigint[]> {
    const leases = await this.cache.lease(accounts);
    if (!leases) return [];
    const figures = await this.read(accounts);
    const truth = new Map(figures.map((each) => [each.account, availableIn(each)]));
    const replaced = await this.cache.put(forCache(figures), leases);
    return replaced.map((old) => availableIn(old) - (truth.get(old.account) ?? 0n));
  }
}

function* chunks(accounts: readonly string[]): Generator<string[]> {
  for (let start = 0; start < accounts.length; start += ACCOUNTS_PER_CALL) {
    yield accounts.slice(start, start + ACCOUNTS_PER_CALL);
  }
}
