import { type AccountOf, AccountTable } from "./account-table.js";
import type { AccountAmount, Claim, Settlement, Withdrawal } from "./events.js";
import type { DoubtCause, Fact, Terms } from "./facts.js";
import type { LedgerLimits, Scope, TimedLimit } from "./limits/ledger-limits.js";
import { PACKED_SCOPE } from "./limits/packed-scope.js";
import type { Tally } from "./limits/tally.js";
import { NO_TERMS } from "./limits/terms.js";
import type { Signed } from "./principal.js";
import type { BookSettings } from "./settings.js";
import { Heap } from "./structures/heap.js";
import { IdWindow } from "./structures/id-window.js";
import { present } from "./structures/invariant.js";
import type { HashKey } from "./structures/keyed-hash.js";
import { LargeMap } from "./structures/large-map.js";
import { type Holder, Shares } from "./structures/shares.js";
import { VersionIndex } from "./structures/version-index.js";

/** Stands for "no version yet", and sorts before every version. */
export const NO_VERSION = -1;

export type Account = AccountOf<Place, Scope>;

/** A waiting withdrawal's place in the queue of one of its accounts. */
export interface Place {
  readonly waiter: Waiter;
  readonly account: string;
  heapIndex: number;
}

export interface Waiter {
  readonly id: string;
  readonly withdrawal: Signed<Withdrawal>;
  readonly claims: readonly Claim[];
  readonly version: number;
  readonly priority: number;
  readonly arrival: number;
  readonly places: Place[];
  /** When it began to wait. Rules 1 kept no such times. */
  since: number | null;
  timer: WaitTimer | null;
  /** A resync came while it waited, so its version may be of another numbering. */
  isRenumbered: boolean;
  versionIndex: number;
  heapIndex: number;
}

export interface WaitTimer {
  readonly ledger: Ledger;
  readonly waiter: Waiter;
  readonly at: number;
  heapIndex: number;
}

export interface Hold {
  readonly ledger: Ledger;
  readonly id: string;
  readonly sequence: number;
  readonly isPayout: boolean;
  isCommitted: boolean;
  expiresAt: number | null;
  heapIndex: number;
}

/** What a reservation had approved on one account at one time, as caps counted it. */
export interface Draw {
  readonly account: string;
  /** In steady time. */
  readonly at: number;
  /** Less what was given back. */
  amount: bigint;
  /** 1, but for the raise of what it held there already. */
  readonly count: number;
  readonly windows: readonly number[];
  readonly earlier: Draw | null;
}

export interface Reservation {
  readonly ledger: Ledger;
  /** The least `through` that clears it. */
  version: number;
  readonly isUnnumbered: boolean;
  readonly hold: Hold | null;
  /** The name of the token that sent its withdrawal. */
  readonly owner: string | null;
  amounts: readonly AccountAmount[];
  /** That of its first amount, which saves a look-up when it ends. Set while it counts. */
  first: Account | null;
  /** The accounts on which it was asked for as `all`. */
  entire: readonly string[] | null;
  /** The latest. */
  draws: Draw | null;
  ordinal: number;
  versionIndex: number;
}

/** One reason to doubt a ledger's balances. */
export interface Doubt {
  readonly cause: DoubtCause;
  /** The settlement that ends it by coming in good form: by its version, or else its id. */
  readonly version: number | null;
  readonly id: string | null;
  /** What that one changed, if we could read it. */
  readonly changes: Uint8Array | null;
}

/** What a ledger's feed has shown of itself. */
export interface Feed {
  /** Never changed in place. */
  doubts: readonly Doubt[];
  /** What the last alarm said: that doubt has stopped approvals. */
  isHalted: boolean;
  /** Since when, while it is. */
  haltedAt?: number;
  heardAt: number | null;
  /** The version that each resync left the ledger at, in order. */
  resyncs: readonly number[];
}

