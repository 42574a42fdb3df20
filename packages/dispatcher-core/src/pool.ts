import { present } from "@earmark/core";
import { type ApprovedPayout, senderOf } from "./approved.js";

export interface PoolSettings {
  readonly maxPending: number;
  readonly maxQueued: number;
  readonly maxPerSender: number;
  readonly ttlMs: number;
  /** How long a payout waits for the nonces before its own. */
  readonly nonceGapMs: number;
  /** The most nonces in a row that are given up on, once a sender's place is known. Any number when absent. */
  readonly maxNonceGap?: number;
  /** Senders with nothing in the pool whose nonce is remembered. The longest idle goes first. */
  readonly maxIdleSenders: number;
  readonly minFeeRate: bigint;
  readonly maxPayloadBytes: number;
}

export const DEFAULT_POOL_SETTINGS: PoolSettings = {
  maxPending: 1000,
  maxQueued: 1000,
  maxPerSender: 16,
  ttlMs: 3_600_000,
  nonceGapMs: 60_000,
  maxIdleSenders: 100_000,
  minFeeRate: 1_000_000_000n,
  maxPayloadBytes: 32_768,
};

/** Past this many, a sender's further skipped nonces are left to `closeGaps`. */
const MOST_SKIPPED = 64;

export interface PoolEntry {
  readonly item: ApprovedPayout;
  readonly addedAt: number;
}

export type PoolRefusal =
  | "duplicate"
  | "payload_too_large"
  | "fee_too_low"
  | "no_gas"
  | "negative_amount"
  | "nonce_too_low"
  | "nonce_taken";

export type PoolAdmission =
  /** `promoted`: queued payouts whose gap it filled. */
  | { readonly status: "pending"; readonly promoted: readonly ApprovedPayout[] }
  | { readonly status: "queued" }
  /** Nothing is wrong with it: offer it again later. */
  | { readonly status: "full"; readonly limit: "maxPending" | "maxQueued" | "maxPerSender" }
  | { readonly status: "refused"; readonly reason: PoolRefusal };

export interface ClosedGap {
  readonly sender: string;
  /** The nonces from `first` to `last` are no longer waited for. */
  readonly first: number;
  readonly last: number;
  readonly promoted: readonly ApprovedPayout[];
}

export interface PoolStatistics {
  readonly pending: number;
  readonly queued: number;
  readonly added: number;
  readonly promoted: number;
  readonly included: number;
  /** Removed without being included: the expired count here too. */
  readonly dropped: number;
  readonly expired: number;
}

export interface NoncePlace {
  /** The nonce that is waited for. */
  readonly next: number;
  /** The lowest that is still taken. */
  readonly lowest: number;
  /** Of the payouts that wait behind a gap, in order. */
  readonly queued: readonly number[];
}

interface Sender {
  /** The lowest nonce that may still be used: one above the last that was included. */
  floor: number;
  /** The lowest nonce that is waited for. Payouts below it are pending, those above it queued. */
  frontier: number;
  /** Someone has said where its nonces stand. A frontier above 0 shows as much. */
  isPlaced?: true;
  /** Nonces above the frontier that will not come. */
  readonly skipped: Set<number>;
  /** In the order of payment. */
  readonly pending: PoolEntry[];
  readonly queued: Map<number, PoolEntry>;
}

export interface SavedPool {
  readonly senders: [name: string, sender: Sender][];
  readonly idle: string[];
  readonly pending: PoolEntry[];
  readonly queued: PoolEntry[];
  readonly totals: Omit<PoolStatistics, "pending" | "queued">;
}

/** Payouts that wait for a bundle: pending if they can go, queued behind a gap in their nonces. */
export class PayoutPool {
  settings: PoolSettings;
  private readonly senders = new Map<string, Sender>();
  private readonly idle = new Set<string>();
  private readonly pendingById = new Map<string, PoolEntry>();
  private readonly queuedById = new Map<string, PoolEntry>();
  private totals = { added: 0, promoted: 0, included: 0, dropped: 0, expired: 0 };

  constructor(settings: Partial<PoolSettings> = {}) {
    this.settings = { ...DEFAULT_POOL_SETTINGS, ...settings };
  }

  get size(): number {
    return this.pendingById.size + this.queuedById.size;
  }

  get statistics(): PoolStatistics {
    return { pending: this.pendingById.size, queued: this.queuedById.size, ...this.totals };
  }

