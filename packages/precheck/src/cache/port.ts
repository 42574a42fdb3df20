import type { Holder } from "@earmark/core";
import type { EarmarkError } from "@earmark/runtime";
import type { Figures } from "../model/port.js";

/** An account that someone asks about. */
export interface Asked {
  readonly account: string;
  readonly holder: Holder;
}

/**
 * Copies of the read model's figures. An entry only ever moves to a later stamp, so writers need not
 * take turns, and amounts are copied whole and never added to.
 *
 * An entry is given out only after a `put` with its lease. The lease is taken before the model is
 * read, so that read holds every earlier write, and every later one finds an entry to move.
 *
 * No call rejects. A cache that may have missed a write forgets everything.
 */
export interface Cache {
  /** Set while its server is one that cannot be used. */
  readonly refusal?: EarmarkError | null;
  /** Null where there is no entry, or the cache is down. */
  get(asked: Asked): Promise<Figures | null>;
  /** Makes the entries that are missing. Gives each account's lease, or null if the cache is down. */
  lease(accounts: readonly string[]): Promise<Map<string, string> | null>;
  /** Moves the entries that exist. Gives the figures that were in use and are now replaced. */
  put(figures: readonly Figures[], leases?: ReadonlyMap<string, string>): Promise<Figures[]>;
  clear(): Promise<void>;
  close(): Promise<void>;
}

/** Caps change with time alone, so an entry says of an account with limits only that it has some. */
export function forCache(all: readonly Figures[]): Figures[] {
  return all.map((figures) => {
    if (!figures.limits) return figures;
    const { limits: _, ...rest } = figures;
    return { ...rest, block: "limited" };
  });
}

/** With a shared read model and no shared cache, every answer is exact. */
export const noCache: Cache = {
  get: async () => null,
  lease: async () => null,
  put: async () => [],
  clear: async () => {},
  close: async () => {},
};