export class Ledger {
  readonly feed: Feed = { doubts: [], isHalted: false, heardAt: null, resyncs: [] };
  /** When a gap or silence will put it in doubt, and its place among the ledgers that are watched. */
  watchedUntil = Number.POSITIVE_INFINITY;
  heapIndex = -1;
  settledVersion = NO_VERSION;
  sequence = 0;
  /** The last sequence that was seen to leave the book, as a check on `sequence`. */
  emitted = 0;
  limits: LedgerLimits<Place> | null = null;
  /** Of the accounts whose balances came with one. */
  revisions = new LargeMap<number>();
  /** Those that `covers.through` can clear, and apart, those among them that had no version. */
  readonly reservations = new VersionIndex<Reservation>();
  readonly unnumbered = new VersionIndex<Reservation>();
  /** Payouts' holds that have a deadline. It stands still while the ledger is halted. */
  readonly timedPayouts = new Set<Hold>();
  /** In arrival order. */
  readonly waiting = new Map<string, Waiter>();
  readonly waitingByVersion = new VersionIndex<Waiter>();
  /** By `previous`. Several may claim to follow one version; the first to arrive wins. */
  readonly parked = new Map<number, Parked[]>();
  readonly parkedByVersion = new VersionIndex<Parked>();
  readonly parkedByPrevious = new Heap<Parked["link"]>((a, b) => a.previous < b.previous);
  readonly parkedByAge = new Heap<Parked>((a, b) => (a.since ?? 0) < (b.since ?? 0));

  constructor(
    readonly name: string,
    /** Its short name in the id windows. */
    readonly number: number,
    readonly accounts: AccountTable<Place, Scope>,
  ) {}

  account(name: string): Account {
    return this.accounts.get(name);
  }

  terms(name: string): Terms {
    return this.limits ? this.limits.terms(name) : NO_TERMS;
  }

  /** Only for a window that the account's terms have, or have had. */
  tally(name: string, windowMs: number, now: number): Tally {
    return present(this.limits).tally(name, windowMs, now);
  }
}

/** A settlement, or a resync in the same shape: they share their parts, ids and reports. */
export interface Posting extends Signed<Settlement> {
  readonly resync?: "named" | "whole";
}

export interface Parked {
  readonly settlement: Settlement;
  readonly version: number;
  readonly previous: number;
  /** Its item in a second heap. */
  readonly link: { readonly previous: number; heapIndex: number };
  since: number | null;
  heapIndex: number;
  versionIndex: number;
}

/** A settlement of which some parts have come. */
export interface Assembly {
  readonly parts: Map<number, Posting>;
  /** That of the first part in `parts`. */
  holder: Holder;
  items: number;
}

/** What the core needs from outside, so that it depends on nothing. None changes a decision. */
export interface Primitives {
  /** SHA-256. It shortens long content before it is remembered. */
  readonly digest: (bytes: Uint8Array) => Uint8Array;
  /** Keccak-256, for the checksum of an address. */
  readonly keccak: (bytes: Uint8Array) => Uint8Array;
  readonly hashKey: HashKey;
  /** Retired ids are held until they are let go of, for an index to take. */
  readonly holdsRetired?: boolean;
}

export interface Counts {
  waiting: number;
  /** Reservations that are not holds. */
  reservations: number;
  holds: number;
  /** Reservations and holds with an `all`. */
  entire: number;
  parked: number;
  /** Ledgers in doubt. */
  doubted: number;
}

function expiresFirst(a: Hold, b: Hold): boolean {
  if (a.expiresAt !== b.expiresAt) return (a.expiresAt ?? 0) < (b.expiresAt ?? 0);
  return a.ledger === b.ledger ? a.sequence < b.sequence : a.ledger.number < b.ledger.number;
}

function givesUpFirst(a: WaitTimer, b: WaitTimer): boolean {
  if (a.at !== b.at) return a.at < b.at;
  return a.ledger === b.ledger
    ? a.waiter.arrival < b.waiter.arrival
    : a.ledger.number < b.ledger.number;
}

function lapsesFirst(a: TimedLimit, b: TimedLimit): boolean {
  return a.lapsesAt === b.lapsesAt ? a.arrival < b.arrival : a.lapsesAt < b.lapsesAt;
}

function isDoubtedFirst(a: Ledger, b: Ledger): boolean {
  return a.watchedUntil === b.watchedUntil ? a.number < b.number : a.watchedUntil < b.watchedUntil;
}