  get(id: string): (PoolEntry & { readonly status: "pending" | "queued" }) | undefined {
    const entry = this.entry(id);
    return entry && { ...entry, status: this.pendingById.has(id) ? "pending" : "queued" };
  }

  /** Unless the answer is `pending` or `queued`, nothing has changed. */
  add(item: ApprovedPayout, addedAt: number): PoolAdmission {
    const [name, { nonce }] = [senderOf(item), item.payout];
    const known = this.senders.get(name);
    const reason = this.fault(item) ?? nonceFault(known, nonce);
    if (reason) return { status: "refused", reason };

    const { maxPending, maxQueued, maxPerSender } = this.settings;
    const isNext = nonce === null || nonce <= (known?.frontier ?? 0);
    // A sender whose share is all queued could otherwise never fill its own gap.
    const isWaived = (isNext && !known?.pending.length) || item.payout.sender === null;
    if (known && !isWaived && known.pending.length + known.queued.size >= maxPerSender)
      return { status: "full", limit: "maxPerSender" };
    if (isNext ? this.pendingById.size >= maxPending : this.queuedById.size >= maxQueued)
      return { status: "full", limit: isNext ? "maxPending" : "maxQueued" };

    const sender = this.sender(name);
    const entry = { item, addedAt };
    this.idle.delete(name);
    this.totals.added++;
    if (!isNext) {
      sender.skipped.delete(nonce);
      sender.queued.set(nonce, entry);
      this.queuedById.set(item.id, entry);
      return { status: "queued" };
    }
    this.makePending(sender, entry);
    const promoted = nonce === sender.frontier ? this.advance(sender, nonce + 1) : [];
    return { status: "pending", promoted };
  }

  /** Up to `limit`, longest pending first, each sender's in the order of its nonces. */
  pending(limit = Number.POSITIVE_INFINITY): PoolEntry[] {
    const taken = new Map<string, number>();
    const entries: PoolEntry[] = [];
    for (const { item } of this.pendingById.values()) {
      if (entries.length >= limit) break;
      const sender = senderOf(item);
      const index = taken.get(sender) ?? 0;
      taken.set(sender, index + 1);
      entries.push(present(this.senders.get(sender)?.pending[index]));
    }
    return entries;
  }

  /** Takes out a pending payout whose bundle is safely queued. Its nonce is used up. */
  include(id: string): void {
    const entry = this.pendingById.get(id);
    if (!entry) throw new RangeError(`${JSON.stringify(id)} is not pending`);
    const [name, { nonce }] = [senderOf(entry.item), entry.item.payout];
    const sender = this.sender(name);
    if (nonce !== null) sender.floor = Math.max(sender.floor, nonce + 1);
    this.totals.included++;
    this.take(entry);
  }

  /** Takes out a payout that will not be paid. Its nonce leaves no gap, and may be used again. */
  remove(id: string): PoolEntry | undefined {
    const entry = this.entry(id);
    if (!entry) return undefined;
    this.totals.dropped++;
    this.take(entry);
    return entry;
  }

  /** Removes and returns those that have outlived their time. */
  expire(now: number): PoolEntry[] {
    const all = [...this.pendingById.values(), ...this.queuedById.values()];
    const expired = all.filter(({ addedAt }) => addedAt + this.settings.ttlMs <= now);
    for (const { item } of expired) this.remove(item.id);
    this.totals.expired += expired.length;
    return expired;
  }

  /** Stops waiting for a nonce, as for a refused withdrawal. Null if nobody would have waited. */
  skip(name: string, nonce: number): ClosedGap | null {
    const known = this.senders.get(name);
    if (known && (nonce < known.frontier || known.queued.has(nonce) || known.skipped.has(nonce)))
      return null;
    if (known && nonce > known.frontier && known.skipped.size >= MOST_SKIPPED) return null;
    const sender = this.sender(name);
    if (nonce > sender.frontier) sender.skipped.add(nonce);
    const promoted = nonce === sender.frontier ? this.advance(sender, nonce + 1) : [];
    this.rest(name, sender);
    return { sender: name, first: nonce, last: nonce, promoted };
  }

  /** Senders that have payouts behind a gap. */
  waitingSenders(): Set<string> {
    return new Set(Array.from(this.queuedById.values(), ({ item }) => senderOf(item)));
  }

  /** Null if nothing is known of the sender. */
  placeOf(name: string): NoncePlace | null {
    const sender = this.senders.get(name);
    if (!sender) return null;
    return { next: sender.frontier, lowest: sender.floor, queued: queuedNonces(sender) };
  }

