import { type Anchor, chooseAnchor, isStale, isWindowOpen, type RailHead } from "./slots.js";

export interface BundleQueueSettings {
  /** Bundles that are `submitted` at once. */
  readonly maxInFlight: number;
  /** Bundles that are neither finalized nor failed. At the limit, no more is taken. */
  readonly maxOpenBundles: number;
  readonly guaranteeTimeoutMs: number;
  readonly accumulateTimeoutMs: number;
  /** The first submission, and its retries. */
  readonly maxVersions: number;
  readonly anchorMargin: number;
  /** Finalized and failed bundles that are remembered. */
  readonly keepBundles: number;
}

export const DEFAULT_BUNDLE_QUEUE_SETTINGS: BundleQueueSettings = {
  maxInFlight: 2,
  maxOpenBundles: 64,
  guaranteeTimeoutMs: 18_000,
  accumulateTimeoutMs: 600_000,
  maxVersions: 3,
  anchorMargin: 2,
  keepBundles: 1000,
};

export const BUNDLE_STATES = [
  /** Has its number, and waits for `ready`. */
  "preparing",
  "queued",
  "submitted",
  "guaranteed",
  "accumulated",
  "finalized",
  /** Out of retries: the rail is being asked to bar its key. */
  "cancelling",
  /** May or may not be paid. */
  "unknown",
  /** Was not paid, and never will be under this key. */
  "failed",
] as const;
export type BundleState = (typeof BUNDLE_STATES)[number];

export interface Bundle<Contents> {
  readonly number: number;
  /** The idempotency key, which all of its versions share. */
  readonly key: string;
  readonly state: BundleState;
  /** When it entered that state. */
  readonly since: number;
  /** From 1. When queued, the version that goes next. */
  readonly version: number;
  readonly anchor: Anchor | null;
  /** Whether any version may have reached the rail. */
  readonly wasSubmitted: boolean;
  readonly wasGuaranteed: boolean;
  readonly contents: Contents;
  /** Set if it was split off: the number of the bundle that was first split. */
  readonly partOf?: number;
}

export interface SavedBundleQueue<Contents> {
  readonly nextNumber: number;
  readonly open: Bundle<Contents>[];
  readonly ended: Bundle<Contents>[];
}

const UNSENT = { version: 1, wasSubmitted: false, wasGuaranteed: false };

const MAY_BE_PAID: readonly BundleState[] = [
  "queued",
  "submitted",
  "guaranteed",
  "cancelling",
  "unknown",
];

/** One for each bundle as it was first made: the parts of one that was split count once. */
export function wholesOf<Contents>(bundles: Iterable<Bundle<Contents>>): Bundle<Contents>[] {
  return [...new Map(Array.from(bundles, (each) => [each.partOf ?? each.number, each])).values()];
}

/** Whether the rail may yet pay it, or has done so without our knowing. */
export function isInDoubt({ state, wasSubmitted }: Bundle<unknown>): boolean {
  return wasSubmitted && MAY_BE_PAID.includes(state);
}

/**
 * Bundles from the queue to their end. Time and signals are arguments, and a signal names the key,
 * so one for any version counts. A change returns the bundle as it now is; a signal that is late,
 * repeated or about nothing returns null and changes nothing.
 */
export class BundleQueue<Contents> {
  settings: BundleQueueSettings;
  /** Which to forget when too many have ended. They are given oldest first. */
  toForget = ([oldest]: Iterable<Bundle<Contents>>): Bundle<Contents> | undefined => oldest;
  /** One that is held takes no slot, and does not time out. */
  isHeld = (_bundle: Bundle<Contents>): boolean => false;
  private next = 1;
  /** By number. */
  private readonly open = new Map<string, Bundle<Contents>>();
  /** By the time of their end. */
  private readonly ended = new Map<string, Bundle<Contents>>();

  constructor(settings: Partial<BundleQueueSettings> = {}) {
    this.settings = { ...DEFAULT_BUNDLE_QUEUE_SETTINGS, ...settings };
  }

