import { createHash } from "node:crypto";
import type {
  FoundPayout,
  PayoutResult,
  RailHead,
  RailPayout,
  RailState,
  RailStatus,
  RailSubmission,
} from "@earmark/dispatcher-core";
import { payoutKey } from "@earmark/dispatcher-core";

const HISTORY = 8;
const LATEST_SLOTS = 12;
/** A stand-in may forget. A real rail must remember a key for as long as it could be sent. */
const MOST_KEYS = 100_000;

/** Rates are chances from 0 to 1, and 0 when absent. */
export interface ChainOptions {
  /** 6,000 by default. The window is open from a half to a sixth of a slot before its end. */
  readonly slotMs?: number;
  /** Like a bank: no window and no anchors. It still works slot by slot. */
  readonly isBank?: boolean;
  readonly seed?: number;
  /** A version is taken, and never guaranteed. */
  readonly lossRate?: number;
  /** A version is guaranteed up to 12 slots late, perhaps after the next was sent. */
  readonly lateRate?: number;
  /** A payout is not paid, though its bundle is carried out. */
  readonly failRate?: number;
  /** A payout costs one unit less on an account than was reserved. */
  readonly underpayRate?: number;
  /** Destinations for which it refuses the whole bundle. */
  readonly badDestinations?: readonly string[];
}

export interface ChainPayment extends PayoutResult {
  readonly key: string;
  readonly ledger: string;
  readonly sender: string;
  readonly nonce: number | null;
}

interface Entry {
  state: Exclude<RailState, "refused" | "absent">;
  readonly versions: Set<number>;
  /** The payouts of every version taken. */
  readonly names: Set<string>;
  /** Dropped once it has ended. */
  submission: RailSubmission | null;
  /** The slot at whose start it moves on. */
  dueSlot: number;
  payments: ChainPayment[];
}

/** Repeatable chances from a seed. */
export function seededRandom(seed: number): () => number {
  let count = 0;
  return () => createHash("sha256").update(`${seed} ${count++}`).digest().readUInt32BE() / 2 ** 32;
}

function anchorAt(slot: number): string {
  return createHash("sha256").update(`block ${slot}`).digest("hex").slice(0, 16);
}

function answer(state: RailState, reason: string | null = null): RailStatus {
  return { state, results: [], reason };
}

/** A stand-in for a chain, for the demo and for tests. It moves no money. Time is an argument. */
export class SimulatedChain {
  private readonly slotMs: number;
  private readonly random: () => number;
  private readonly entries = new Map<string, Entry>();
  private readonly live = new Set<Entry>();
  /** In the order of payment. */
  private readonly paid = new Set<Entry>();

  constructor(private readonly options: ChainOptions = {}) {
    this.slotMs = options.slotMs ?? 6000;
    this.random = seededRandom(options.seed ?? 1);
  }

  head(now: number): RailHead | null {
    if (this.options.isBank) return null;
    const { slotMs } = this;
    const slot = this.slotAt(now);
    return {
      slot,
      slotMs,
      slotEndsAt: (slot + 1) * slotMs,
      window: { opensMs: Math.ceil(slotMs / 2), closesMs: Math.floor(slotMs / 6) },
      anchors: Array.from({ length: HISTORY }, (_, age) => anchorAt(slot - age)),
    };
  }

  submit(submission: RailSubmission, now: number): RailStatus {
    const { key, version, anchor, expiresAt } = submission;
    const status = this.status(key, now);
    const known = this.entries.get(key);
    if (known && (known.state !== "pending" || known.versions.has(version))) return status;
    if (now > expiresAt) return answer("refused", "this version has expired");
    const head = this.head(now);
    if (head && !(anchor && head.anchors[head.slot - anchor.slot] === anchor.hash))
      return answer("refused", "the anchor is not recent");
    const { badDestinations = [] } = this.options;
    if (submission.payouts.some(({ destination }) => badDestinations.includes(destination)))
      return answer("refused", "a destination is not valid");

    const entry = known ?? this.add(key, "pending");
    entry.versions.add(version);
    entry.submission = submission;
    for (const { id } of submission.payouts) entry.names.add(payoutKey(submission.ledger, id));
    if (!this.happens(this.options.lossRate)) {
      const delay = this.happens(this.options.lateRate) ? this.random() * LATEST_SLOTS : 0;
      entry.dueSlot = Math.min(entry.dueSlot, this.slotAt(now) + 1 + Math.ceil(delay));
      this.live.add(entry);
    }
    return answer("pending");
  }

  status(key: string, now: number): RailStatus {
    this.advance(now);
    const entry = this.entries.get(key);
    if (!entry) return answer("absent");
    const results = entry.payments.map(({ key, ledger, sender, nonce, ...result }) => result);
    return { state: entry.state, results, reason: null };
  }

  cancel(key: string, now: number): RailStatus {
    this.advance(now);
    const entry = this.entries.get(key) ?? this.add(key, "dead");
    if (entry.state === "pending") this.end(entry, "dead");
    return this.status(key, now);
  }

  find(ledger: string, ids: readonly string[]): FoundPayout[] {
    const entries = [...this.entries];
    return ids.map((id) => {
      const name = payoutKey(ledger, id);
      return { id, keys: entries.flatMap(([key, { names }]) => (names.has(name) ? key : [])) };
    });
  }

  /** Every payout of every bundle carried out by `now`, in order. */
  payments(now: number): ChainPayment[] {
    this.advance(now);
    return [...this.paid].flatMap(({ payments }) => payments);
  }

  private slotAt(time: number): number {
    return Math.floor(time / this.slotMs);
  }

  private happens(rate = 0): boolean {
    return rate > 0 && this.random() < rate;
  }

  private add(key: string, state: Entry["state"]): Entry {
    for (const [oldest, entry] of this.entries) {
      if (this.entries.size < MOST_KEYS) break;
      this.entries.delete(oldest);
      this.live.delete(entry);
      this.paid.delete(entry);
    }
    const dueSlot = Number.POSITIVE_INFINITY;
    const entry: Entry = {
      state,
      versions: new Set(),
      names: new Set(),
      submission: null,
      dueSlot,
      payments: [],
    };
    this.entries.set(key, entry);
    return entry;
  }

  private end(entry: Entry, state: "dead" | "accumulated"): void {
    entry.state = state;
    entry.submission = null;
    this.live.delete(entry);
  }

  private advance(now: number): void {
    const slot = this.slotAt(now);
    for (const entry of [...this.live].sort((a, b) => a.dueSlot - b.dueSlot)) {
      if (entry.state === "pending" && entry.dueSlot <= slot) {
        entry.state = "guaranteed";
        entry.dueSlot++;
      }
      if (entry.dueSlot > slot || !entry.submission) continue;
      const { key, ledger, payouts } = entry.submission;
      entry.payments = payouts.map((payout) => ({ key, ledger, ...this.pay(payout) }));
      this.paid.add(entry);
      this.end(entry, "accumulated");
    }
  }

  private pay({ id, sender, nonce, amounts }: RailPayout): Omit<ChainPayment, "key" | "ledger"> {
    if (this.happens(this.options.failRate))
      return { id, sender, nonce, paid: false, debits: [], reason: "the destination refused it" };
    const debits = amounts.map(({ account, amount }) => ({
      account,
      amount: amount > 1n && this.happens(this.options.underpayRate) ? amount - 1n : amount,
    }));
    return { id, sender, nonce, paid: true, debits, reason: null };
  }
}