  /**
   * Stops waiting for a sender's nonces below `next`. Null if that is no news, or nothing waits.
   * That a sender starts from 0 is news too, and closes a gap of no nonces.
   */
  skipTo(name: string, next: number): ClosedGap | null {
    const sender = this.senders.get(name);
    if (!sender?.queued.size || (isPlaced(sender) && next <= sender.frontier)) return null;
    const first = sender.frontier;
    return { sender: name, first, last: next - 1, promoted: this.place(sender, next) };
  }

  /** Makes `next` the sender's next nonce, even a lower one. Payouts below it that are here still go. */
  reset(name: string, next: number): void {
    const sender = this.sender(name);
    for (const entry of sender.pending.splice(0)) {
      const { id, payout } = entry.item;
      if (payout.nonce === null || payout.nonce < next) sender.pending.push(entry);
      else {
        this.pendingById.delete(id);
        this.queuedById.set(id, entry);
        sender.queued.set(payout.nonce, entry);
      }
    }
    sender.skipped.clear();
    sender.floor = next;
    sender.frontier = Math.min(sender.frontier, next);
    this.place(sender, next);
    this.rest(name, sender);
  }

  /** An included payout was not paid after all. If its nonce was the last used, it is free again. */
  giveBack(name: string, nonce: number): void {
    const sender = this.senders.get(name);
    if (sender?.floor === nonce + 1) sender.floor = nonce;
  }

  /** An included payout is to be added again, whatever was included after it. */
  reopen(name: string, nonce: number): void {
    const sender = this.senders.get(name);
    if (sender) sender.floor = Math.min(sender.floor, nonce);
  }

  /**
   * Gives up on the nonces that payouts have waited `nonceGapMs` for. `lowestOnItsWay` tells a
   * sender's lowest nonce that has arrived and has yet to find room here. A payout behind a gap that
   * is wider than `maxNonceGap` is taken out instead, and given to `onTooHigh`.
   */
  closeGaps(
    now: number,
    lowestOnItsWay: (sender: string) => number | undefined = () => undefined,
    onTooHigh: (item: ApprovedPayout, awaited: number) => void = () => {},
  ): ClosedGap[] {
    const { maxNonceGap = Number.POSITIVE_INFINITY } = this.settings;
    const gaps: ClosedGap[] = [];
    for (const { item, addedAt } of this.queuedById.values()) {
      if (addedAt + this.settings.nonceGapMs > now) continue;
      const name = senderOf(item);
      const sender = this.sender(name);
      while (this.queuedById.has(item.id)) {
        let next = lowestOnItsWay(name) ?? Number.POSITIVE_INFINITY;
        for (const nonce of sender.queued.keys()) next = Math.min(next, nonce);
        const first = sender.frontier;
        if (next <= first) break;
        if (next - first > maxNonceGap && isPlaced(sender)) {
          this.remove(item.id);
          sender.skipped.delete(present(item.payout.nonce));
          onTooHigh(item, first);
          break;
        }
        for (const nonce of sender.skipped) if (nonce < next) sender.skipped.delete(nonce);
        gaps.push({ sender: name, first, last: next - 1, promoted: this.advance(sender, next) });
      }
    }
    return gaps;
  }

  /** Changes when each was added. `change` must keep the order of the times that it is given. */
  retime(change: (time: number) => number): void {
    for (const byId of [this.pendingById, this.queuedById])
      for (const [id, { item, addedAt }] of byId) byId.set(id, { item, addedAt: change(addedAt) });
    const anew = ({ item }: PoolEntry): PoolEntry => present(this.entry(item.id));
    for (const { pending, queued } of this.senders.values()) {
      for (const [index, entry] of pending.entries()) pending[index] = anew(entry);
      for (const [nonce, entry] of queued) queued.set(nonce, anew(entry));
    }
  }

  /** Plain data, which later changes to the pool leave alone. */
  save(): SavedPool {
    return {
      senders: Array.from(this.senders, ([name, sender]) => [name, copyOf(sender)]),
      idle: [...this.idle],
      pending: [...this.pendingById.values()],
      queued: [...this.queuedById.values()],
      totals: { ...this.totals },
    };
  }

  /** Into an empty pool. */
  load(saved: SavedPool): void {
    for (const [name, sender] of saved.senders) this.senders.set(name, copyOf(sender));
    for (const name of saved.idle) this.idle.add(name);
    for (const entry of saved.pending) this.pendingById.set(entry.item.id, entry);
    for (const entry of saved.queued) this.queuedById.set(entry.item.id, entry);
    this.totals = { ...saved.totals };
  }