/** One partition's state. The rules are functions over it. */
export class State {
  time = 0;
  /** How far the clock has been set, in all. */
  steppedMs = 0;
  arrivals = 0;
  /** Reservations that may still open, change or end before all are counted up again. */
  changesUntilRecount = 0;
  /** What a turn's start has left for the next fold, which can report it. */
  pending: readonly ("settings" | "input_lost")[] = [];
  /** Where the rules put what they bring about. */
  facts: Fact[] = [];
  readonly counts: Counts = {
    waiting: 0,
    reservations: 0,
    holds: 0,
    entire: 0,
    parked: 0,
    doubted: 0,
  };
  /** Who holds how much of each of the partition's limits. */
  readonly shares = {
    waiting: new Shares(),
    parked: new Shares(),
    parkedItems: new Shares(),
    assemblies: new Shares(),
    assemblyItems: new Shares(),
  };
  readonly ledgers = new Map<string, Ledger>();
  /** Oldest first. */
  readonly assemblies = new Map<string, Assembly>();
  /** The same, by ledger. */
  readonly assembling = new Map<string, Set<Assembly>>();
  readonly deadlines = new Heap<Hold>(expiresFirst);
  readonly waitTimers = new Heap<WaitTimer>(givesUpFirst);
  readonly lapses = new Heap<TimedLimit>(lapsesFirst);
  readonly watched = new Heap<Ledger>(isDoubtedFirst);
  // Apart, so that those who may only withdraw cannot push a deposit's id out of memory.
  readonly withdrawalIds: IdWindow<Reservation>;
  readonly settlementIds: IdWindow;
  readonly amendmentIds: IdWindow;
  readonly limitIds: IdWindow;
  /** The content of applied versions and of settlements' parts, and what each settled payout cost. */
  readonly digests: IdWindow;
  /** Of versions that rules 1 applied. Each is retired at once, so no rule sees it until it is recalled. */
  readonly firstDigests: IdWindow;
  /** Some are missing, because a snapshot of the first release was loaded. Null while it shows no version. */
  lacksFirstDigests: boolean | null = false;
  private last: Ledger | null = null;
  private readonly unpacked: { pack(): void }[] = [];

  constructor(
    public settings: BookSettings,
    readonly primitives: Primitives,
  ) {
    this.withdrawalIds = new IdWindow(primitives.hashKey);
    this.settlementIds = new IdWindow(primitives.hashKey);
    this.amendmentIds = new IdWindow(primitives.hashKey);
    this.limitIds = new IdWindow(primitives.hashKey);
    this.digests = new IdWindow(primitives.hashKey);
    this.firstDigests = new IdWindow(primitives.hashKey);
  }

  ledger(name: string): Ledger {
    if (this.last?.name === name) return this.last;
    let ledger = this.ledgers.get(name);
    if (!ledger) {
      ledger = this.newLedger(name);
      this.ledgers.set(name, ledger);
    }
    this.last = ledger;
    return ledger;
  }

  /** For reading: a ledger that nothing has touched is empty, and is not kept. */
  peekLedger(name: string): Ledger {
    return this.ledgers.get(name) ?? this.newLedger(name);
  }

  /** After each fold, each piece of a snapshot, and between the withdrawals of a batch. */
  packAccounts(): void {
    for (let table = this.unpacked.pop(); table; table = this.unpacked.pop()) table.pack();
  }

  private newLedger(name: string): Ledger {
    const accounts = new AccountTable<Place, Scope>(
      this.primitives.hashKey,
      PACKED_SCOPE,
      this.unpacked,
    );
    return new Ledger(name, this.ledgers.size, accounts);
  }
}

/** Their positions are stored: only ever append. */
export const WINDOWS = [
  "withdrawalIds",
  "settlementIds",
  "amendmentIds",
  "digests",
  "firstDigests",
  "limitIds",
] as const;

export type WindowName = (typeof WINDOWS)[number];

export function versionOrNull(version: number): number | null {
  return version === NO_VERSION ? null : version;
}
