import { type Abort, type Holder, type Release, type Settlement, Shares } from "@earmark/core";
import { type ApprovedPayout, weightOf } from "../approved.js";
import { Backlog } from "../backlog.js";
import { type Bundle, BundleQueue } from "../bundle-queue.js";
import { PayoutPool } from "../pool.js";
import type { PayoutResult, RailPause } from "../rail.js";
import type {
  DispatchFact,
  Marks,
  PayoutAlarmCode,
  PayoutChanged,
  PayoutStage,
  Resolved,
  Started,
} from "./messages.js";
import { DEFAULT_DISPATCH_SETTINGS, type DispatchSettings, poolSettingsOf } from "./settings.js";

/** One ledger's payouts that are in no bundle. Ledgers share no senders, footprints or pool limits. */
export interface Lane {
  readonly ledger: string;
  readonly pool: PayoutPool;
  readonly backlog: Backlog;
  /** How often its ledger has gone on after a halt, in this process. Nothing is decided by it. */
  resumptions: number;
}

export interface BundleContents {
  readonly ledger: string;
  /** Fixed from the first submission on. */
  readonly payouts: readonly ApprovedPayout[];
  /** The last thing that went wrong with it. */
  readonly problem: string | null;
  /** The rail said that it paid, with a receipt that does not fit. */
  readonly isDisputed: boolean;
  readonly resolution: Resolved | null;
  /** The rail reported it paid after it had failed. */
  readonly wasPaidLate: boolean;
  /** Payouts that a resync covered while the rail had the bundle. */
  readonly resynced?: readonly string[];
  /** Its settlement was sent in the time that a restore has lost, and has been applied. */
  readonly isDebited?: boolean;
  /** The rail refused a version, and nothing since speaks against sending its payouts again. */
  readonly isRefused?: boolean;
  /** In a part: how many payouts came before its own, in the bundle that was first split. */
  readonly offset?: number;
  /** It was sent before a restore. The time that was lost may have paid its payouts under other keys. */
  readonly isOutdated?: boolean;
}

export type PayoutBundle = Bundle<BundleContents>;

export interface Member {
  readonly key: string;
  readonly isCommitted: boolean;
}

export interface OwedRelease {
  readonly event: Release | Abort;
  readonly reason: string;
}

/** What an owed settlement debits for each payout. */
export interface Bill {
  readonly results: readonly PayoutResult[];
  /** Payouts that a resync has covered since it was made out. */
  readonly resynced: readonly string[];
}

/** A payout that waits outside its lane, because of a restore. */
export interface Unsure {
  readonly item: ApprovedPayout;
  /** Its hold is gone, so all that is left to learn is whether to debit it. */
  readonly isFreed: boolean;
  /** Null until someone has said what became of it. */
  readonly word: "unsent" | { readonly result: PayoutResult; readonly note: string | null } | null;
}

export interface Lapsed {
  readonly ledger: string;
  readonly item: ApprovedPayout;
}

/** The last restore that was noticed. */
export interface Restore {
  /** Until the next `Checked`. */
  readonly isOpen: boolean;
  readonly sign: string;
  readonly noticedAt: number;
  /** The rail that was in use before. No other can speak for that time. */
  readonly rail: string;
  readonly asksRail: boolean;
}

export function payoutKey(ledger: string, id: string): string {
  return `${ledger.length}:${ledger}${id}`;
}

export const holder = (ledger: string): Holder => ({ ledger, token: null });

export function contentsOf(ledger: string, payouts: readonly ApprovedPayout[]): BundleContents {
  return {
    ledger,
    payouts,
    problem: null,
    isDisputed: false,
    resolution: null,
    wasPaidLate: false,
  };
}

export function idsOf(bundle: PayoutBundle): string[] {
  return bundle.contents.payouts.map(({ id }) => id);
}

export function needsOperator({ state, contents }: PayoutBundle): boolean {
  return state === "unknown" && !contents.resolution;
}

export class State {
  started: Started | null = null;
  readonly lanes = new Map<string, Lane>();
  /** Ledgers with payouts in their lane, in the order of their turns. */
  readonly active = new Set<string>();
  /** The ledger whose bundle was last sent. */
  lastServed = "";
  /** Payouts that are in no bundle. Those whose release is owed count, but weigh nothing. */
  readonly unbundled = { count: new Shares(), bytes: new Shares() };
  readonly queue = new BundleQueue<BundleContents>();
  /** By payout, until the rail has answered for its bundle. */
  readonly members = new Map<string, Member>();
  /** By payout, and by bundle: what the scheduler has yet to confirm. */
  readonly releases = new Map<string, OwedRelease>();
  readonly settlements = new Map<string, Settlement>();
  /** By the id of its settlement. Rules 1 kept none. */
  readonly bills = new Map<string, Bill>();
  /** Since when each ledger that is halted has been so. */
  readonly halted = new Map<string, number>();
  pauses: readonly RailPause[] = [];
  /** When those last changed. */
  pausedAt = 0;
  /** Bundles that failed on an operator's word, whose keys the rail has yet to bar. */
  readonly unconfirmed = new Set<string>();