  private entry(id: string): PoolEntry | undefined {
    return this.pendingById.get(id) ?? this.queuedById.get(id);
  }

  private fault({ id, payout, reserved }: ApprovedPayout): PoolRefusal | null {
    if (this.entry(id)) return "duplicate";
    if (Buffer.byteLength(payout.payload) > this.settings.maxPayloadBytes)
      return "payload_too_large";
    if (payout.feeRate !== null && payout.feeRate < this.settings.minFeeRate) return "fee_too_low";
    if (payout.gasLimit !== null && payout.gasLimit <= 0) return "no_gas";
    return reserved.some(({ amount }) => amount < 0n) ? "negative_amount" : null;
  }

  private sender(name: string): Sender {
    let sender = this.senders.get(name);
    if (!sender) {
      sender = { floor: 0, frontier: 0, skipped: new Set(), pending: [], queued: new Map() };
      this.senders.set(name, sender);
    }
    return sender;
  }

  private makePending(sender: Sender, entry: PoolEntry): void {
    const { nonce } = entry.item.payout;
    // Only a nonce that is used again can belong before others.
    const before =
      nonce === null || nonce >= sender.frontier
        ? -1
        : sender.pending.findIndex(({ item }) => (item.payout.nonce ?? -1) > nonce);
    sender.pending.splice(before < 0 ? sender.pending.length : before, 0, entry);
    this.pendingById.set(entry.item.id, entry);
  }

  /** Moves the frontier to `from` and on past all that is accounted for. Promotion knows no limit. */
  private advance(sender: Sender, from: number): ApprovedPayout[] {
    const promoted: ApprovedPayout[] = [];
    for (sender.frontier = from; ; sender.frontier++) {
      if (sender.skipped.delete(sender.frontier)) continue;
      const entry = sender.queued.get(sender.frontier);
      if (!entry) break;
      sender.queued.delete(sender.frontier);
      this.queuedById.delete(entry.item.id);
      this.makePending(sender, entry);
      promoted.push(entry.item);
    }
    this.totals.promoted += promoted.length;
    return promoted;
  }

  /** Moves the frontier up to `next`, and promotes in order what that passes. */
  private place(sender: Sender, next: number): ApprovedPayout[] {
    sender.isPlaced = true;
    const passed = queuedNonces(sender).filter((nonce) => nonce < next);
    const promoted = [...passed, next].flatMap((nonce) =>
      nonce < sender.frontier ? [] : this.advance(sender, nonce),
    );
    for (const nonce of sender.skipped) if (nonce < next) sender.skipped.delete(nonce);
    return promoted;
  }

  private take({ item }: PoolEntry): void {
    const [name, { nonce }] = [senderOf(item), item.payout];
    const sender = this.sender(name);
    if (this.pendingById.delete(item.id)) {
      const index = sender.pending.findIndex((each) => each.item.id === item.id);
      sender.pending.splice(index, 1);
    } else {
      this.queuedById.delete(item.id);
      sender.queued.delete(present(nonce));
      if (sender.skipped.size < MOST_SKIPPED) sender.skipped.add(present(nonce));
    }
    this.rest(name, sender);
  }

  private rest(name: string, sender: Sender): void {
    if (sender.pending.length + sender.queued.size > 0) return;
    if (!isPlaced(sender) && sender.skipped.size === 0) return void this.senders.delete(name);
    this.idle.add(name);
    for (const oldest of this.idle) {
      if (this.idle.size <= this.settings.maxIdleSenders) break;
      this.idle.delete(oldest);
      this.senders.delete(oldest);
    }
  }
}

const isPlaced = (sender: Sender): boolean => sender.frontier > 0 || sender.isPlaced === true;

const queuedNonces = ({ queued }: Sender): number[] => [...queued.keys()].sort((a, b) => a - b);

function nonceFault(sender: Sender | undefined, nonce: number | null): PoolRefusal | null {
  if (!sender || nonce === null) return null;
  if (nonce < sender.floor) return "nonce_too_low";
  const isTaken =
    nonce < sender.frontier
      ? sender.pending.some(({ item }) => item.payout.nonce === nonce)
      : sender.queued.has(nonce);
  return isTaken ? "nonce_taken" : null;
}

function copyOf(sender: Sender): Sender {
  const { skipped, pending, queued } = sender;
  return { ...sender, skipped: new Set(skipped), pending: [...pending], queued: new Map(queued) };
}