  get nextNumber(): number {
    return this.next;
  }

  get isFull(): boolean {
    const most = this.settings.maxOpenBundles;
    return this.open.size >= most && wholesOf(this.open.values()).length >= most;
  }

  get(key: string): Bundle<Contents> | undefined {
    return this.open.get(key) ?? this.ended.get(key);
  }

  openBundles(): Bundle<Contents>[] {
    return [...this.open.values()];
  }

  endedBundles(): Bundle<Contents>[] {
    return [...this.ended.values()];
  }

  count(...states: BundleState[]): number {
    return this.openBundles().filter(({ state }) => states.includes(state)).length;
  }

  /** Null if the queue is full. */
  enqueue(
    key: string,
    contents: Contents,
    now: number,
    head: RailHead | null = null,
    state: "queued" | "preparing" = "queued",
  ): Bundle<Contents> | null {
    this.requireUnused(key);
    if (this.isFull) return null;
    const anchor = this.anchorFor(head, now, this.count("preparing", "queued"));
    return this.put({ number: this.next++, key, state, since: now, anchor, ...UNSENT, contents });
  }

  /** Queues a part of one that has failed, in its place, and so however full the queue is. */
  enqueuePart(
    whole: Bundle<Contents>,
    key: string,
    contents: Contents,
    now: number,
  ): Bundle<Contents> {
    this.requireUnused(key);
    const place = { number: this.next++, key, partOf: whole.partOf ?? whole.number };
    return this.put({ ...place, state: "queued", since: now, anchor: null, ...UNSENT, contents });
  }

  ready(key: string, now: number): Bundle<Contents> | null {
    const bundle = this.open.get(key);
    return bundle?.state === "preparing" ? this.move(bundle, "queued", now) : null;
  }

  /** Replaces the caller's own part of a bundle. */
  annotate(key: string, change: Partial<Contents>): Bundle<Contents> {
    const bundle = this.get(key);
    if (!bundle) throw new RangeError(`there is no bundle ${key}`);
    return this.put({ ...bundle, contents: { ...bundle.contents, ...change } });
  }

  /**
   * Those to send now: lowest number first, unless `choose` says otherwise. A retry, or one with a
   * stale anchor, gets a new anchor.
   */
  submit(
    now: number,
    head: RailHead | null = null,
    choose = (queued: Bundle<Contents>[], most: number) => queued.slice(0, most),
  ): Bundle<Contents>[] {
    if (!isWindowOpen(head, now)) return [];
    const moving = this.openBundles().filter((bundle) => !this.isHeld(bundle));
    const inFlight = moving.filter(({ state }) => state === "submitted").length;
    const free = Math.max(0, this.settings.maxInFlight - inFlight);
    const queued = moving.filter(({ state }) => state === "queued");
    return choose(queued, free).map((bundle, index) => {
      const needsRebuild =
        bundle.wasSubmitted || isStale(bundle.anchor, head, now, this.settings.anchorMargin);
      const anchor = needsRebuild
        ? this.anchorFor(head, now, queued.length - index - 1)
        : bundle.anchor;
      return this.move({ ...bundle, anchor, wasSubmitted: true }, "submitted", now);
    });
  }

  /** Moves on those that have waited too long. While the rail is down, a retry's turn passes unused. */
  timeOut(now: number, isRailDown = false): Bundle<Contents>[] {
    const { guaranteeTimeoutMs, accumulateTimeoutMs } = this.settings;
    return this.openBundles().flatMap((bundle) => {
      const { state, since, wasSubmitted } = bundle;
      if (this.isHeld(bundle)) return [];
      if (now - since < (state === "guaranteed" ? accumulateTimeoutMs : guaranteeTimeoutMs))
        return [];
      if (state === "guaranteed" || state === "cancelling")
        return [this.move(bundle, "unknown", now)];
      const hasFailed = state === "submitted" || (state === "queued" && wasSubmitted && isRailDown);
      return hasFailed ? [this.retry(bundle, now)] : [];
    });
  }

