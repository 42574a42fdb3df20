import type {
  AccountAmountView,
  AccountView,
  Amount,
  Listing,
  LiveReservation,
  Time,
} from "./views.js";

/** `elsewhere`: someone other than the dispatcher has taken its hold in hand. */
export const PAYOUT_STATES = [
  "pooled",
  "bundled",
  "sent",
  "unknown",
  "unsure",
  "paid",
  "returned",
  "unpaid",
  "elsewhere",
] as const;
export type PayoutState = (typeof PAYOUT_STATES)[number];

/** The keys that each list sorts by, the usual one first, and the choices of its filters. */
export const LISTS = {
  accounts: {
    sort: ["account", "settled", "reserved", "available"],
    only: ["nonzero", "reserved", "negative"],
  },
  holds: { sort: ["since", "expires", "amount"], state: ["live", "committed"] },
  payouts: { sort: ["since", "amount", "id"], state: PAYOUT_STATES },
  bundles: {
    sort: ["number", "changed", "payouts"],
    state: ["open", "unknown", "finalized", "failed"],
  },
  parked: { sort: ["version", "since"] },
  limits: { sort: ["account", "changed", "overdraft"], only: ["frozen", "overdraft", "caps"] },
} as const;
export type ListName = keyof typeof LISTS;

export const ORDERS = ["asc", "desc"] as const;

export interface PayoutView {
  /** The withdrawal's. */
  readonly id: string;
  readonly state: PayoutState;
  /** What was reserved for it. */
  readonly amounts: readonly AccountAmountView[];
  readonly destination: string;
  readonly sender: string | null;
  /** The key of the bundle that it is in, or ended in. */
  readonly bundle: string | null;
  /** When the dispatcher took it in. */
  readonly since: Time;
  readonly changedAt: Time;
  /** Its latest step, in words. */
  readonly text: string;
}

export interface BundleView {
  readonly key: string;
  readonly number: number;
  readonly state: string;
  readonly version: number;
  readonly payouts: number;
  readonly since: Time;
  readonly changedAt: Time;
  readonly message: string | null;
  /** An operator has said what became of it, and the dispatcher has yet to act. */
  readonly resolved: boolean;
}

export interface ParkedView {
  readonly id: string | null;
  readonly version: number;
  /** The version that it waits for. */
  readonly previous: number;
  readonly since: Time;
  readonly sentBy?: string;
}

/** An account's own terms. Each is null where the defaults hold. */
export interface LimitedView {
  /** Null for the ledger's defaults. */
  readonly account: string | null;
  readonly overdraft: Amount | null;
  readonly frozen: boolean | null;
  readonly caps: readonly CapView[] | null;
  /** The limit that changed them last, by being set or by lapsing. */
  readonly id: string;
  readonly changedAt: Time;
  /** The most that one withdrawal could take now. Null for the defaults. */
  readonly spendable: Amount | null;
}

export interface CapView {
  readonly amount: Amount | null;
  readonly count: number | null;
  readonly windowMs: number | null;
}

export interface ListItems {
  accounts: Omit<AccountView, "limits">;
  holds: LiveReservation;
  payouts: PayoutView;
  bundles: BundleView;
  parked: ParkedView;
  limits: LimitedView;
}

/** Go on until `next` is null: with a filter, a page can be short or empty. */
export type ListPage<Name extends ListName> = Listing & { readonly next: string | null } & {
  readonly [Key in Name]: readonly ListItems[Name][];
};