  /** Whether this turn has its `Checked`, and the rail of the last one that had. Rules 1 checked nothing. */
  isChecked = true;
  checkedRail: string | null = null;
  marks: Marks | null = null;
  restore: Restore | null = null;
  /** By payout: those that have ended unpaid before the check, which may yet find that they were paid. */
  readonly lapsed = new Map<string, Lapsed>();
  /** By ledger and id, in order. No ledger's is empty. */
  readonly unsure = new Map<string, Map<string, Unsure>>();
  /** Ledgers whose unsure payouts have raised the alarm since the last `Restored` or `Checked`. */
  readonly alarmed = new Set<string>();
  /** Ledgers with unsure payouts on which a tick may have something to do. */
  readonly toReconcile = new Set<string>();
  /** Payouts that were unsure and are to be paid now. A commit from the lost time counts as ours. */
  readonly adopted = new Set<string>();

  /** Of the input being folded. */
  now = 0;
  facts: DispatchFact[] = [];

  get settings(): DispatchSettings {
    return this.started?.settings ?? DEFAULT_DISPATCH_SETTINGS;
  }

  get rules(): number {
    return this.started?.rules ?? 0;
  }

  /** Whether anything new may be sent on its way. What the rail has already is seen to its end. */
  mayStart(ledger: string): boolean {
    return this.isChecked && !this.halted.has(ledger) && !this.isPaused(ledger);
  }

  /** Whether a bundle that was sent may be sent again, as this version or the next. */
  mayResend({ contents }: PayoutBundle): boolean {
    return this.rules < 3 || (this.isChecked && !contents.isOutdated);
  }

  isPaused(ledger: string): boolean {
    return this.pauses.some((pause) => (pause.ledger ?? ledger) === ledger);
  }

  /** Time stands still for the payouts of a ledger that is halted or paused. */
  laneTime(ledger: string): number {
    return this.halted.get(ledger) ?? (this.isPaused(ledger) ? this.pausedAt : this.now);
  }

  start(started: Started): void {
    this.started = started;
    const { rules, settings } = started;
    // Shares keep as much again for the ledgers that did not fill the limit.
    const maxOpenBundles = settings.maxOpenBundles * (rules < 2 ? 1 : 2);
    this.queue.settings = { ...settings, maxOpenBundles };
    for (const { pool } of this.lanes.values()) pool.settings = poolSettingsOf(started.settings);
  }

  /** Accounts for a payout that comes to be in no bundle, or with -1 ceases to. */
  count(ledger: string, payout: ApprovedPayout | null, sign: 1 | -1): void {
    this.unbundled.count.add(holder(ledger), sign);
    if (payout) this.unbundled.bytes.add(holder(ledger), sign * weightOf(payout));
  }

  /** Notes a payout that leaves without having been sent. Past the backlog's limit, the oldest is forgotten. */
  lapse(ledger: string, item: ApprovedPayout): void {
    if (this.isChecked) return;
    this.lapsed.set(payoutKey(ledger, item.id), { ledger, item });
    const [oldest = ""] = this.lapsed.keys();
    if (this.lapsed.size > this.settings.maxBacklog) this.lapsed.delete(oldest);
  }

  lane(ledger: string): Lane {
    let lane = this.lanes.get(ledger);
    if (!lane) {
      const pool = new PayoutPool(poolSettingsOf(this.settings));
      lane = { ledger, pool, backlog: new Backlog(), resumptions: 0 };
      this.lanes.set(ledger, lane);
    }
    return lane;
  }

  reportPayout(
    ledger: string,
    id: string,
    stage: PayoutStage,
    { reason = null, message = null, debits = [] }: Partial<PayoutChanged> = {},
  ): void {
    this.facts.push({ type: "PayoutChanged", ledger, id, stage, reason, message, debits });
  }

  reportBundle(bundle: PayoutBundle | null, message: string | null = null): void {
    if (!bundle) return;
    const { key, number, version, state, anchor, contents } = bundle;
    const about = { ledger: contents.ledger, key, number, ids: idsOf(bundle) };
    this.facts.push({ type: "BundleChanged", ...about, version, state, anchor, message });
  }

  alarm(bundle: PayoutBundle, code: PayoutAlarmCode, message: string, ids = idsOf(bundle)): void {
    this.alarmOn(bundle.contents.ledger, code, message, ids, bundle.key);
  }

  alarmOn(
    ledger: string,
    code: PayoutAlarmCode,
    message: string,
    ids: readonly string[],
    key: string | null = null,
  ): void {
    this.facts.push({ type: "PayoutAlarm", ledger, code, key, ids, message });
  }
}