  /** The rail turned one version away, which says nothing of the others. */
  refused(key: string, version: number, now: number): Bundle<Contents> | null {
    const bundle = this.open.get(key);
    const isCurrent = bundle?.state === "submitted" && bundle.version === version;
    return isCurrent ? this.retry(bundle, now) : null;
  }

  guaranteed(key: string, now: number): Bundle<Contents> | null {
    const bundle = this.inDoubt(key);
    if (!bundle || bundle.wasGuaranteed) return null;
    return this.move({ ...bundle, wasGuaranteed: true }, "guaranteed", now);
  }

  /** It need not have been seen guaranteed. */
  accumulated(key: string, now: number): Bundle<Contents> | null {
    const bundle = this.inDoubt(key);
    return bundle ? this.move(bundle, "accumulated", now) : null;
  }

  finalize(key: string, now: number): Bundle<Contents> | null {
    const bundle = this.open.get(key);
    return bundle?.state === "accumulated" ? this.move(bundle, "finalized", now) : null;
  }

  /** Sends no further version. */
  cancel(key: string, now: number): Bundle<Contents> | null {
    const bundle = this.inDoubt(key);
    const canStop = bundle?.state === "queued" || bundle?.state === "submitted";
    return canStop ? this.move(bundle, "cancelling", now) : null;
  }

  /** For when what the rail says cannot be believed. No guarantee undoes this. */
  doubt(key: string, now: number): Bundle<Contents> | null {
    const bundle = this.inDoubt(key);
    return bundle ? this.move({ ...bundle, wasGuaranteed: true }, "unknown", now) : null;
  }

  /** Only for one that was never submitted, or whose key the rail has barred for good. */
  fail(key: string, now: number): Bundle<Contents> | null {
    const bundle = this.open.get(key);
    return bundle && bundle.state !== "accumulated" ? this.move(bundle, "failed", now) : null;
  }

  /** Changes when each open one entered its state. */
  retime(change: (time: number, bundle: Bundle<Contents>) => number): void {
    for (const bundle of this.open.values())
      this.put({ ...bundle, since: change(bundle.since, bundle) });
  }

  save(): SavedBundleQueue<Contents> {
    return { nextNumber: this.next, open: this.openBundles(), ended: this.endedBundles() };
  }

  /** Into an empty queue. */
  load({ nextNumber, open, ended }: SavedBundleQueue<Contents>): void {
    this.next = nextNumber;
    for (const bundle of open) this.open.set(bundle.key, bundle);
    for (const bundle of ended) this.ended.set(bundle.key, bundle);
  }

  private requireUnused(key: string): void {
    if (this.get(key)) throw new RangeError(`there is a bundle ${key} already`);
  }

  private inDoubt(key: string): Bundle<Contents> | null {
    const bundle = this.open.get(key);
    return bundle && isInDoubt(bundle) ? bundle : null;
  }

  private anchorFor(head: RailHead | null, now: number, queued: number): Anchor | null {
    const { anchorMargin, maxInFlight } = this.settings;
    return chooseAnchor(head, now, anchorMargin, Math.floor(queued / maxInFlight));
  }

  private retry(bundle: Bundle<Contents>, now: number): Bundle<Contents> {
    if (bundle.version >= this.settings.maxVersions) return this.move(bundle, "cancelling", now);
    return this.move({ ...bundle, version: bundle.version + 1 }, "queued", now);
  }

  private move(bundle: Bundle<Contents>, state: BundleState, now: number): Bundle<Contents> {
    return this.put({ ...bundle, state, since: now });
  }

  private put(bundle: Bundle<Contents>): Bundle<Contents> {
    if (bundle.state !== "finalized" && bundle.state !== "failed") {
      this.open.set(bundle.key, bundle);
      return bundle;
    }
    this.open.delete(bundle.key);
    this.ended.set(bundle.key, bundle);
    while (this.ended.size > this.settings.keepBundles)
      this.ended.delete((this.toForget(this.ended.values()) ?? bundle).key);
    return bundle;
  }
}
